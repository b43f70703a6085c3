"""Deb's genetic algorithm, and how we read his text.

Readings: in SBX each child stays on its own parent's side. He divides each constraint by its
constant term (§3), which we do on the welded beam and on `g10-deb` and `g16-deb`. The fifth
constraint of g10 has none, and takes the sixth's by our choice. `g16-deb` also lacks his g38, our
fourth constraint, which his best point breaks: its optimum is then −1.91461, and his record
−1.91460. He prints no number of generations for g01 and g16, so those rows take 350,000
evaluations.

Misprints: the denominator of β is the parents' distance, and not the children's. In g16, y₁ = x₂ +
x₃ + 41.6.

On g13, neither `crossover=line-sbx` nor a constant mutation rate closes the gap to his results.
"""

from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "deb",
        "ga",
        "feasibility",
        350_000,
        source="Deb 2000, §4 and appendix A",
        summary="A GA with feasibility tournaments, niching, SBX and polynomial mutation.",
        settings={"niching": True},
    ),
]
