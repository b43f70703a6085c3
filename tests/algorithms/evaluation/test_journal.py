"""A journal is a checkpoint for every engine, and parallel evaluation changes no bit."""

import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from multiprocessing import get_context

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_limits

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems import EvaluationError, Problem
from support.commands import wait_for
from support.outages import Killed, Memory

METHODS = [f"{name}+feasibility" for kind, name in sorted(catalogue().built_in) if kind == "engine"]
METHODS += ["auto", "de+decoder"]
BUDGET = 60


def bowl(x):
    return np.nan if x[0] > 1.8 else (x[0] - 1) ** 2 + x[1] ** 2, [0.5 - x[1]]


def plan(problem, method, budget, **more):
    return RunPlan(problem=problem, method=Method.named(method), budget=budget, **more)


def attempt(method, journal, until=None, seconds=1.0, seed=1, budget=BUDGET, **more):
    """Each evaluation takes `seconds` on a clock of its own. Returns the result and the calls."""
    calls = []

    def counted(x):
        if len(calls) == until:
            raise Killed
        calls.append(x)
        return bowl(x)

    ticks = count()
    execution = ExecutionOptions(journal=journal, clock=lambda: next(ticks) * seconds, **more)
    problem = Problem("bowl", [(-2, 2)] * 2, evaluate=counted)
    try:
        return run(plan(problem, method, budget, seed=seed, execution=execution)), len(calls)
    except Killed:
        return None, len(calls)


def bits(result):
    return (
        result.x.tobytes(),
        result.curve.tobytes(),
        result.evaluations,
        result.constraint_evaluations,
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_is_killed_twice_pays_for_nothing_twice(method):
    whole, broken = Memory(), Memory()
    expected, cost = attempt(method, whole)
    attempts = [attempt(method, broken, until) for until in (cost // 3, cost // 3, None)]
    assert sum(calls for _, calls in attempts) == cost
    assert bits(attempts[-1][0]) == bits(expected) and broken.rows() == whole.rows()
    assert len(whole.entries["evaluation"]) == expected.evaluations


@pytest.mark.parametrize(
    ("keep", "seconds", "rows"), [(None, 0.006, 60), (None, 0.004, 0), (True, 0, 60), (False, 1, 0)]
)
def test_a_run_is_journalled_from_its_start_if_it_is_costly_or_told_to(keep, seconds, rows):
    attempt("de+feasibility", journal := Memory(keep), seconds=seconds)
    assert list(journal.entries["evaluation"]) == list(range(1, rows + 1))


def test_a_slow_first_call_leaves_no_journal():
    calls = []
    execution = ExecutionOptions(journal=(journal := Memory()), clock=lambda: min(len(calls), 1))
    problem = Problem("bowl", [(-2, 2)] * 2, evaluate=lambda x: calls.append(x) or bowl(x))
    run(plan(problem, "de+feasibility", 2000, execution=execution))
    assert journal.advances and journal.rows() == []


def test_an_attempt_that_goes_another_way_says_so_and_keeps_the_earlier_best():
    journal = Memory()
    earlier, _ = attempt("auto", journal, budget=200)
    before = journal.rows()
    result, calls = attempt("de+feasibility", journal, seed=2)
    assert (calls, result.f, result.curve.best_f[-1]) == (BUDGET, earlier.f, earlier.f)
    assert "from evaluation 1 this attempt asked for other points" in result.warnings[0]
    assert journal.rows()[:200] == before and len(journal.rows()) == 200 + BUDGET
    assert attempt("de+feasibility", journal, seed=2)[1] == 0


def test_a_replay_of_an_attempt_that_went_another_way_keeps_the_rows_and_the_best_of_both():
    attempt("auto", journal := Memory(), until=15, budget=20)
    attempt("de+feasibility", journal, seed=2, budget=20)
    paid = [each.evaluation for each in journal.read("evaluation")]
    best = min(each.f for each in paid if each.g[0] <= 0 and not np.isnan(each.f))
    assert best in [each.f for each in paid[:15]]
    result, calls = attempt("de+feasibility", journal, seed=2, budget=20)
    assert (calls, len(journal.rows()), result.f) == (0, 35, best)
    assert "from evaluation 1 this attempt asked for other points" in result.warnings[0]


def test_only_an_attempt_that_carries_on_from_the_end_of_the_journal_advances_it():
    journal, advances = Memory(), []
    for seed in (1, 1, 2, 2, 3):
        attempt("de+feasibility", journal, until=1, seed=seed)
        advances.append(journal.advances.pop())
    assert advances == [True, True, False, True, False]


def test_points_that_ran_side_by_side_share_their_wait():
    # The eight points of each round end together, one second after the round before.
    now = [0]
    rounds = threading.Barrier(8, action=lambda: now.append(now[-1] + 1), timeout=60)
    problem = Problem("p", [(0, 1)], lambda x: (rounds.wait(), x[0])[1])
    with ThreadPoolExecutor(8) as threads:
        journal = Memory(keep=True)
        execution = ExecutionOptions(journal=journal, parallel=threads, clock=lambda: now[-1])
        run(plan(problem, "de+feasibility", 48, execution=execution))
    assert sum(each.waited for each in journal.read("evaluation")) == 6


def test_gaps_that_a_parallel_attempt_left_are_filled():
    expected, _ = attempt("de+feasibility", whole := Memory())
    holed = Memory()
    holed.entries["evaluation"] = {k: whole.entries["evaluation"][k] for k in (1, 2, 5, 9)}
    result, calls = attempt("de+feasibility", holed)
    assert (calls, bits(result), holed.rows(), result.warnings) == (
        56,
        bits(expected),
        whole.rows(),
        (),
    )


@pytest.mark.parametrize("method", METHODS)
def test_parallel_evaluation_gives_the_same_bits(method):
    problem = Problem("bowl", [(-2, 2)] * 2, evaluate=lambda x: bowl(x))
    assert bits(solve(problem, method, budget=BUDGET, parallel=3)) == bits(
        solve(problem, method, budget=BUDGET)
    )


def test_stopping_on_success_leaves_the_same_journal_in_parallel():
    problem = Problem("bowl", [(-2, 2)] * 2, evaluate=bowl, best_known=0.25, accuracy=0.05)
    journals, de = (
        (Memory(True), Memory(True)),
        plan(problem, "de+feasibility", 5000, stop_on_success=True),
    )
    one, many = (
        run(replace(de, execution=ExecutionOptions(journal=j, parallel=n)))
        for j, n in zip(journals, (1, 4), strict=True)
    )
    assert one.success and bits(one) == bits(many) and journals[0].rows() == journals[1].rows()


def dask_executor():
    from distributed import Client

    client = Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1")
    return client, client.get_executor()


@pytest.mark.parametrize("kind", ["spawned", pytest.param("dask", marks=pytest.mark.slow)])
def test_other_executors_serve(kind):
    owner, executor = (
        dask_executor() if kind == "dask" else [ProcessPoolExecutor(2, get_context("spawn"))] * 2
    )
    problem = Problem("p", [(-2, 2)] * 2, lambda x: x @ x, lambda x: 0.5 - x[1])
    with owner:
        result = solve(problem, "de+feasibility", budget=BUDGET, parallel=executor)
    assert bits(result) == bits(solve(problem, "de+feasibility", budget=BUDGET))


def test_a_slow_point_idles_nobody():
    calls, others_done = count(), threading.Event()

    def first_is_slow(x):
        if (number := next(calls)) == 0:
            assert others_done.wait(60)
        elif number == 49:
            others_done.set()
        return x[0]

    with ThreadPoolExecutor(2) as threads:
        assert solve(
            Problem("p", [(0, 1)], first_is_slow), "de+feasibility", budget=50, parallel=threads
        ).feasible


def test_the_error_is_that_of_the_first_point_that_raises():
    problem, errors = Problem("p", [(0, 1)], lambda x: 1 / int(x[0] < 0.5)), []
    for parallel in (1, 4):
        with pytest.raises(EvaluationError) as error:
            solve(problem, "de+feasibility", parallel=parallel)
        errors.append(str(error.value))
    assert errors[0] == errors[1]


def test_no_process_outlives_a_killed_solve(tmp_path):
    script = (
        "import os; from feasilab.algorithms import solve; from feasilab.problems import Problem\n"
        "def f(x): open(str(os.getpid()), 'w').close(); return sum(range(10**14))\n"
        "solve(Problem('p', [(0, 1)], f), 'de+feasibility', parallel=2)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) as process:
        wait_for(lambda: len(list(tmp_path.iterdir())) == 2, 200)
        forks = [psutil.Process(int(each.name)) for each in tmp_path.iterdir()]
        process.send_signal(signal.SIGKILL)
    wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in forks))


def test_a_model_that_has_started_openmp_gives_the_serial_result_in_parallel():
    from sklearn.ensemble import HistGradientBoostingRegressor

    x = np.random.default_rng(1).uniform(0, 1, (200, 2))
    with threadpool_limits(2, "openmp"):
        model = HistGradientBoostingRegressor(max_iter=3).fit(x, x.sum(axis=1))
        problem = Problem("p", [(0, 1)] * 2, lambda x: model.predict(x[None])[0])
        serial, parallel = (solve(problem, "de+feasibility", budget=8, parallel=n) for n in (1, 2))
    assert bits(serial) == bits(parallel)


def test_a_callback_sees_the_progress_and_can_end_the_run():
    seen = []
    result = solve("g06", "de+feasibility", callback=lambda p: seen.append(p) or p.feasible)
    assert [each.feasible for each in seen[-2:]] == [False, True]
    assert (result.evaluations, result.f, result.note) == (
        seen[-1].evaluations,
        seen[-1].f,
        "the callback ended the run",
    )
