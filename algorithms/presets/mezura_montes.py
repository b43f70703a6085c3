from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "mezura-de",
        "mezura-de",
        "feasibility",
        500_000,
        source="Mezura-Montes et al. 2006",
        summary="Differential evolution with five trials a parent, some judged by objective alone.",
    ),
]
