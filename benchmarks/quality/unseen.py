"""`auto` against the better of `sqp-restart` and `epsilon-de`, on problems it was not tuned on.

Methods are compared by their median runs, feasible first. `auto` is no worse if its median is
within 1e-4 of the better rival's, as a share of that value or of 1, whichever is larger.
"""

import sys

import numpy as np

from benchmarks.shared.size import sized
from benchmarks.shared.unseen_problems import PROBLEMS
from feasilab.algorithms import solve

SEEDS, BUDGETS = sized((range(1, 6), (1_000, 20_000)), (range(1, 2), (40,)))
RIVALS = ("sqp-restart", "epsilon-de")
MARGIN = 1e-4


def median_run(problem, method, budget):
    results = [solve(problem, method, seed, budget) for seed in SEEDS]
    for result in results:
        f, g, h = problem.evaluate(result.x)
        holds = np.isfinite(f).all() and (g <= 0).all() and (abs(h) <= 1e-4).all()
        # A matrix product rounds in one way for a batch and in another for a single point.
        if result.feasible and not holds:
            excess = max(g.max(initial=0), abs(h).max(initial=0) - 1e-4)
            print(f"{method} on {problem.name}: evaluated alone, it is off by {excess:.1e}")
    return sorted((each.violation, each.f) for each in results)[len(results) // 2]


def no_worse(ours, theirs):
    if ours[0] or theirs[0]:
        return ours[0] <= theirs[0] * (1 + MARGIN)
    return ours[1] <= theirs[1] + MARGIN * max(1, abs(theirs[1]))


def spell(run):
    return f"infeasible by {run[0]:.3g}" if run[0] else f"{run[1]:.7g}"


def contest(budget):
    held = feasible = total = 0
    for kind, problems in PROBLEMS.items():
        lost = []
        for problem in problems:
            ours = median_run(problem, "auto", budget)
            theirs, rival = min((median_run(problem, each, budget), each) for each in RIVALS)
            feasible += ours[0] == 0
            if not no_worse(ours, theirs):
                lost.append(f"{problem.name} ({spell(ours)}; {rival} {spell(theirs)})")
        held, total = held + len(problems) - len(lost), total + len(problems)
        print(f"  {kind}: {len(problems) - len(lost)} of {len(problems)}", *lost, flush=True)
    print(f"At {budget:,}: no worse on {held} of {total}, and feasible on {feasible}.", flush=True)


if __name__ == "__main__":
    for budget in map(int, sys.argv[1:]) if sys.argv[1:] else BUDGETS:
        contest(budget)
