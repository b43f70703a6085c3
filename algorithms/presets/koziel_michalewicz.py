"""The method of Koziel and Michalewicz, and how we read their text.

Readings: "proportional selection with scaling" is stochastic universal sampling with sigma scaling.
Crossings are found for each constraint separately, and a point that still decodes infeasible is
searched for more finely. Experiment 3 starts from the best point of our own experiment 1, so it is
queued in a second stage. On g01 it starts from the point that they print (§5.1). The text gives no
tolerance for g03 and g11, which take 1e-4.

The text does not say how it samples or scales. `selection=roulette` with `scaling=window` matches
g03 and g04, but is then worse on g07 and g09. On g01 no other selection, scaling, mapping or
reference point comes near their results.
"""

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
