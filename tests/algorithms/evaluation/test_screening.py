"""A point that breaks a constraint which reads no output never reaches the model."""

import numpy as np
import pytest

from feasilab.algorithms import Adviser, Handler, register, solve
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from support.models import beam, lightest, modelled, points_of

METHODS = [
    *("auto", "surrogate", "sqp-restart", "cobyla", "cobyqa", "de+feasibility", "epsilon-de"),
    *("runarsson-sr", "deb", "koziel", "genocop-3", "de+apm", "de+barrier", "tessema"),
]


@pytest.mark.parametrize("method", METHODS)
def test_no_call_breaks_the_rule_or_repeats_a_point(method):
    problem, calls = beam()
    result = solve(problem, method, budget=120)

    assert all(each["h"] <= 2 * each["w"] for each in calls)
    assert len(set(points_of(calls))) == len(calls)
    assert result.evaluations == 120 and result.feasible and not result.failures


def test_screened_points_count_apart_from_the_budget():
    problem, calls = beam()
    result = solve(problem, "de+feasibility", budget=300)
    assert len(calls) == 300 and result.constraint_evaluations > 10


@pytest.mark.parametrize(
    "rule",
    [{"rule": "h <= 2 * w", "screen": False}, {"rule": "h <= 2 * w", "weight": 9}, "h == 2 * w"],
)
def test_a_rule_that_says_so_a_soft_one_and_an_equality_are_not_screened(rule):
    problem, calls = beam(subject_to=["sag <= 2", rule])
    result = solve(problem, "de+feasibility", budget=100)
    assert any(each["h"] > 2.1 * each["w"] for each in calls)
    assert result.constraint_evaluations == 0


def test_a_run_of_an_older_release_is_not_screened():
    problem, calls = beam()
    run(RunPlan(problem=problem, method=Method.named("deb"), budget=100, spares_calls=False))
    assert any(each["h"] > 2 * each["w"] for each in calls)


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_a_handler_sees_screened_points_as_finite_last_and_ordered_by_violation(sense, monkeypatch):
    monkeypatch.setattr(catalogue(), "handlers", dict(catalogue().handlers))
    seen = []

    @register
    class Watching(Handler):
        """Keeps what it is shown."""

        def keys(self, population):
            seen.append(population.take(np.arange(len(population))))
            return population.violation

    table = {"variables": {"x": [0, 1]}, sense: "y", "subject_to": ["y <= 1e9", "x <= 0.5"]}
    problem, _ = modelled(lambda x: {"y": 1e12 * (0.6 - x)}, ["y"], **table)
    solve(problem, "de+watching", budget=200)

    x, f, violation = (
        np.concatenate([getattr(each, name).ravel() for each in seen])
        for name in ("x", "objective", "violation")
    )
    out = np.flatnonzero(x > 0.5)[np.argsort(x[x > 0.5])]
    for values in (f, violation):
        assert np.isfinite(values).all() and values[out].min() > values[x <= 0.5].max()
        assert (np.diff(values[out]) >= 0).all() and values[out[0]] < values[out[-1]]


@pytest.mark.parametrize(
    "how",
    [{}, {"method": "de+feasibility"}, {"method": "deb"}, {"asynchronous": True, "parallel": 2}],
    ids=str,
)
def test_if_nothing_passes_the_run_ends_and_names_the_constraint(how):
    problem, calls = beam(subject_to={"easy": "w <= 3.9", "wide": "w + h >= 9", "stiff": "sag < 2"})
    result = solve(problem, budget=50, **how)

    assert calls == [] and result.evaluations == 0 and result.stopped_by == "exhausted"
    assert not result.feasible and result.violation == pytest.approx(1.1, abs=0.3)
    (warning,) = result.warnings
    assert '"wide"' in warning and "easy" not in warning


def test_auto_finds_a_passing_region_that_sampling_never_hits():
    rules = ["sag <= 2", "(w - 1)^2 + (h - 2.5)^2 <= 1e-8"]
    problem, calls = beam(subject_to=rules)
    result = solve(problem, budget=10)
    assert result.feasible and len(calls) == 10


def test_auto_meets_a_free_formula_exactly_although_it_has_too_few_points_to_model_it():
    names = [f"x{j}" for j in range(6)]
    ball = " + ".join(f"{each}^4" for each in names) + " <= 6"
    table = {"variables": dict.fromkeys(names, (-3, 3)), "maximize": "y"}
    rule = {"rule": ball, "screen": False}
    problem, _ = modelled(lambda **x: {"y": sum(x.values())}, ["y"], **table, subject_to=[rule])
    result = solve(problem, budget=18)
    assert result.feasible and result.f == pytest.approx(6, rel=1e-3)


@pytest.mark.parametrize("budget", [40, 2000])
def test_auto_reaches_an_optimum_that_lies_on_a_screened_constraint(budget):
    assert solve(beam()[0], budget=budget).f == pytest.approx(lightest(2), rel=1e-6)


def test_a_formula_with_no_value_screens_the_point():
    problem, calls = beam(subject_to=["sag <= 2", "sqrt(w - 1.5) <= 5"])
    solve(problem, "de+feasibility", budget=100)
    assert min(each["w"] for each in calls) >= 1.5


@pytest.mark.parametrize("method", ["de+feasibility", "auto"])
def test_a_search_that_only_repeats_known_points_ends(method):
    stepped = {"range": [1, 3], "integer": True}
    problem, calls = beam(variables={"w": stepped, "h": stepped})
    result = solve(problem, method, budget=1000)
    assert len(calls) == result.evaluations == 8  # of nine points, w = 1 with h = 3 is screened
    assert result.stopped_by == "exhausted" and result.x.tolist() == [1, 2]


def test_trials_of_a_mixture_add_up_as_a_free_equality_says():
    table = {"variables": dict.fromkeys("abc", (0, 1)), "maximize": "s"}
    problem, _ = modelled(None, ["s"], **table, subject_to=["a + b + c == 1"])
    adviser = Adviser(problem)
    for _ in range(5):
        trials = adviser.ask(4)
        assert (trials.a + trials.b + trials.c).tolist() == pytest.approx([1] * 4)
        adviser.tell(trials.assign(s=-((trials.a - 0.5) ** 2) - (trials.b - 0.3) ** 2))
    assert adviser.result().x == pytest.approx([0.5, 0.3, 0.2], abs=0.01)


def test_auto_ends_soon_after_the_few_points_that_pass():
    stepped = {"range": [1, 100], "integer": True}
    problem, calls = beam(variables={"w": stepped, "h": stepped}, subject_to=["w + h <= 4"])
    result = solve(problem, budget=1000)
    assert len(calls) == 6 and "passes the screening" in result.note


def test_a_probe_after_the_last_batch_repeats_no_call():
    problem, calls = beam(subject_to=["sag == 2"])
    result = solve(problem, "koziel", budget=3)
    assert "reference point" in result.note and len(set(points_of(calls))) == len(calls)
