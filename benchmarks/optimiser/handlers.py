"""Each built-in handler's evaluations a second on `de`, as a share of the feasibility rules'.

`de+feasibility` runs many generations in one compiled call, and any other handler is called from
Python in each. So the share is also given against the same rules called in that way: `epsilon` with
no relaxation.
"""

import time

from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.algorithms.methods.catalogue import catalogue

ROUNDS, BUDGET = sized((5, 100_000), (1, 500))
PROBLEM = "g07"
HANDLERS = sorted(catalogue().handlers.keys() - {"feasibility", "decoder"})
"""The decoder's time goes into its probes of the constraints, which the budget does not count."""


def seconds(handler, seed, **settings):
    start = time.process_time()
    solve(PROBLEM, f"de+{handler}", seed, BUDGET, settings)
    return time.process_time() - start


def shares(handler):
    """The three take turns, and each counts its quickest run. The first of each compiles."""
    rounds = [
        (seconds("feasibility", s), seconds("epsilon", s, epsilon_until=0), seconds(handler, s))
        for s in range(ROUNDS + 1)
    ]
    fused, stepwise, own = map(min, zip(*rounds[1:], strict=True))
    return fused / own, stepwise / own


def measure():
    rows = []
    for handler in HANDLERS:
        share, stepwise = shares(handler)
        value = f"{share:.0%}, and {stepwise:.0%} of the rules a generation at a time"
        what = f"de+{handler} against de+feasibility, {PROBLEM}"
        rows.append(Row(what, value, "at least 40%", share >= 0.4))
    return rows


if __name__ == "__main__":
    print_rows(measure())
