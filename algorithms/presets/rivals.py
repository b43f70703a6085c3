from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "cobyqa",
        "cobyqa",
        "feasibility",
        2_000,
        source="Ragonneau 2022",
        summary="SciPy's COBYQA, restarted: a rival where evaluations are costly.",
    ),
    Preset(
        "cobyla",
        "cobyla",
        "feasibility",
        2_000,
        source="Powell 1994",
        summary="SciPy's COBYLA, restarted: a rival where evaluations are costly.",
    ),
    Preset(
        "scipy-de",
        "scipy-de",
        "feasibility",
        100_000,
        source="Storn and Price 1997; Lampinen 2002",
        summary="SciPy's differential evolution, restarted.",
    ),
]
