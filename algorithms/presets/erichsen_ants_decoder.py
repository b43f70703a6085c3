from feasilab.algorithms.interface.preset import Preset

ANT_GENERATIONS = 1_000

PRESETS = [
    Preset(
        "erichsen-ants",
        "ants",
        "feasibility",
        # The most that the generations can cost: 80 new paths, and 20 ants with 50 tries each.
        200 + ANT_GENERATIONS * (80 + 20 * 50),
        source="Erichsen, §3.3.4 and appendix A.2",
        summary="An ant system of 200 paths and 20 ants, for 1,000 generations.",
        settings={"generations": ANT_GENERATIONS, "normalise": False},
    ),
    Preset(
        "erichsen-decoder",
        "ga",
        "decoder",
        30 * 5_000,
        source="Erichsen, §4.2",
        summary="The homomorphous mapping under a real-coded GA of 30 points.",
        settings={
            "population": 30,
            "count_first": False,
            "tournament_replacement": True,
            "elite": 1,
            "crossover": "uniform",
            "crossover_rate": 1.0,
            "mutation": "gaussian",
            "mutation_rate": 0.1,
            "sigma": 0.1,
            "relative_sigma": False,
        },
    ),
]
