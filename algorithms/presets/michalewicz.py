from feasilab.algorithms.interface.preset import Preset

BUDGET = 70 * 5_001

PRESETS = [
    Preset(
        "genocop",
        "genocop",
        "feasibility",
        BUDGET,
        source="Michalewicz and Janikow 1991; Michalewicz 1996, §7.1",
        summary="A GA whose operators keep the linear constraints, with the rules for the rest.",
    ),
    Preset(
        "genocop-2",
        "genocop",
        "annealing-penalty",
        BUDGET,
        source="Michalewicz and Attia 1994; Michalewicz 1996, §7.2",
        summary="Genocop in seven stages, each from the last one's best, with a heavier penalty.",
        settings={"rounds": 7},
    ),
    Preset(
        "genocop-3",
        "genocop-3",
        "feasibility",
        BUDGET,
        source="Michalewicz and Nazhiyath 1995; Michalewicz 1996, §7.5",
        summary="Genocop whose children are repaired towards a population of feasible points.",
    ),
]
