from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "epsilon-de",
        "de",
        "epsilon",
        500_000,
        source="Takahama and Sakai 2006",
        summary="Differential evolution under the ε rule, with gradient mutation and elite donors.",
        settings={
            "population": 40,
            "variant": "rand/1/exp",
            "gradient_rate": 0.01,
            "elite_donors": 3,
            "epsilon_for": "equalities",
        },
    ),
]
