import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation import outages
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan, Timing
from feasilab.algorithms.run.solver import run
from feasilab.problems import InputError, Problem
from feasilab.problems.errors import EvaluationError, Hopeless
from support.outages import Killed, Licensed, Memory, bits

BUDGET, SLOTS = 24, 3


@pytest.fixture
def threads(monkeypatch):
    monkeypatch.setattr(outages, "FIRST_PAUSE", 0)
    with ThreadPoolExecutor(SLOTS) as threads:
        yield threads


def attempt(model, parallel, journal=None, **more):
    plan = RunPlan(
        problem=model.problem, method=Method.named("auto"), budget=BUDGET, asynchronous=True
    )
    execution = ExecutionOptions(journal=journal, parallel=parallel)
    return run(replace(plan, execution=execution, **more))


def points_of(journal):
    return [tuple(each.x) for each in journal.read("evaluation")]


def test_the_other_slots_go_on_while_one_call_takes_as_long_as_the_run(threads):
    others_ended = threading.Event()

    def before(number):
        if number == 2:
            assert others_ended.wait(60)
        elif number == BUDGET:
            others_ended.set()

    result = attempt(model := Licensed(before=before), threads, journal := Memory())
    assert result.evaluations == len(model.calls) == BUDGET
    assert len(set(model.calls)) == BUDGET - 1  # one is repeated, to look for noise
    assert points_of(journal).index(model.calls[1]) >= BUDGET - SLOTS
    assert result.feasible and result.f < 0.6  # the least is 0.32


def test_the_recorded_order_repeats_the_run(threads):
    def model():
        starts = [{"a": 0, "b": 1}, {"a": 2, "b": 2}]
        rules = ["sag <= 0", "a + b <= 3"]
        return Licensed(breaks=lambda a, b: a < -0.5, start=starts, subject_to=rules)

    result = attempt(first := model(), threads, journal := Memory())
    assert (0, 1) in first.calls and max(map(sum, first.calls)) <= 3
    assert result.failed_evaluations and result.constraint_evaluations == 1
    order = np.array(points_of(journal))
    assert bits(attempt(model(), 1, repeats=Timing(order=order))) == bits(result)


def test_after_a_kill_no_finished_call_is_made_again(threads):
    def die(number):
        if number == 12:
            raise Killed

    with pytest.raises(Killed):
        attempt(first := Licensed(before=die, start={"a": 0, "b": 1}), threads, journal := Memory())
    paid = points_of(journal)
    assert set(paid) == set(first.calls) - {first.calls[11]}
    result = attempt(later := Licensed(start={"a": 0, "b": 1}), threads, journal)
    assert len(later.calls) == BUDGET - len(paid) and not set(later.calls) & set(paid)
    assert points_of(journal)[: len(paid)] == paid
    assert (result.evaluations, len(points_of(journal)), result.warnings) == (BUDGET, BUDGET, ())


@pytest.mark.parametrize("first", [8, BUDGET])
def test_the_calls_of_an_outage_are_not_charged_and_are_made_again(threads, first):
    result = attempt(model := Licensed(range(first, first + 12)), threads, journal := Memory())
    assert (result.evaluations, result.failures, len(model.refused)) == (BUDGET, {}, 12)
    assert set(points_of(journal)) == set(model.calls)


def test_past_points_are_not_called_and_stop_rules_hold(threads):
    prior = [{"a": 0, "b": 1, "mass": 2, "sag": -0.5}]
    model = Licensed(start={"a": 0, "b": 1})
    result = solve(model.problem, parallel=threads, asynchronous=True, prior=prior, stop_at=0.5)
    assert (0, 1) not in model.calls
    assert result.stopped_by == "value" and result.f <= 0.5 < result.curve.best_f[-2]


def test_a_run_ends_when_every_point_is_known(threads):
    model = Licensed(variables={name: {"range": [0, 2], "integer": True} for name in "ab"})
    result = attempt(model, threads)
    assert (result.stopped_by, len(model.calls), len(set(model.calls))) == ("exhausted", 10, 9)


def test_a_model_that_never_works_ends_the_run(threads):
    with pytest.raises(Hopeless, match="each of the first 10 points failed"):
        attempt(Licensed(away=range(99)), threads)


@pytest.mark.parametrize("on_error", ["raise", "infeasible"])
def test_a_plain_python_problem_runs_on_processes(tmp_path, on_error):
    def evaluate(x):
        with (tmp_path / "calls").open("a") as calls:
            calls.write(".")
        if x[0] < 0.4:
            raise ValueError("too thin")
        return x.sum(), [0.5 - x[1]]

    def result():
        problem = Problem("p", [(0, 1)] * 2, evaluate=evaluate, on_error=on_error)
        return solve(problem, "surrogate", budget=BUDGET, parallel=2, asynchronous=True)

    if on_error == "raise":
        with pytest.raises(EvaluationError, match="too thin"):
            result()
    else:
        found = result()
        assert found.feasible and found.failed_evaluations
        assert found.evaluations == len((tmp_path / "calls").read_text()) == BUDGET


def test_another_method_is_refused():
    with pytest.raises(InputError, match=r'"deb" cannot run asynchronously.*"auto" or "surrogate"'):
        solve("g06", "deb", asynchronous=True)


def test_parallel_alone_says_when_it_leaves_most_slots_idle(caplog):
    with ThreadPoolExecutor(8) as threads:
        assert not solve(Licensed().problem, "deb", budget=400, parallel=threads).warnings
        (warning,) = solve(Licensed().problem, budget=BUDGET, parallel=threads).warnings
    assert "--asynchronous" in warning and "batch" in warning
    assert caplog.text.count(warning) == 1
