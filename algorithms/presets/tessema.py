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
