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
