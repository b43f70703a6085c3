import math

from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "epsilon-ma-es",
        "ma-es",
        "epsilon",
        500_000,
        source="Hellwig and Beyer 2018",
        summary="εMAg-ES: matrix adaptation under the ε rule, with gradient repairs and restarts.",
        settings={
            "epsilon_rank": 0.9,
            "epsilon_mean": True,
            "epsilon_until": 0.5,
            "epsilon_power": 3,
            "epsilon_target": round(math.exp(-5), 5),
        },
    ),
]
