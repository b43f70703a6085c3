"""A model that takes a seed gets a new one for each call, and its runs repeat and resume."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from feasilab.algorithms.evaluation import outages
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan, Timing
from feasilab.algorithms.run.solver import run
from feasilab.algorithms.run.stop_rules import StopRules
from feasilab.problems.past.rows import read_past
from support.noise import Seeded
from support.outages import Killed, Memory, bits

BUDGET = 80
methods = pytest.mark.parametrize("method", ["auto", "de+feasibility"])


def attempt(model, method="auto", journal=None, parallel=1, **more):
    plan = RunPlan(problem=model.problem, method=Method.named(method), budget=BUDGET)
    return run(
        replace(plan, execution=ExecutionOptions(journal=journal, parallel=parallel), **more)
    )


def seeds_of(model):
    return [seed for _, _, seed in model.calls]


@methods
def test_each_call_has_its_own_seed_whatever_runs_beside_it(method):
    result = attempt(model := Seeded(), method)
    assert len(set(seeds_of(model))) == BUDGET and result.f_error > 0
    assert all(type(each) is int and 0 < each < 2**31 for each in seeds_of(model))
    with ThreadPoolExecutor(3) as threads:
        assert bits(attempt(beside := Seeded(), method, parallel=threads)) == bits(result)
    assert sorted(beside.calls) == sorted(model.calls)


def test_another_run_and_one_that_learns_make_other_draws():
    start = {"start": {"a": 0, "b": 0}}
    models = [Seeded(**start) for _ in range(3)]
    past = read_past(models[2].problem, [{"a": 0, "b": 0, "cost": 2, "load": -1}])
    for model, more in zip(models, ({}, {"seed": 2}, {"past": past}), strict=True):
        attempt(model, **more)
    assert len({seed for model in models for seed in seeds_of(model)}) == 3 * BUDGET


@methods
@pytest.mark.parametrize("killed_at", [10, 50, 75])
def test_a_killed_run_resumes_to_the_same_bits(method, killed_at):
    def die(number):
        if number == killed_at:
            raise Killed

    with pytest.raises(Killed):
        attempt(Seeded(die), method, journal := Memory())
    result = attempt(later := Seeded(), method, journal)
    assert len(later.calls) == BUDGET - killed_at + 1 and len(journal.read("evaluation")) == BUDGET
    assert bits(result) == bits(attempt(Seeded(), method))
    assert not any("other points" in each for each in result.warnings)


def test_an_outage_among_the_fresh_draws_changes_nothing(monkeypatch):
    def lose_licence(number):
        if 70 <= number < 76:
            raise OSError("no licence")

    monkeypatch.setattr(outages, "FIRST_PAUSE", 0)
    assert bits(attempt(Seeded(lose_licence), journal=Memory())) == bits(attempt(Seeded()))


def test_an_asynchronous_run_repeats_in_its_recorded_order():
    with ThreadPoolExecutor(3) as threads:
        result = attempt(model := Seeded(), "auto", journal := Memory(), threads, asynchronous=True)
    assert len(set(seeds_of(model))) == result.evaluations == BUDGET
    order = np.array([each.x for each in journal.read("evaluation")])
    assert bits(attempt(Seeded(), asynchronous=True, repeats=Timing(order=order))) == bits(result)


def test_a_run_that_its_time_ended_repeats_from_where_its_search_did():
    model, rules = Seeded(), StopRules(max_time=60)
    plan = RunPlan(
        problem=model.problem, method=Method.named("auto"), budget=9000, stop_rules=rules
    )
    result = run(replace(plan, execution=ExecutionOptions(clock=lambda: len(model.calls))))
    assert result.stopped_by == "time" and 50 <= len(model.calls) <= 75
    again = replace(plan, repeats=Timing(clock_fell_at=result.search_ended_at))
    assert bits(run(again)) == bits(result)
