from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "auto",
        "memetic",
        "epsilon",
        100_000,
        source="Tanabe and Fukunaga 2014; Takahama and Sakai 2006; Kraft 1988; Regis 2014",
        summary="The default: models, SQP and differential evolution, sharing the budget.",
        settings={"epsilon_for": "equalities", "epsilon_until": 0.5},
    ),
    Preset(
        "surrogate",
        "surrogate",
        "feasibility",
        500,
        source="Regis 2014",
        summary="The model-based search of `auto` alone, for costly evaluations.",
    ),
    Preset(
        "sqp-restart",
        "sqp",
        "feasibility",
        100_000,
        source="Kraft 1988",
        summary="SLSQP from random starts: the baseline for smooth problems.",
    ),
]
