"""Under scatter, the answer's inequalities hold with the probability that was asked for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ncx2, norm

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems import Problem, from_definition
from support.models import beam
from support.noise import bowl
from support.outages import Killed, Licensed, Memory, bits

SCATTERED = {"range": [0, 10], "scatter": 0.3}
TWO_VARIABLES = {
    "variables": {"x": SCATTERED, "y": SCATTERED},
    "minimize": "x + y",
    "subject_to": [
        "x^2 * y / 20 >= 1",
        "(x + y - 5)^2 / 30 + (x - y - 12)^2 / 120 >= 1",
        "80 / (x^2 + 8 * y + 5) >= 1",
    ],
    "reliability": 0.99865,
}
FIRST_ORDER = 6.7257


def formulas(variables, minimize, *rules, reliability=0.999):
    table = {"variables": variables, "minimize": minimize, "subject_to": [*rules]}
    return from_definition("p", table | {"reliability": reliability})


def broken_shares(problem, x):
    made = x + np.random.default_rng(0).standard_normal((10**6, len(x))) * 0.3
    return (problem.evaluate(made)[1] > 0).mean(axis=0)


@pytest.mark.parametrize("method", ["auto", "de+feasibility", "runarsson-sr"])
def test_formulas_are_sampled_themselves(method):
    problem = from_definition("two", TWO_VARIABLES)
    result = solve(problem, method, budget=5000)
    shares = broken_shares(problem, result.x)
    assert result.feasible and result.f == pytest.approx(FIRST_ORDER, rel=0.01)
    assert shares.max() <= 0.00135 and result.warnings == () and result.f_error is None
    assert result.verdict.probability_broken == pytest.approx(shares, abs=1.2e-4)


@pytest.mark.parametrize(("budget", "is_fitted"), [(500, True), (100_000, False)])
def test_a_function_pays_for_each_call_and_says_if_models_stood_in(budget, is_fitted):
    exact, calls = from_definition("two", TWO_VARIABLES), []
    problem = Problem(
        "two",
        [(0, 10)] * 2,
        evaluate=lambda x: calls.append(len(x)) or exact.evaluate(x),
        vectorized=True,
        scatter={"x1": 0.3, "x2": 0.3},
        reliability=0.99865,
    )
    result = solve(problem, budget=budget)
    assert sum(calls) == result.evaluations <= budget and result.constraint_evaluations == 0
    assert result.feasible and result.f == pytest.approx(FIRST_ORDER, rel=0.01)
    assert broken_shares(exact, result.x).max() <= 0.00135
    assert any("fitted models" in each for each in result.warnings) == is_fitted


@pytest.mark.parametrize("reliability", [0.5, 0.9, 1 - 1e-9])
def test_a_straight_limit_is_kept_by_the_normal_quantile(reliability):
    variables = {"x": {"range": [0, 10], "scatter": "2%"}}
    result = solve(formulas(variables, "x", "x >= 5", reliability=reliability), budget=500)
    index = (1 - 5 / result.f) / 0.02
    assert result.feasible and 0 <= index - norm.ppf(reliability) < 0.08


@pytest.mark.parametrize(("rule", "is_inside"), [("<= 1", True), (">= 1", False)])
def test_sampling_corrects_for_curvature_either_way(rule, is_inside):
    variables = {name: {"range": [0, 2], "scatter": 0.1} for name in "abcd"}
    size = "a^2 + b^2 + c^2 + d^2"
    minimize = "-(a + b + c + d)" if is_inside else size
    result = solve(formulas(variables, minimize, f"{size} {rule}"), budget=3000)
    within = ncx2.cdf(100, 4, result.x @ result.x * 100)
    assert result.feasible and 0.00075 < (1 - within if is_inside else within) <= 0.001


def test_a_narrow_optimum_gives_way_to_one_with_room():
    variables = {"x": {"range": [0, 10], "scatter": 0.1}}
    result = solve(formulas(variables, "x", "min(abs(x - 1) - 0.1, 6 - x) <= 0"), budget=2000)
    assert result.feasible and result.f == pytest.approx(6 + 0.309, abs=0.01)


def test_a_limit_that_breaks_on_both_sides_counts_both():
    variables = {"x": {"range": [0, 2], "scatter": 0.1}}
    tolerance = 0.1 * norm.ppf(1 - 0.0007)  # each side alone would be reliable enough
    result = solve(formulas(variables, "x", f"abs(x - 1) <= {tolerance}"), budget=500)
    assert not result.feasible and "gives the nearest" in result.warnings[0]
    assert result.verdict.probability_broken == pytest.approx([0.0014], rel=0.15)


def test_a_fixed_load_and_a_size_in_steps_may_scatter():
    variables = {
        "load": {"range": [100, 100], "scatter": 10},
        "t": {"range": [1, 20], "step": 0.5, "scatter": 0.1},
    }
    # 10 t − load has a deviation of √101, and 3.09 of those are 31.1.
    assert solve(formulas(variables, "t", "load <= 10 * t"), budget=500).x.tolist() == [100, 13.5]


def test_only_scatter_takes_a_call_outside_the_bounds_and_none_is_screened():
    variables = {
        "w": {"range": [1.05, 4], "scatter": "1%"},
        "h": {"range": [0.2, 4], "scatter": 0.02},
    }
    problem, calls = beam(variables=variables, reliability=0.99)
    result = solve(problem, budget=200)
    assert result.feasible and result.x[0] == pytest.approx(1.05)
    assert 1.05 * 0.95 < min(each["w"] for each in calls) < 1.05
    assert all(each["h"] <= 2 * each["w"] for each in calls)
    w, h = (result.x + np.random.default_rng(0).normal(size=(10**6, 2)) * [0.0105, 0.02]).T
    assert 0.007 < (16 / (w * h**3) > 2).mean() <= 0.01


def test_a_killed_run_resumes_to_the_same_bits():
    def attempt(journal, before=lambda number: None):
        variables = {name: {"range": [-2, 2], "scatter": 0.05} for name in "ab"}
        model = Licensed(before=before, variables=variables, reliability=0.99)
        plan = RunPlan(problem=model.problem, method=Method.named("auto"), budget=90)
        return run(replace(plan, execution=ExecutionOptions(journal=journal))), len(model.calls)

    def die(number):
        if number == 50:
            raise Killed

    whole, calls = attempt(Memory())
    with pytest.raises(Killed):
        attempt(journal := Memory(), die)
    resumed, later = attempt(journal)
    assert bits(resumed) == bits(whole) and later <= calls - 49 and whole.feasible


@pytest.mark.parametrize("noisy", [True, None])
def test_noise_and_scatter_together(noisy):
    problem, calls = bowl(size=0.02, noisy=noisy, scatter=0.05, reliability=0.99)
    result = solve(problem, budget=1500)
    index = (1 - result.x.sum()) / (0.05 * 2**0.5)
    assert result.feasible and norm.ppf(0.99) <= index < 3.2 and len(calls) <= 1500
    assert result.f_error > 0 and result.verdict.probability_broken[0] < 0.01


@pytest.mark.parametrize("budget", [1, 3])
def test_too_small_a_budget_shows_no_reliability(budget):
    problem, _ = bowl(size=0, scatter=0.05, reliability=0.99, start=[0, 0])
    result = solve(problem, budget=budget)
    assert not result.feasible and "too few evaluations" in result.warnings[0]


def test_scatter_without_a_reliability_is_not_ignored_in_silence():
    assert "no reliability" in solve(bowl(size=0, scatter="1%")[0], budget=20).warnings[0]


def test_a_share_of_zero_is_no_scatter():
    variables = {"x": {"range": [0, 1], "scatter": "5%"}}
    result = solve(formulas(variables, "x", "x <= 0.5"), budget=200)
    assert result.feasible and result.f == 0 and result.verdict.probability_broken == [0]


def test_no_reliability_is_shown_where_the_model_fails_for_every_made_part():
    def evaluate(x):
        return (x[0], [x[0] - 5]) if x[1] == 1 else (np.nan, [np.nan])

    bounds = [(0, 9), (1, 1)]
    problem = Problem("p", bounds, evaluate=evaluate, scatter={1: 0.1}, reliability=0.9)
    result = solve(problem, budget=100)
    assert not result.feasible and any("failed for some parts" in w for w in result.warnings)
