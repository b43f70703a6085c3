"""How often `explain` finds exactly the conflict that was planted among 8 to 30 constraints.

Cheap: the explanation evaluates as it needs. Costly: it has only the 50(n + 1) calls of a run.
Every third problem was not looked at in tuning.
"""

import logging
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

from benchmarks.shared.planted_conflicts import planted
from benchmarks.shared.recorded import recorded
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from benchmarks.shared.true_prices import subject_at
from feasilab.algorithms.explanation.explain import explain_cheap, explain_costly
from feasilab.algorithms.explanation.of_problem import evidence_of, response_of

COUNTS = sized({"cheap": 120, "costly": 45}, {"cheap": 3, "costly": 3})
SIZE = sized(50, 5)


def measure(way, seed):
    logging.disable(logging.WARNING)
    problem, planted_set = planted(seed)
    problem.evaluate(problem.lower)  # which tells how many constraints it has
    result, paid = recorded(problem, 1, SIZE)
    subject, began = subject_at(problem, result), time.process_time()
    if way == "cheap":
        found = explain_cheap(subject, response_of(problem, subject))
    else:
        found = explain_costly(subject, evidence_of(problem, subject, paid))
    named = {each.name for each in found.limits if each.in_conflict}
    return named == planted_set, bool(named), time.process_time() - began


def rows(pool):
    for way, count in COUNTS.items():
        found = list(pool.map(partial(measure, way), range(1, count + 1)))
        for title, some in (("all", found), ("held out", found[2::3])):
            exact, named, seconds = zip(*some, strict=True)
            value = f"{sum(exact)} of {len(some)}, none named in {len(some) - sum(named)}"
            target = ("90%", sum(exact) >= 0.9 * len(some)) if way == "cheap" else ()
            yield Row(
                f"{way}, {title}: the exact set", f"{value}; {median(seconds):.1f} s", *target
            )


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        print_rows(rows(pool))
