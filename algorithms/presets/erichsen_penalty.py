"""Erichsen's penalties, and how we read his text.

Readings: he tuned the weights for each problem and prints few of them. The other rows take our
default of 1,000, and the table marks them. The exponential schedule is start + (stop − start +
1)^(t/T) − 1. The text contradicts itself on ADA: we follow §2.5.2, where the weight rises while the
infeasible share is above r₀. Each try of an ant is an evaluation. The decoder GA runs for 5,000
generations.

He says only that the ants' threshold on the violation starts high, and we start it at the first
paths' mean. The rates that he proposes to adapt, `self_adapted_rates=on`, are no clear gain.
"""

from feasilab.algorithms.interface.preset import Preset

BUDGET = 30 * 5_000

PENALTY_GA = {
    "population": 30,
    "count_first": False,
    "tournament_replacement": True,
    "crossover": "uniform",
    "crossover_rate": 1.0,
    "mutation": "gaussian",
    "mutation_rate": 0.1,
    "sigma": 0.5,
    "relative_sigma": False,
    "elite": 1,
    "elite_rule": "feasible-or-random",
}

PRESETS = [
    Preset(
        "erichsen-con",
        "ga",
        "static-penalty",
        BUDGET,
        source="Erichsen, §2.3.1 and §2.4",
        summary="A GA of 30 points with a constant penalty weight.",
        settings=PENALTY_GA,
    ),
    Preset(
        "erichsen-det",
        "ga",
        "scheduled-penalty",
        BUDGET,
        source="Erichsen, §2.3.2 and §2.4",
        summary="A GA of 30 points with a penalty weight that follows a schedule.",
        settings=PENALTY_GA,
    ),
    Preset(
        "erichsen-ada",
        "ga",
        "ratio-penalty",
        BUDGET,
        source="Erichsen, §2.3.3 and §2.4",
        summary="A GA of 30 points with a penalty weight that follows the infeasible share.",
        settings=PENALTY_GA,
    ),
    Preset(
        "erichsen-sad",
        "ga",
        "self-adaptive-penalty",
        BUDGET,
        source="Erichsen, §2.3.4 and §2.4",
        summary="A GA of 30 points, each of which carries its own penalty weight.",
        settings={**PENALTY_GA, "weight_mutation_rate": 0.1, "weight_crossover_rate": 1.0},
    ),
]
