"""Asynchronous runs on 8 slots, with calls of 0.1 to 1 s: how busy, and how much faster.

The accuracy is 1% of the best-known value. One slot means plain `auto`, one point at a time. Its
calls are not waited for: their drawn times are added to the time that the method itself takes.
"""

import logging
import math
import random
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from benchmarks.shared.commands import scratch
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.problems import Problem, get_problem

SLOTS, ACCURACY = 8, 0.01
PROBLEMS = sized(("g04", "g07", "welded-beam", "pressure-vessel", "speed-reducer"), ("g24",))
SEEDS = sized(range(1, 6), range(1, 2))
SHORTEST = sized(0.1, 0.005)
LONGEST_RUN = sized(8, 1)
"""Seconds. A run that has not reached the accuracy by then counts as never reaching it."""
WHOLE_BUDGET = sized(240, 16)


def call_time(x):
    """Even on a log scale over a factor of ten, and the same whenever a point is called."""
    return SHORTEST * 10 ** random.Random(x.tobytes()).random()


def costly(base, pay):
    def evaluate(x):
        pay(call_time(x))
        f, g, h = base.evaluate(x[None])
        return f[0], g[0], h[0]

    bounds = list(zip(base.lower, base.upper, strict=True))
    steps = {i: step for i, step in enumerate(base.steps) if step}
    return Problem(base.name, bounds, evaluate=evaluate, steps=steps)


def to_accuracy(base, seed, pay, **more):
    """When the run began and ended, and whether it reached the accuracy."""
    target = base.best_known + ACCURACY * abs(base.best_known)
    began = time.perf_counter()
    result = solve(
        costly(base, pay), "auto", seed, 50 * (base.dimension + 1), stop_at=target, **more
    )
    return began, time.perf_counter(), result.stopped_by == "value"


def one_slot(base, seed):
    times = []
    began, ended, is_reached = to_accuracy(base, seed, times.append)
    return ended - began + sum(times) if is_reached else math.inf


def all_slots(base, seed):
    """The seconds to the accuracy, and the share of them for which the slots were busy."""
    spans = []

    def pay(seconds):
        spans.append((time.perf_counter(), seconds))
        time.sleep(seconds)

    with ThreadPoolExecutor(SLOTS) as threads:
        more = {"parallel": threads, "asynchronous": True, "max_time": LONGEST_RUN}
        began, ended, is_reached = to_accuracy(base, seed, pay, **more)
    busy = sum(max(min(seconds, ended - start), 0) for start, seconds in spans)
    return ended - began if is_reached else math.inf, busy / SLOTS / (ended - began)


def busy_on_processes():
    """Over a whole budget, so with the last calls, beside which slots must idle."""
    with scratch() as folder:

        def pay(seconds):
            time.sleep(seconds)
            with (folder / "times").open("a") as times:
                print(seconds, file=times)

        began = time.perf_counter()
        solve(
            costly(get_problem(PROBLEMS[-1]), pay),
            budget=WHOLE_BUDGET,
            parallel=SLOTS,
            asynchronous=True,
        )
        seconds = time.perf_counter() - began
        return sum(map(float, (folder / "times").read_text().split())) / SLOTS / seconds


def rows():
    for more in ({}, {"asynchronous": True}):  # so that no run below loads a kernel
        solve(costly(get_problem("g07"), lambda _: None), budget=40, **more)
    shares, ratios = [], []
    for base in map(get_problem, PROBLEMS):
        alone = median(one_slot(base, seed) for seed in SEEDS)
        seconds, busy = map(median, zip(*(all_slots(base, seed) for seed in SEEDS), strict=True))
        shares.append(busy)
        ratios.append(seconds / alone if seconds < math.inf else math.inf)
        yield Row(base.name, f"{seconds:.1f} s against {alone:.1f} s, {busy:.0%} busy")
    busy, ratio = median(shares), median(ratios)
    yield Row("Slots busy until the accuracy, on threads", f"{busy:.0%}", "90%", busy >= 0.9)
    busy = busy_on_processes()
    measure = f"Slots busy over {WHOLE_BUDGET} evaluations, on processes"
    yield Row(measure, f"{busy:.0%}", "90%", busy >= 0.9)
    yield Row("Time to the accuracy, against one slot", f"{ratio:.2f}", "0.25", ratio <= 0.25)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print_rows(rows())
