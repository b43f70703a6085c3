from feasilab.algorithms.interface.preset import Preset

BUDGET = 70 * 5_000

_SHARED = {
    "population": 70,
    "count_first": False,
    "bits": 25,
    "selection": "universal",
    "scaling": "sigma",
    "mutation_rate": 0.005,
}

PRESETS = [
    Preset(
        "koziel",
        "binary-ga",
        "decoder",
        BUDGET,
        source="Koziel and Michalewicz 1999, §5 (ALG_g)",
        summary="The homomorphous mapping under a Gray-coded GA with falling mutation.",
        settings={**_SHARED, "coding": "gray", "final_mutation_rate": 0.00005},
    ),
    Preset(
        "koziel-binary",
        "binary-ga",
        "decoder",
        BUDGET,
        source="Koziel and Michalewicz 1999, §5.1 (ALG_b)",
        summary="The mapping under a binary GA whose mutation drifts to the low bits.",
        settings={**_SHARED, "mutation_drift": True},
    ),
]
