"""Tessema's method, and how we read his text.

Readings: the three mutation rates hold for each individual. He gives ranges for α and β_G, of which
we take 0.5 and 0.01. Boundary mutation takes the range of the population's feasible points. A
constraint that no point violates is left out of the normalisation.

Misprints: BLX's interval ends at max + αd, not min + αd. His appendix misprints g02, g04, g06, g12
and g13, so the problems here are those of CEC 2006.

The other reading of his mutation rates, `tessema_rates=gene`, does worse. His elite may be an
archive (§4.5), which breeds but does not count in the feasible share or the range of f.
`elite_archive=on` lowers the errors, but is still far from success. He says that g11's first
population always held a feasible point, which at his tolerance 6 in 1,000 do, so his was likely
looser.
"""

from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "tessema",
        "ga",
        "adaptive-distance",
        100 * 5_000,
        source="Tessema 2006, §5.2",
        summary="A GA with rank selection, BLX-α, three mutations and the adaptive distance.",
        settings={
            "population": 100,
            "count_first": False,
            "selection": "rank",
            "crossover": "blx",
            "mutation": "tessema",
            "mutation_rate": 0.1,
            "sigma": 0.01,
            "elite": 1,
        },
    ),
]
