"""A run that is given past evaluations judges them anew, and pays for none of them again."""

from dataclasses import replace

import numpy as np
import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems import Problem
from feasilab.problems.errors import InputError
from feasilab.problems.past.rows import read_past
from support.models import beam, lightest, modelled, points_of


def row(w, h):
    return {"w": w, "h": h, "mass": w * h, "sag": 16 / (w * h**3)}


def paid_for(method="auto", budget=60):
    problem, calls = beam()
    solve(problem, method, budget=budget)
    return calls


@pytest.mark.parametrize(
    "method", ["auto", "surrogate", "de+feasibility", "deb", "cobyqa", "koziel", "genocop-3"]
)
def test_the_same_run_again_pays_only_for_new_points(method):
    past = paid_for(method)
    problem, calls = beam()
    result = solve(problem, method, budget=40, prior=past)

    assert result.evaluations == 40 and result.past_evaluations == len(past)
    assert not set(points_of(calls)) & set(points_of(past))
    assert result.f <= min(each["mass"] for each in past if each["sag"] <= 2)


def test_auto_follows_a_tighter_limit_in_a_few_calls():
    result = solve(beam(limit=1.7)[0], budget=4, prior=paid_for())
    assert result.feasible and not result.is_from_past
    assert result.f == pytest.approx(lightest(1.7), rel=1e-2)


def test_the_answer_is_the_best_row_that_is_valid_now():
    past = [row(1, 2), row(1.1, 2.1), row(1.05, 2.2), row(3, 3)]
    result = solve(beam(limit=1.7)[0], "de+feasibility", budget=1, prior=past)
    assert result.x.tolist() == [1.1, 2.1] and result.is_from_past
    assert result.outputs["sag"] == past[1]["sag"] and result.evaluations_to_feasible == 0


@pytest.mark.parametrize(
    "w", [[1.5, 4], {"range": [0.2, 4], "step": 0.7}, {"choices": [0.5, 1.5, 3]}], ids=str
)
@pytest.mark.parametrize("method", ["auto", "de+feasibility"])
def test_a_row_that_is_no_point_of_the_problem_is_never_its_answer(w, method):
    problem, calls = beam(variables={"w": w, "h": [0.2, 4]})
    result = solve(problem, method, budget=12, prior=paid_for())
    assert problem.box.settled(np.array([result.x, *points_of(calls)]))[1].all()
    assert result.f > 1.1 * lightest(2)


def test_rows_outside_the_bounds_guide_auto():
    past = [row(w, h) for w in (0.8, 1.1, 1.4) for h in (1.4, 1.7, 2.0, 2.3)]
    result = solve(beam(variables={"w": [1.5, 4], "h": [0.2, 4]})[0], budget=5, prior=past)
    assert result.feasible and result.f == pytest.approx(1.5 * (8 / 1.5) ** (1 / 3), rel=2e-2)


def test_a_past_failure_is_called_again():
    problem, calls = beam(start={"w": 1, "h": 2})
    result = solve(problem, budget=1, prior=[{"w": 1, "h": 2, "mass": None, "sag": None}])
    assert points_of(calls) == [(1, 2)] and result.f == 2


def test_a_start_that_is_known_is_free():
    problem, calls = beam(start={"w": 2, "h": 2})
    solve(problem, "de+feasibility", budget=5, prior=[row(2, 2)])
    assert len(calls) == 5 and (2, 2) not in points_of(calls)


def test_another_method_begins_from_the_best_rows():
    past = [row(1.01, 2), *(row(3, 3 + k / 10) for k in range(5))]
    problem, calls = beam()
    solve(problem, "cobyla", budget=3, prior=past, settings={"radius": 0.01})
    assert np.abs(np.array(points_of(calls)) - [1.01, 2]).max() < 0.1


def test_a_known_point_on_a_log_scale_is_not_called_with_another_last_bit():
    log = {"range": [0.2, 4], "log": True}
    past = [row(w, 2.0) for w in (1.3, 1.7, 2.3, 3.1)]
    problem, calls = beam(variables={"w": log, "h": log})
    solve(problem, "cobyla", budget=10, prior=past)
    gaps = np.array(points_of(calls))[:, None] - points_of(past)
    assert np.abs(gaps).max(axis=2).min() > 1e-9


@pytest.mark.parametrize("method", ["auto", "de+feasibility"])
def test_a_row_that_only_guides_is_evaluated_again_before_it_is_the_answer(method):
    problem, calls = beam()
    past = read_past(problem, [row(0.5, 1) | {"sag": 0.32}, row(1, 2), row(2, 2)])
    past = replace(past, only_guides=np.ones(3, bool))
    result = run(RunPlan(problem=problem, method=Method.named(method), budget=6, past=past))

    assert points_of(calls)[:2] == [(0.5, 1), (1, 2)] and (2, 2) not in points_of(calls)
    assert result.f == 2 and not result.is_from_past


def test_a_success_among_the_rows_ends_the_run_with_no_call():
    problem, calls = beam(best_known=2)
    result = solve(problem, budget=50, prior=[row(1, 2)], stop_on_success=True)
    assert calls == [] and result.success and result.curve.evaluations.tolist() == [0]


def test_rows_are_judged_with_the_present_objective_soft_constraints_and_choices():
    table = {
        "variables": {"metal": {"choices": ["zinc", "iron"]}, "x": [0, 9]},
        "maximize": "y",
        "subject_to": [{"rule": "y <= 5", "weight": 2}],
    }
    problem, _ = modelled(lambda metal, x: {"y": 0.0}, ["y"], **table)
    past = [{"metal": "zinc", "x": 1, "y": 7}, {"metal": "iron", "x": 2, "y": 4}]
    result = solve(problem, budget=3, prior=past)
    assert result.f == 4 and problem.box.named(result.x) == {"metal": "iron", "x": 2}


def test_a_problem_without_outputs_takes_its_own_values():
    calls = []

    def objective(x):
        calls.append(x[0])
        return x[0]

    problem = Problem("line", [(0, 9)], objective, lambda x: 2 - x[0], start=[4])
    past = [{"x1": x, "f": x, "g1": 2 - x} for x in (1.0, 4.0, 6.0)]
    result = solve(problem, budget=3, prior=past)
    assert result.f == pytest.approx(2) and len(calls) == 3 and 4 not in calls


def test_rows_with_other_constraints_than_the_problem_has_are_refused():
    problem = Problem("line", [(0, 9)], sum, lambda x: [2 - x[0], x[0] - 8])
    with pytest.raises(InputError, match=r"2 inequalities .* have 1"):
        solve(problem, budget=9, prior=[{"x1": 3, "f": 3, "g1": -1}])


def test_rows_with_another_value_of_a_variable_that_is_now_fixed_do_not_mislead():
    past = [row(w, h) for h in (1.5, 1.7, 1.9, 2.1) for w in (3.0, 1.5)]
    result = solve(beam(variables={"w": [1.5, 1.5], "h": [0.2, 4]})[0], budget=2, prior=past)
    assert result.f == pytest.approx(1.5 * (8 / 1.5) ** (1 / 3), rel=2e-3)


def test_a_run_goes_on_when_its_memory_of_points_is_full(monkeypatch):
    expected = solve(beam()[0], "de+feasibility", budget=200, prior=[row(2, 2)])
    monkeypatch.setattr("feasilab.algorithms.evaluation.sparing.MOST_NUMBERS", 100)
    problem, calls = beam()
    result = solve(problem, "de+feasibility", budget=200, prior=[row(2, 2)])
    assert len(calls) == 200 and result.f == expected.f
