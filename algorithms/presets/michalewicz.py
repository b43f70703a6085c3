"""The Genocops, and how we read Michalewicz's book.

Readings: a run has the 350,070 evaluations that Deb counts for it. His two general methods ran on a
GA with ranking, Gaussian mutation, and arithmetic and heuristic crossover. Our nearest is
`genocop[keep_linear=off]`, which mutates otherwise.

His tables count a violation below 0.001 as none.
"""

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
