from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "cai-wang",
        "cai-wang",
        "feasibility",
        350_000,
        source="Wang and Cai 2005",
        summary="Simplex crossover, dominance in objective and violation, and an archive.",
    ),
]
