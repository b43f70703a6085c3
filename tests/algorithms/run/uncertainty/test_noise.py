"""A noisy run ends with fresh draws, and says no more than those show."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from feasilab.algorithms import Engine, Handler, solve
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import Problem
from support.models import beam, lightest
from support.noise import LEAST, bowl, true_values


class Blind(Engine):
    def step(self, population):
        return self.search.evaluate(self.search.sample(20))


class Greedy(Handler):
    def keys(self, population):
        return population.objective + 1e3 * population.violation


@pytest.fixture
def plugins(monkeypatch):
    monkeypatch.setitem(catalogue().engines, "blind", Blind)
    monkeypatch.setitem(catalogue().handlers, "greedy", Greedy)


def fresh_draws(calls, result):
    draws = np.array(calls[-result.verdict.draws :])
    assert (draws[:, :2] == result.x).all()
    return draws[:, 2:]


@pytest.mark.parametrize(
    "method", ["auto", "de+feasibility", "runarsson-sr", "deb", "cobyla", "blind+greedy"]
)
def test_every_method_reports_the_mean_of_its_last_draws(method, plugins):
    problem, calls = bowl(noisy=True)
    result = solve(problem, method, budget=400)
    draws = fresh_draws(calls, result)
    assert len(calls) == result.evaluations == 400 and len(draws) == 100
    assert [result.f, *result.g] == pytest.approx(draws.mean(axis=0))
    assert result.f_error == pytest.approx(stats.sem(draws[:, 0]))
    assert result.feasible and true_values(result.x)[1] <= 0
    assert stats.ttest_1samp(draws[:, 1], 0, alternative="less").pvalue < 0.05
    assert result.curve.best_f[-1] == result.f and result.stopped_by == "budget"


@pytest.mark.parametrize("size", [0.1, 1e-4])
def test_auto_comes_within_the_noise_of_the_optimum(size):
    result = solve(bowl(size=size, noisy=True)[0], budget=600)
    f, g = true_values(result.x)
    assert result.feasible and g <= 0 and f < LEAST + size


def test_a_maximum_keeps_its_sign():
    rng = np.random.default_rng(0)
    problem = Problem(
        "hill",
        [(0, 4)],
        lambda x: 5 - (x[0] - 3) ** 2 + 0.1 * rng.standard_normal(),
        maximize=True,
        noisy=True,
    )
    result = solve(problem, budget=200)
    assert result.x == pytest.approx([3], abs=0.2) and result.f == pytest.approx(5, abs=0.07)


def test_a_limit_that_lucky_draws_meet_is_not_called_feasible():
    rng = np.random.default_rng(0)
    noisy = lambda x: [(x[0] - 1) ** 2 + 0.03 + 0.1 * rng.standard_normal()]  # noqa: E731
    result = solve(Problem("tight", [(-2, 3)], lambda x: x[0], noisy, noisy=True), budget=300)
    assert result.curve.violation.min() == 0 and not result.feasible
    assert result.evaluations_to_feasible is None
    assert result.x == pytest.approx([1], abs=0.3) and "gives the likeliest" in result.warnings[0]


def test_constraints_without_noise_hold_exactly_and_cost_no_margin():
    rng = np.random.default_rng(0)

    def evaluate(x):
        f = x[0] + x[1] + (x[2] - 1) ** 2 + 0.05 * rng.standard_normal()
        return f, [x[2] - 0.3], [x[0] ** 2 + x[1] ** 2 - 1]

    result = solve(Problem("ring", [(-2, 2)] * 3, evaluate=evaluate, noisy=True), budget=600)
    assert result.feasible and abs(result.h[0]) <= 1e-4 and not result.verdict.errors.any()
    assert result.x == pytest.approx([-(0.5**0.5), -(0.5**0.5), 0.3], abs=0.1)
    assert 0.299 < result.x[2] <= 0.3


def test_a_noisy_equality_holds_if_its_interval_meets_its_tolerance():
    rng = np.random.default_rng(0)
    line = lambda x: [x[0] + x[1] - 1 + 0.05 * rng.standard_normal()]  # noqa: E731
    problem = Problem("line", [(-2, 2)] * 2, lambda x: x @ x, equalities=line, noisy=True)
    result = solve(problem, budget=400)
    (width,) = result.verdict.widths
    assert width == pytest.approx(1.98 * 0.05 / 10, rel=0.25)
    assert result.feasible and abs(result.x.sum() - 1) < 2 * width


def test_steps_and_texts_are_chosen_by_their_means():
    rng = np.random.default_rng(0)

    def cost(x):
        return (x[0] - 3.2) ** 2 / 2 + [1, 0, 2][int(x[1])] + x[2] ** 2 + 0.3 * rng.normal()

    bounds = {"n": (0, 9), "metal": None, "t": (-1, 1)}
    choices = {"metal": ["iron", "tin", "zinc"]}
    problem = Problem("mixed", bounds, cost, integer=["n"], choices=choices, noisy=True)
    assert solve(problem, budget=600).x == pytest.approx([3, 1, 0], abs=0.3)


def test_a_few_points_are_each_drawn_many_times():
    rng = np.random.default_rng(0)
    cost = lambda x: [0.4, 0.0, 0.3][int(x[0])] + 0.5 * rng.standard_normal()  # noqa: E731
    result = solve(Problem("few", [(0, 2)], cost, integer=True, noisy=True), budget=600)
    assert result.x == [1] and result.evaluations == 600


def test_no_call_is_screened_or_wasted_where_the_model_fails():
    problem, calls = beam(noisy=True)
    rng, exact = np.random.default_rng(0), problem.evaluator.function

    def noisy(w, h):
        return None if w > 3 else {k: v + 0.02 * rng.normal() for k, v in exact(w, h).items()}

    problem.evaluator.function = noisy
    result = solve(problem, budget=400)
    assert all(each["h"] <= 2 * each["w"] for each in calls) and result.feasible
    assert result.x.prod() == pytest.approx(lightest(2), abs=0.05)
    assert result.outputs["mass"] == result.f and result.failed_evaluations < 20


@pytest.mark.parametrize("budget", [1, 2, 3, 5, 12])
@pytest.mark.parametrize("method", ["auto", "de+feasibility"])
def test_a_tiny_budget_is_kept_and_one_draw_shows_nothing(method, budget):
    problem, calls = bowl(noisy=True, start=[-2, -2])
    result = solve(problem, method, budget=budget)
    assert len(calls) == result.evaluations == budget
    assert result.f_error < np.inf if budget > 2 else not result.feasible and result.warnings


def test_past_evaluations_are_draws_and_never_the_answer_as_they_stand():
    lucky = {"x1": 1.0, "x2": 1.0, "f": -5.0, "g1": -1.0}
    problem, _ = bowl(noisy=True)
    result = solve(problem, budget=200, prior=[lucky])
    assert result.feasible and not result.is_from_past and result.past_evaluations == 1
    assert result.f == pytest.approx(true_values(result.x)[0], abs=3 * result.f_error)


def test_many_past_draws_spare_the_search():
    problem, calls = bowl(noisy=True)
    solve(problem, budget=600)
    prior = [dict(zip(["x1", "x2", "f", "g1"], row, strict=True)) for row in calls]
    result = solve(problem, seed=2, budget=40, prior=prior)
    assert true_values(result.x)[0] < LEAST + 0.25 and true_values(result.x)[1] < 0


@pytest.mark.parametrize(
    ("rule", "cause"),
    [({"stall": 30}, "stall"), ({"stop_at": 0.6}, "value"), ({"callback": bool}, "callback")],
)
@pytest.mark.parametrize("method", ["auto", "de+feasibility"])
def test_a_search_that_a_rule_ends_is_still_measured_afresh(method, rule, cause):
    problem, calls = bowl(noisy=True)
    result = solve(problem, method, budget=100_000, **rule)
    assert result.stopped_by == cause and len(calls) == result.evaluations < 3000
    assert result.f == pytest.approx(fresh_draws(calls, result)[:, 0].mean())


def test_a_lucky_draw_is_no_success():
    result = solve(bowl(size=1, noisy=True, best_known=-1)[0], budget=400, stop_on_success=True)
    assert result.curve.best_f.min() < -1 and not result.success
    assert any("did not bear it out" in each for each in result.warnings)


def test_copies_of_one_generator_do_not_pass_for_more_draws():
    draws = iter(np.random.default_rng(0).standard_normal(200).repeat(4).tolist())
    problem = Problem("p", [(0, 1)], lambda x: x[0] + next(draws), noisy=True)
    with ThreadPoolExecutor(1) as thread:
        result = solve(problem, "de+feasibility", budget=800, parallel=thread)
    assert "same draws" in result.warnings[0]
    assert result.f_error == pytest.approx(50**-0.5, rel=0.25)


def test_forked_processes_do_not_share_numpys_own_generator():
    draw = np.random.standard_normal
    problem = Problem("p", [(0, 1)], lambda x: x[0] + draw(), noisy=True)
    assert solve(problem, "de+feasibility", budget=800, parallel=4).warnings == ()


def test_a_noisy_problem_that_never_varies_is_pointed_out():
    result = solve(bowl(size=0, noisy=True)[0], budget=100)
    assert result.f_error == 0 and "one seed for every call" in result.warnings[0]
