"""`auto` on thousands of variables: its time against 300, and its memory at 10,000."""

import sys
import time

import numpy as np

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.problems import Problem

BUDGET, SEEDS = sized((30_000, range(1, 6)), (300, range(1, 2)))
FEW, MANY, MOST = sized((300, 3_000, 10_000), (30, 300, 400))


def problem(n):
    """The point of a ball and a half-space that is nearest to a target outside both."""
    target = np.linspace(1, 3, n)

    def evaluate(x):
        squares = np.einsum("ij,ij->i", x, x) / n
        f = squares - 2 * (x @ target) / n + target @ target / n
        return f, np.stack((squares - 1, x[:, ::2].mean(1) - 0.5), axis=1), np.empty((len(x), 0))

    return Problem(f"ball-{n}", [(-5, 5)] * n, evaluate=evaluate, vectorized=True)


def run(n, seed=1):
    start = time.process_time()
    result = solve(problem(n), "auto", seed, BUDGET)
    return time.process_time() - start, result


def measure():
    run(20), run(400)
    small, large = (np.median([run(n, seed)[0] for seed in SEEDS]) for n in (FEW, MANY))
    ratio = large / small
    value = f"{ratio:.1f} times ({large:.2f} s against {small:.2f} s)"
    rows = [Row(f"auto: {MANY:,} variables against {FEW}", value, "15 times", ratio <= 15)]
    with scratch() as home:
        cost = timed(home, "-m", __spec__.name, MOST, program=(sys.executable,))
    value = f"{cost.stderr.strip()}, in {cost.megabytes:,.0f} MB"
    met = cost.stderr.startswith("feasible") and cost.megabytes < 1000
    return [*rows, Row(f"auto: {MOST:,} variables", value, "feasible within 1 GB", met)]


if __name__ == "__main__":
    if sys.argv[1:]:
        result = run(int(sys.argv[1]))[1]
        print(
            "feasible" if result.feasible else "infeasible", f"at {result.f:.4f}", file=sys.stderr
        )
    else:
        print_rows(measure())
