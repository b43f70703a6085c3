"""Prices of cheap problems, against multipliers that were worked out by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from feasilab.algorithms.explanation.findings import Doubt
from support.explained import by_name, explained, problem

SQUARE = [(0, 5), (0, 5)]


def plate(length=1.0, stress=1.0):
    """The mass is 4 / t where the stress binds, so the optimum is t = 10 and w = 40."""
    return problem(
        [(2 * length, 10 * length), (10, 50), (0, 1)],
        lambda t, w, idle: 0.001 * t / length * w,
        lambda t, w, idle: [stress * (120_000 / (w * (t / length) ** 2) - 30), w - 100],
    )


@pytest.mark.parametrize(("length", "stress"), [(1, 1), (1e-6, 1e9), (1e5, 1e-7)])
def test_a_constraint_and_a_bound_have_their_prices_in_any_units(length, stress):
    found = explained(plate(length, stress), [10 * length, 40, 0.5])
    prices = {"g1": 0.4 / 30 / stress, "g2": 0, "upper x1": 0.04 / length}
    assert by_name(found, "price") == approx(prices, rel=1e-6)
    assert by_name(found, "binds") == {"g1": True, "g2": False, "upper x1": True}
    assert [each.matters for each in found.effects] == [True, True, False]
    assert found.effects[1].objective == approx(0.004)
    assert found.effects[1].slacks == approx({"g1": 0.3 * stress})


def test_limits_come_in_order_of_what_one_percent_gains_and_not_of_their_prices():
    linear = problem([(0, 1), (0, 1000)], lambda x, y: 5 * x + y, maximize=True)
    found = explained(linear, [1, 1000])
    assert [(each.name, each.price, each.gain) for each in found.limits] == [
        ("x2", approx(1), approx(10)),
        ("x1", approx(5), approx(0.05)),
    ]


@pytest.mark.parametrize("side", [1, -1])
def test_an_equality_has_a_signed_price(side):
    bowl = problem(SQUARE, lambda x, y: x**2 + y**2, None, lambda x, y: [side * (x + y - 2)])
    assert by_name(explained(bowl, [1, 1]), "price") == approx({"h1": -2 * side})


def test_a_soft_constraint_costs_its_weight_while_it_is_broken_and_less_at_its_limit():
    rules = {"soft": {0: 3, 1: 0.25}, "maximize": True}
    wishes = problem(SQUARE, lambda x, y: 2 * x + y, lambda x, y: [x - 2, y - 1], **rules)
    prices = by_name(explained(wishes, [2, 5]), "price")
    assert prices == approx({"g1": 2, "g2": 0.25, "upper x2": 0.75})


def test_a_variable_that_is_tiny_in_its_range_is_still_priced():
    wide = problem([(0, 1e6), (0, 1e6)], lambda x, y: x + 4 * y, lambda x, y: [1 - x * y])
    assert by_name(explained(wide, [2, 0.5]), "price") == approx({"g1": 2}, rel=1e-4)


def test_a_point_that_is_nearly_converged_gets_the_prices_of_the_optimum():
    bowl = problem(SQUARE, lambda x, y: x**2 + y**2, lambda x, y: [2 - x - y])
    assert by_name(explained(bowl, [1.01, 0.9901]), "price") == approx({"g1": 2}, rel=1e-5)


@pytest.mark.parametrize("offset", [0, 1e6])
def test_a_point_that_has_not_converged_gets_no_price(offset):
    bowl = problem(SQUARE, lambda x, y: offset + x**2 + y**2, lambda x, y: [2 - x - y])
    found = explained(bowl, [1.3, 0.7])
    assert (found.doubt, by_name(found, "price")) == (Doubt.NOT_CONVERGED, {"g1": None})
    assert found.further_gain == approx(0.18, rel=1e-4)


@pytest.mark.parametrize(
    ("objective", "rule"),
    [
        (lambda x, y: -x - y, lambda x, y: [np.maximum(x, y) - 1, x - 4]),
        (lambda x, y: 3 * np.abs(x - 1) - y, lambda x, y: [x + y - 2, x - 4]),
    ],
)
def test_a_kink_gets_no_price(objective, rule):
    found = explained(problem(SQUARE, objective, rule), [1, 1])
    assert (found.doubt, by_name(found, "price")) == (Doubt.KINK, {"g1": None, "g2": 0})


def test_an_endless_slope_at_a_bound_withholds_only_that_price():
    steep = problem(SQUARE, lambda x, y: np.sqrt(x) + y, lambda x, y: [1 - y])
    assert by_name(explained(steep, [0, 1]), "price") == {"g1": approx(1), "lower x1": None}


def test_a_point_next_to_failures_is_not_blamed_on_the_run():
    root = problem([(-1, 1)], lambda x: x + np.where(x < 0.25, np.nan, 0))
    assert explained(root, [0.25]).doubt is Doubt.EDGE


def test_limits_that_depend_on_each_other_get_no_price_but_the_others_do():
    twice = problem(
        [(0, 5)] * 3, lambda x, y, z: x**2 + y**2 - z, lambda x, y, z: [2 - x - y, 4 - 2 * (x + y)]
    )
    found = explained(twice, [1, 1, 5])
    assert by_name(found, "price") == {"g1": None, "g2": None, "upper x3": approx(1)}
    assert by_name(found, "doubt")["g1"] is Doubt.DEPENDENT
    assert by_name(found, "gain")["g1"] == 0


def test_the_gain_ends_where_another_limit_takes_over():
    close = problem([(0, 200)], lambda x: -x, lambda x: [x - 100, x - 100.5])
    first = explained(close, [100]).limits[0]
    assert (first.price, first.gain, first.runs_out) == (approx(1), approx(0.5), True)


def test_the_next_best_step_has_its_continuous_variables_tuned_anew():
    ribs = problem([(1, 6), (0, 9)], lambda n, h: n + h, lambda n, h: [10 - n * h], integer=[0])
    (own,) = explained(ribs, [3, 10 / 3]).alternatives
    assert (own.value, own.cost) == (4, approx(4 + 2.5 - 3 - 10 / 3))
    assert explained(ribs, [5, 2]).doubt is Doubt.NOT_CONVERGED


def test_with_steps_alone_a_limit_binds_if_it_blocks_a_better_one():
    sack = problem([(0, 9)], lambda n: -n, lambda n: [2 * n - 7, n - 8], integer=[0])
    found = explained(sack, [3])
    assert by_name(found, "binds") == {"g1": True, "g2": False}
    assert by_name(found, "price") == {"g1": None, "g2": 0}
    assert found.alternatives[0].blocked.breaches == {"g1": 1}


def test_a_function_is_never_called_outside_its_bounds_or_between_its_steps():
    def cost(n, x):
        assert (n == n.round()).all() and (n >= 1).all() and (x >= 0).all() and (x <= 1).all()
        return n - x

    found = explained(problem([(1, 4), (0, 1)], cost, integer=[0]), [1, 1])
    assert by_name(found, "price") == {"upper x2": approx(1), "lower x1": None}


def test_the_chances_under_scatter_are_the_normal_ones():
    rod = problem([(0, 10.1)], lambda x: -x, lambda x: [x - 10.2, 9.9 - x])
    found = explained(rod, [10], deviations=np.array([0.1]))
    chances = {"g1": norm.sf(2), "g2": norm.sf(1), "upper x1": norm.sf(1)}
    assert by_name(found, "probability_broken") == approx(chances, rel=0.05)


def test_when_its_time_runs_out_it_says_so():
    found = explained(plate(), [10, 40, 0.5], seconds=-1)
    assert found.doubt is Doubt.OUT_OF_TIME and set(by_name(found, "price").values()) == {None}
