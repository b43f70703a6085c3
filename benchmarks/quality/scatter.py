"""`auto` under scatter, on formulas and on the same problems as costly functions.

Each answer is checked by plain sampling. Its excess is against the median answer on the formulas.
"""

import logging
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.scatter_problems import TABLES, as_formulas, as_function, broken_shares
from benchmarks.shared.size import sized
from feasilab.algorithms import solve

SEEDS, SAMPLES, BUDGET = sized((range(1, 11), 1_000_000, 20_000), (range(1, 2), 1000, 300))
NAMES, CALLS = sized((list(TABLES), 500), (["two-variables"], 60))
FIRST_ORDER = 6.7257


def run(name, is_costly, seed):
    """Its value, verdict and calls, and the share of parts that break, over what is allowed."""
    logging.disable(logging.WARNING)
    base, calls = as_formulas(name), []
    problem = as_function(name, calls) if is_costly else base
    result = solve(problem, seed=seed, budget=CALLS if is_costly else BUDGET)
    broken = broken_shares(base, result.x, SAMPLES).max() / (1 - base.reliability)
    return result.f, result.feasible, sum(calls), broken


def main():
    print("| Problem | As | Shown reliable | Median | Worst | Most broken | Most calls |")
    print("|---|---|--:|--:|--:|--:|--:|")
    targets = []
    with ProcessPoolExecutor() as pool:
        for name, is_costly in ((name, each) for name in NAMES for each in (False, True)):
            runs = list(pool.map(run, *zip(*((name, is_costly, s) for s in SEEDS), strict=True)))
            f, shown, calls, broken = zip(*runs, strict=True)
            most = max(
                (b for b, is_shown in zip(broken, shown, strict=True) if is_shown), default=0
            )
            kind = "a costly function" if is_costly else "formulas"
            print(
                f"| {name} | {kind} | {sum(shown)} of {len(runs)} | {median(f):.5g} | {max(f):.5g} "
                f"| {most:.2f} | {max(calls) or ''} |",
                flush=True,
            )
            if name == "two-variables":
                excess = max(f) / FIRST_ORDER - 1
                value = f"{excess:.2%} above, with {most:.2f} of the allowed parts broken"
                is_met = excess <= 0.01 and all(shown) and most <= 1
                targets.append(Row(f"The worst run on {kind}", value, "1%, and 1", is_met))
    print()
    print_rows(targets)


if __name__ == "__main__":
    main()
