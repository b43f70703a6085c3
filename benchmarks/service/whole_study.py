"""A whole CEC 2006 study, queued and tracked, against pygmo's untracked one on the same cores."""

import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from benchmarks.optimiser.peers import POINTS, pygmo_kuri
from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.problems import SUITES
from feasilab.service import Lab
from feasilab.service.worker.options import usable_cores

ROUNDS, SEEDS, BUDGET = sized((3, 25, 500_000), (1, 1, 1000))
PROBLEMS = sized(SUITES["cec2006"], ("g06", "g07"))
RUNS = list(product(PROBLEMS, [BUDGET], range(1, SEEDS + 1)))
STUDY = ("-p", ",".join(PROBLEMS), "-m", "de+feasibility", "--set", f"population={POINTS}")


def tracked():
    with scratch() as home:
        seconds = timed(
            home, "enqueue", *STUDY, "--seeds", f"1..{SEEDS}", "--budget", BUDGET
        ).seconds
        seconds += timed(home, "worker", "--drain").seconds
        with Lab(home) as lab:
            done = lab.sql("SELECT count(mlflow_run_id), sum(evaluations) FROM run_results")
        assert done.values.tolist() == [[len(RUNS), len(RUNS) * BUDGET]]
        return seconds


def untracked():
    start = time.perf_counter()
    with ProcessPoolExecutor(usable_cores()) as pool:
        evaluations = sum(pool.map(pygmo_kuri, *zip(*RUNS, strict=True)))
    assert evaluations == len(RUNS) * BUDGET
    return time.perf_counter() - start


def measure():
    with scratch() as home:
        timed(home, "run", *STUDY, "--seeds", 1, "--budget", 1000, "--no-mlflow")  # compiles
    pairs = [(tracked(), untracked()) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    value = f"{theirs / ours:.1f} times as fast ({ours:.0f} s against {theirs:.0f} s)"
    what = (
        f"{len(PROBLEMS)} problems × {SEEDS} seeds × {BUDGET:,}, tracked, against pygmo's untracked"
    )
    return [Row(what, value, "at least 4 times", theirs / ours >= 4)]


if __name__ == "__main__":
    print_rows(measure())
