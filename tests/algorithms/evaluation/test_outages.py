import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation import outages
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems.errors import Hopeless
from support.outages import Killed, Licensed, Memory, bits

BUDGET = 40
DE = "de+feasibility"
FOR_EVER = 10**9


class Time:
    """Stands in for the module, and takes no time to sleep."""

    def __init__(self):
        self.pauses = []

    def sleep(self, seconds):
        self.pauses.append(seconds)

    def monotonic(self):
        return sum(self.pauses)


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    monkeypatch.setattr(outages, "time", time := Time())
    return time.pauses


def tangled(a, b):
    return a < -0.7


def attempt(model, method, journal, **options):
    execution = ExecutionOptions(journal=journal, **options)
    method = Method.named(method)
    return run(RunPlan(problem=model.problem, method=method, budget=BUDGET, execution=execution))


@pytest.mark.parametrize("method", ["auto", "sqp-restart", DE, "de+decoder"])
@pytest.mark.parametrize("first", [3, 19])
def test_a_run_ends_as_if_there_had_been_no_outage(method, first):
    expected = attempt(calm := Licensed(), method, whole := Memory())
    model = Licensed(away=range(first, first + 9))
    assert bits(attempt(model, method, journal := Memory())) == bits(expected)
    assert len(model.refused) == 9
    assert journal.rows() == whole.rows()
    assert len(model.calls) == len(calm.calls) + 9 + 1  # and the check that worked


@pytest.mark.parametrize("method", ["sqp-restart", DE])
def test_the_failures_of_a_region_stay_and_those_of_an_outage_go(method):
    expected = solve(Licensed(breaks=tangled).problem, method, 2, BUDGET)
    assert expected.failed_evaluations
    for first in range(8, 36, 3):
        model = Licensed(range(first, first + 12), tangled)
        assert bits(solve(model.problem, method, 2, BUDGET)) == bits(expected), first


@pytest.mark.parametrize("last_good", [BUDGET - 1, BUDGET - 2])
def test_a_run_does_not_end_on_the_failures_of_an_outage(last_good):
    model = Licensed(away=range(last_good + 1, last_good + 6))
    expected = solve(Licensed().problem, DE, budget=BUDGET)
    assert bits(solve(model.problem, DE, budget=BUDGET)) == bits(expected)


def test_a_failure_counts_as_the_outages_though_an_earlier_call_ends_well_after_it():
    """Call 9 has its licence, and is under way until the outage has been found."""
    found = threading.Event()

    def before(number):
        if number == 9:
            assert found.wait(60)
        if number > 9 and model.calls[number - 1] in model.calls[: number - 1]:
            found.set()

    model = Licensed(range(10, 24), before=before)
    with ThreadPoolExecutor(4) as threads:
        result = attempt(model, DE, journal := Memory(), parallel=threads)
    assert bits(result) == bits(attempt(Licensed(), DE, whole := Memory()))
    assert journal.rows() == whole.rows()
    assert len(model.calls) == BUDGET + 14 + 1


def test_an_outage_is_found_though_it_begins_before_the_first_call_has_ended():
    fourth_began = threading.Event()

    def before(number):
        if number == 1:
            assert fourth_began.wait(60)
        elif number == 4:  # so two have been handed back
            fourth_began.set()

    with ThreadPoolExecutor(2) as threads:
        result = attempt(Licensed(range(2, 30), before=before), DE, None, parallel=threads)
    assert bits(result) == bits(attempt(Licensed(), DE, None))


@pytest.mark.parametrize("killed_at", [11, 12, 13, 15])
@pytest.mark.parametrize("still_away", [0, 7])
def test_a_run_that_is_killed_at_any_point_of_an_outage_resumes_as_if_undisturbed(
    killed_at, still_away
):
    def die(number):
        if number == killed_at:
            raise Killed

    with pytest.raises(Killed):
        attempt(Licensed(range(10, FOR_EVER), before=die), "sqp-restart", journal := Memory())
    assert len(journal.rows()) == 9
    result = attempt(later := Licensed(range(still_away + 1)), "sqp-restart", journal)
    assert bits(result) == bits(attempt(Licensed(), "sqp-restart", whole := Memory()))
    assert journal.rows() == whole.rows()
    assert len(later.calls) == BUDGET - 9 + still_away + bool(still_away)


def test_pauses_grow_and_the_run_fails_after_an_hour(pauses, caplog):
    with pytest.raises(Hopeless, match=r"still out after 1h .*OSError.*: no licence"):
        solve(Licensed(range(5, FOR_EVER)).problem, DE, budget=BUDGET)
    assert sum(pauses) == pytest.approx(3600)
    assert pauses[:-1] == sorted(pauses[:-1]) and (pauses[0], max(pauses)) == (0.5, 60)
    assert caplog.text.count("waits for its model") == 1


def test_the_wait_is_an_option(pauses):
    with pytest.raises(Hopeless, match="still out after 2m"):
        solve(Licensed(range(5, FOR_EVER)).problem, DE, budget=BUDGET, max_outage="2 min")
    assert sum(pauses) == pytest.approx(120)


def test_a_point_that_brings_the_model_down_each_time_ends_the_run():
    def before(number):
        if number > 6 and model.calls[-1] == model.calls[6]:
            model.away = range(number, number + 6)

    model = Licensed(before=before)
    with pytest.raises(Hopeless, match="still out"):
        solve(model.problem, DE, budget=BUDGET)


def test_a_region_of_failures_is_checked_ever_more_rarely_and_is_no_outage(pauses):
    model = Licensed(breaks=lambda a, b: (a, b) != (1, 1), start={"a": 1, "b": 1})
    result = solve(model.problem, DE, budget=200)
    checks = [number for number, x in enumerate(model.calls) if x == (1, 1)]
    assert [b - a - 1 for a, b in pairwise(checks)] == [3, 6, 12, 24, 48, 96, 10]
    assert (result.failed_evaluations, pauses) == (199, [])


def test_a_new_kind_of_failure_is_checked_at_once_and_the_whole_streak_is_undone():
    def only_start(**more):
        return Licensed(breaks=lambda a, b: (a, b) != (1, 1), start={"a": 1, "b": 1}, **more)

    result = solve((model := only_start(away=range(60, 64))).problem, DE, budget=100)
    assert bits(result) == bits(solve(only_start().problem, DE, budget=100))
    assert model.calls.count(model.calls[55]) == 2


@pytest.mark.parametrize("slots", [1, 16])
def test_a_past_evaluation_serves_as_the_point_that_once_worked(slots):
    prior = [{"a": 0, "b": 1, "mass": 2, "sag": -0.5}]
    expected = solve(Licensed().problem, DE, budget=BUDGET, prior=prior)
    model = Licensed(away=range(30))
    with ThreadPoolExecutor(slots) as threads:
        result = solve(model.problem, DE, budget=BUDGET, prior=prior, parallel=threads)
    assert bits(result) == bits(expected) and (0, 1) in model.refused


def test_while_no_point_has_worked_there_is_no_outage(pauses):
    with pytest.raises(Hopeless, match="each of the first 10 points failed"):
        solve(Licensed(away=range(FOR_EVER)).problem, DE, budget=BUDGET)
    assert pauses == []


def test_a_formula_that_is_not_finite_is_no_failure_of_the_model():
    model = Licensed(minimize="sqrt(mass - 6)")
    assert solve(model.problem, DE, budget=BUDGET).failed_evaluations > 10
    assert len(model.calls) == BUDGET


@pytest.mark.parametrize("ends_at", [11, 20])
def test_a_callback_sees_each_count_once_and_can_end_the_run_in_an_outage(ends_at):
    def counts_and_bits(model):
        seen = []

        def callback(progress):
            seen.append(progress.evaluations)
            return progress.evaluations >= ends_at

        return seen, bits(solve(model.problem, "sqp-restart", budget=BUDGET, callback=callback))

    assert counts_and_bits(Licensed(away=range(10, 20))) == counts_and_bits(Licensed())
