"""`auto` without each of its parts in turn, against the whole.

A row counts the problems on which the median run is then worse, and better, by more than 1e-4.
An argument gives the number of seeds. The competitions' data must be at hand: see `feasilab data`.
"""

import math
import sys
from contextlib import ExitStack
from itertools import islice
from unittest.mock import patch

import numpy as np

from benchmarks.quality import small_budgets
from benchmarks.quality.small_budgets import logged, no_worse
from benchmarks.shared.kept import kept
from benchmarks.shared.organisers import has_data
from benchmarks.shared.size import sized
from benchmarks.shared.unseen_problems import PROBLEMS as UNSEEN
from feasilab.algorithms import solve
from feasilab.algorithms.engines.memetic import engine, starts
from feasilab.algorithms.local import polish
from feasilab.algorithms.local.models import radial_basis, region, shape, walk
from feasilab.problems import get_problem

NEVER = -math.inf
HARD = (
    *("rc06", "rc22", "rc26", "rc40", "rc44", "rc46", "rc47", "rc52"),
    *("c03-d30", "c04-d30", "c13-d30", "c20-d30", "c22-d30"),
)
# How many problems of each work are run, and the most evaluations that a run gets.
PROBLEMS, MOST_EVALUATIONS = sized((None, math.inf), (1, 60))


def without_turns(search):
    heads = [NEVER if k == search else each for k, each in enumerate(engine.HEAD_STARTS)]
    return engine, "HEAD_STARTS", heads


def without_first(step):
    cycle = [(where, "" if first == step else first) for where, first in starts.CYCLE]
    return starts, "CYCLE", cycle


def costly():
    """The small problems, and those with regions that fail: rounded, at 10(n + 1)."""
    for problem in (*map(get_problem, small_budgets.PROBLEMS), *UNSEEN["NaN regions"][:3]):
        yield problem.name, logged(problem, True, []), 10 * (problem.dimension + 1)


def cheap():
    """Hard problems of several kinds. Those of CEC 2020 and 2017 get a tenth of their budgets."""
    for name in HARD:
        yield name, get_problem(name), get_problem(name).official_budget // 10
    for problem in (*UNSEEN["kinks"][1:4], UNSEEN["steps and plateaus"][1], UNSEEN["integers"][0]):
        yield problem.name, problem, 10_000
    for problem in (*UNSEEN["shifted and rotated"][2::2], UNSEEN["many local optima"][2]):
        yield f"{problem.name} rounded", logged(problem, True, []), 6_000


PARTS = {
    "Models": (costly, [without_turns(engine.MODELS)]),
    "– the choice of kernel": (costly, [(radial_basis, "KERNELS", radial_basis.KERNELS[:1])]),
    "– the logarithms": (costly, [(radial_basis, "POLES", np.empty(0))]),
    "– the margins": (costly, [(walk, "MARGIN", 0.0)]),
    "– points in blind directions": (costly, [(walk, "BLIND", math.inf)]),
    "– the region's shape": (costly, [(shape, "RATE", 0.0)]),
    "– the plane before failures": (costly, [(region, "CLIFF", 0)]),
    "Descents": (cheap, [without_turns(engine.DESCENTS)]),
    "– the trend": (cheap, [without_first("trend")]),
    "– least squares": (cheap, [(polish, "approach", lambda descent: descent.point)]),
    "– the objective alone": (cheap, [without_first("unconstrained")]),
    "– hops": (cheap, [(engine, "MOST_FOR_HOPS", 0)]),
    "– the measure of noise": (cheap, [(starts, "reach_for_noise", lambda *_: 0.0)]),
    "– the finish": (cheap, [(starts, "FINE_AFTER", math.inf)]),
    "Nudges": (cheap, [without_turns(engine.NUDGES)]),
    "Evolution": (cheap, [without_turns(engine.EVOLUTION)]),
}


def outcomes(work, part, changes, seed):
    def make():
        with ExitStack() as stack:
            for change in changes:
                stack.enter_context(patch.object(*change))
            runs = {
                name: solve(problem, "auto", seed, min(budget, MOST_EVALUATIONS))
                for name, problem, budget in islice(work(), PROBLEMS)
            }
        return {name: (run.violation, run.f) for name, run in runs.items()}

    return kept("auto", ("without", work.__name__, "".join(filter(str.isalpha, part)), seed), make)


def medians(work, seeds, part="", changes=()):
    runs = [outcomes(work, part, changes, seed) for seed in range(1, seeds + 1)]
    return {name: sorted(each[name] for each in runs)[(seeds - 1) // 2] for name in runs[0]}


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else sized(3, 1)
    works = (costly, cheap) if has_data("The cheap work", HARD[:PROBLEMS]) else (costly,)
    print("| Without | Work | Worse | Better | Worse on |\n|---|---|--:|--:|---|")
    for part, (work, changes) in PARTS.items():
        if work not in works:
            continue
        whole, rest = medians(work, seeds), medians(work, seeds, part, changes)
        worse = [name for name in whole if not no_worse(rest[name], whole[name])]
        better = [name for name in whole if not no_worse(whole[name], rest[name])]
        cells = part, f"{work.__name__}, {len(whole)}", len(worse), len(better), ", ".join(worse)
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
