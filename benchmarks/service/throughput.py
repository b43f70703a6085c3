"""The queue and the worker as commands: tiny runs, a second process, and a large enqueue."""

import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import optuna

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, not_measured, print_rows
from benchmarks.shared.size import sized
from support.releases import MissingRelease, variables_for

ROUNDS, TINY_RUNS, OPTUNA_TRIALS = sized((3, 10_000, 200), (1, 10, 3))
LONG_BUDGET, SEEDS = sized((40_000_000, 625), (1000, 1))
DE = ("-m", "de+feasibility")


def drain(jobs, *study, **variables):
    """The seconds of a worker, from its start to its exit."""
    with scratch() as home:
        timed(home, "enqueue", *study, **variables)
        return timed(home, "worker", "--drain", "--no-mlflow", "-j", jobs, **variables).seconds


def optuna_rate():
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with scratch() as folder:
        study = optuna.create_study(storage=f"sqlite:///{folder}/optuna.db")
        for seed in range(OPTUNA_TRIALS):
            study.enqueue_trial({"seed": seed})
        start = time.perf_counter()
        study.optimize(lambda trial: trial.suggest_int("seed", 0, OPTUNA_TRIALS), OPTUNA_TRIALS)
        return OPTUNA_TRIALS / (time.perf_counter() - start)


def tiny_runs():
    what = "Runs of 100 evaluations through SQLite"
    try:
        released = variables_for("0.1.0")
    except MissingRelease as error:
        return not_measured(what, error)
    study = ("-p", "g08", *DE, "--budget", 100, "--seeds", f"1..{TINY_RUNS}")
    drain(1, *study[:-1], 1, **released)  # compiles
    pairs = [(drain(2, *study), drain(2, *study, **released)) for _ in range(ROUNDS)]
    ours, before = (TINY_RUNS / statistics.median(each) for each in zip(*pairs, strict=True))
    ratio = statistics.median(theirs / mine for mine, theirs in pairs)
    value = (
        f"{ours:,.0f} a second: {ratio:.2f} times the {before:,.0f} of 0.1.0. "
        f"Optuna's `enqueue_trial` does {optuna_rate():,.0f}"
    )
    return Row(what, value, "twice 0.1.0", ratio >= 2)


def bare(count):
    """The seconds of that many processes which share the same six runs, with no queue."""

    def solve(first):
        seeds = f"range({first + 1}, 7, {count})"
        runs = f"[solve('g07', 'de+feasibility', seed, {LONG_BUDGET}) for seed in {seeds}]"
        script = f"from feasilab.algorithms import solve; {runs}"
        timed(home, "-c", script, program=[sys.executable], OPENBLAS_NUM_THREADS="1")

    start = time.perf_counter()
    with scratch() as home, ThreadPoolExecutor(count) as threads:
        list(threads.map(solve, range(count)))
    return time.perf_counter() - start


def second_process():
    study = ("-p", "g07", *DE, "--budget", LONG_BUDGET, "--seeds", "1..6")
    rounds = [(drain(1, *study) / drain(2, *study), bare(1) / bare(2)) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    share = statistics.median(mine / other for mine, other in rounds)
    value = f"{ours:.2f} times: {share:.0%} of the {theirs:.2f} of bare processes"
    return Row("Two processes against one", value, "90% of theirs", share >= 0.9)


def large_enqueue():
    costs = []
    for _ in range(ROUNDS):
        with scratch() as home:
            methods = ("--engine", "de,es,ga,ants", "--handler", "feasibility,apm,epsilon,decoder")
            costs.append(
                timed(home, "enqueue", "-p", "g01..g10", *methods, "--seeds", f"1..{SEEDS}")
            )
    seconds, peak = statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs)
    value, met = f"{seconds:.1f} s and {peak:.0f} MB", seconds < 10 and peak < 400
    return Row(f"Enqueueing {160 * SEEDS:,} runs", value, "under 10 s and 400 MB", met)


def measure():
    drain(1, "-p", "g07,g08", *DE, "--budget", 1000, "--seeds", 1)  # compiles
    return [tiny_runs(), second_process(), large_enqueue()]


if __name__ == "__main__":
    print_rows(measure())
