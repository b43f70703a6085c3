import datetime
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation import outages
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan, Timing
from feasilab.algorithms.run.solver import run
from feasilab.algorithms.run.stop_rules import StopRules
from feasilab.problems import InputError, Problem, get_problem
from feasilab.problems.models.durations import seconds_of, spelt
from support.outages import Killed, Licensed, Memory, bits

DE = "de+feasibility"
ENGINES = [f"{name}+feasibility" for kind, name in sorted(catalogue().built_in) if kind == "engine"]


def recorded(sign=1):
    """A problem with terraces, on which any method stalls, and the values that it has given."""
    values = []

    def objective(x):
        values.append(float(np.floor(8 * np.abs(x - 0.3).sum())))
        return sign * values[-1]

    return Problem("p", [(-2, 2)] * 2, objective, maximize=sign < 0), values


def last_gain(values):
    return values.index(min(values)) + 1


@pytest.mark.parametrize("method", ENGINES)
def test_a_stall_ends_any_method_so_many_calls_after_its_last_gain(method):
    problem, values = recorded()
    result = solve(problem, method, budget=5000, stall=7)
    assert (result.stopped_by, result.f) == ("stall", min(values))
    assert result.evaluations == len(values) == last_gain(values) + 7


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("method", ["auto", DE])
def test_a_run_ends_at_the_first_value_that_is_good_enough_in_the_users_sign(method, sign):
    problem, values = recorded(sign)
    result = solve(problem, method, budget=5000, stop_at=sign * 2)
    assert (result.stopped_by, result.evaluations) == ("value", len(values))
    assert values[-1] <= 2 < min(values[:-1])
    assert result.f == sign * values[-1] == result.curve.best_f[-1]


@pytest.mark.parametrize("rule", [{"stall": 900}, {"stall": 3001}, {"stop_at": 24.4}])
def test_a_compiled_loop_stops_where_single_calls_do(rule):
    compiled = get_problem("g07")
    plain = Problem(
        "p",
        list(zip(compiled.lower, compiled.upper, strict=True)),
        evaluate=lambda x: compiled.evaluator.batch(x),
        vectorized=True,
    )
    ends = [solve(p, DE, 1, 10**6, {"population": 30}, **rule) for p in (compiled, plain)]
    assert bits(ends[0]) == bits(ends[1])
    assert ends[0].stopped_by != "budget" and ends[0].evaluations > 3000


def test_an_infeasible_value_stops_nothing():
    problem = Problem("p", [(0, 1)], lambda x: x[0], inequalities=lambda x: [0.5 - x[0]])
    assert solve(problem, DE, budget=200, stop_at=0.4).stopped_by == "budget"


@pytest.mark.parametrize("rule", [{"stall": 9}, {"stop_at": 1.0}])
def test_parallel_moves_no_stop(rule):
    expected = solve(Licensed().problem, DE, budget=900, **rule)
    with ThreadPoolExecutor(3) as threads:
        result = solve(Licensed().problem, DE, budget=900, parallel=threads, **rule)
    assert bits(result) == bits(expected) and result.evaluations < 900


@pytest.mark.parametrize("method", ["auto", "de+decoder"])
def test_a_run_whose_past_meets_the_value_pays_nothing(method):
    model, prior = Licensed(start={"a": 1, "b": 1}), [{"a": 0, "b": 1, "mass": 2, "sag": -0.5}]
    result = solve(model.problem, method, prior=prior, stop_at=2)
    assert (model.calls, result.f, result.stopped_by) == ([], 2, "value")


def timed(journal=None, killed_at=None, away=(), max_time=24.5):
    """Each call takes a second."""

    def die(number):
        if number == killed_at:
            raise Killed

    model = Licensed(away, before=die)
    execution = ExecutionOptions(journal=journal, clock=lambda: len(model.calls))
    rules, method = StopRules(max_time=max_time), Method.named(DE)
    plan = RunPlan(problem=model.problem, method=method, budget=99, stop_rules=rules)
    return run(replace(plan, execution=execution)), len(model.calls)


def test_the_clock_runs_over_all_attempts():
    expected, calls = timed()
    assert (expected.stopped_by, expected.evaluations, calls) == ("time", 25, 25)
    with pytest.raises(Killed):
        timed(journal := Memory(), killed_at=11)
    result, calls = timed(journal)
    assert (bits(result), calls) == (bits(expected), 15)
    again, calls = timed(journal)
    assert (bits(again), calls, again.warnings) == (bits(expected), 0, ())


def test_the_clock_stands_still_in_an_outage(monkeypatch):
    monkeypatch.setattr(outages, "FIRST_PAUSE", 0)
    assert bits(timed(away=range(9, 60))[0]) == bits(timed()[0])


@pytest.mark.parametrize("method", [DE, "auto", "de+decoder"])
def test_the_counts_at_which_the_clock_fell_repeat_the_run(method):
    first = solve("g07", method, budget=10**9, max_time=0.1)
    assert first.stopped_by == "time"
    plan = RunPlan(
        problem=get_problem("g07"),
        method=Method.named(method),
        budget=10**9,
        stop_rules=StopRules(max_time=0.1),
        repeats=Timing(clock_fell_at=(first.evaluations, first.constraint_evaluations)),
    )
    assert bits(run(plan)) == bits(first)


def test_every_other_end_has_its_name():
    few = Problem("p", [(0, 2)], lambda x: x[0], steps=[1])
    assert solve("g06", DE, budget=50).stopped_by == "budget"
    assert solve("g06", stop_on_success=True).stopped_by == "success"
    assert solve("g06", DE, callback=lambda _: True).stopped_by == "callback"
    assert solve(few, "surrogate").stopped_by == "exhausted"


@pytest.mark.parametrize(
    ("given", "seconds", "shown"),
    [
        *((each, 5400, "90m") for each in ("1h30m", " 1.5 Hours", "01:30:00", "5.4e3", 5400)),
        (datetime.timedelta(days=2), 172_800, "2d"),
        (datetime.time(2), 7200, "2h"),
        ("1.1h", 3960, "66m"),
        ("250ms", 0.25, "0.25s"),
    ],
)
def test_times_are_read_as_people_write_them(given, seconds, shown):
    assert (seconds_of("it", given), spelt(seconds_of("it", given))) == (seconds, shown)


@pytest.mark.parametrize(
    "rule",
    [
        *({"max_time": each} for each in (0, -1, "", "2 weeks", "1:30", "1,5h", True, math.inf)),
        *({"stall": each} for each in (0, 1.5, True, "7")),
        *({"stop_at": each} for each in (math.nan, math.inf, "1", True)),
        {"max_outage": "soon"},
        {"asynchronous": "yes"},
    ],
)
def test_a_bad_rule_is_refused_by_name(rule):
    with pytest.raises(InputError, match=f"^{next(iter(rule))} must be"):
        solve("g06", **rule)
