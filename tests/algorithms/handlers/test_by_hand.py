"""Each handler on a few points, against its publication's equations worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import InputError
from support.searches import handler, points

# Two feasible points, then violations of (1, 0) and (2, 4).
FOUR = points([4, 8, 0, 2], [[0, -1], [-3, 0], [1, -2], [2, 4]])


def order(name, population, **arguments):
    return handler(name, constraints=2, **arguments).search.order(population).tolist()


def keys(name, population=FOUR, constraints=2, **arguments):
    return handler(name, constraints=constraints, **arguments).keys(population).tolist()


def test_debs_rules_put_feasible_points_first_and_then_the_least_violating():
    assert order("feasibility", points([1, 9, 5, 0], [[2, 0], [0, 0], [0, 0], [1, 2]])) == [
        2,
        1,
        0,
        3,
    ]


def test_scales_normalise_violations_unless_that_is_switched_off():
    pair = points([0, 0], [[50, 0], [0, 1]])
    assert order("feasibility", pair, scales=[100, 1]) == [0, 1]
    assert order("feasibility", pair, scales=[100, 1], normalise=False) == [1, 0]


def test_over_penalty_ranks_by_squared_violations():
    # 3 against 2 + 2, but 9 against 4 + 4.
    pair = points([0, 0], [[3, 0], [2, 2]])
    assert (order("feasibility", pair), order("over-penalty", pair)) == ([0, 1], [1, 0])


def test_competitive_ranking_weighs_two_ranks_in_which_ties_share_the_lower():
    by_objective, by_violation = np.array([2, 3, 0, 1]), np.array([0, 0, 2, 3])
    assert keys("competitive-ranking") == approx(0.45 * by_objective + 0.55 * by_violation)


def test_stochastic_ranking_at_its_extremes_follows_one_criterion():
    assert order("stochastic-ranking", FOUR, pf=0) == [0, 1, 2, 3]
    assert order("stochastic-ranking", FOUR, pf=1) == [2, 3, 0, 1]


def test_the_death_penalty_ties_every_infeasible_point():
    first, second, near, far = keys("death-penalty")
    assert (first, second) == (4, 8)
    assert near == far > 1e300


def test_a_static_penalty_takes_one_weight_or_one_for_each_constraint():
    assert keys("static-penalty", weight=10) == [4, 8, 10, 62]
    assert keys("static-penalty", weight=[10, 1], power=2) == [4, 8, 10, 2 + 40 + 16]
    assert keys("static-penalty", points([1], h=[-3]), 1, weight=2) == [7]
    with pytest.raises(InputError, match="lists 3 values, but the problem has 2"):
        keys("static-penalty", weight=[1, 2, 3])


def test_powell_and_skolnick_put_the_best_infeasible_point_just_behind_the_worst_feasible():
    found = keys("powell-skolnick")  # penalised: 1 and 8
    assert found == approx([4, 8, 8, 15])
    assert found[2] > found[1]


@pytest.mark.parametrize(
    ("schedule", "start", "stop", "weight"),
    [("linear", 10, 50, 30), ("exponential", 10, 34, 14), ("exponential", 34, 10, 30)],
)
def test_a_scheduled_weight_half_way(schedule, start, stop, weight):
    found = keys("scheduled-penalty", spent=50, schedule=schedule, start=start, stop=stop)
    assert found[2] == approx(weight)


def test_the_dynamic_penalty_in_the_sixth_generation():
    dynamic = handler("dynamic-penalty", constraints=2)
    dynamic.search.generation = 5
    assert dynamic.keys(FOUR).tolist() == [4, 8, 9, 2 + 9 * 20]


@pytest.mark.parametrize(
    ("settings", "weight"),
    [
        ({"ratio": 0.4}, 1010),
        ({"ratio": 0.5}, 990),
        ({"ratio": 0.4, "step": 5, "relative_step": False}, 1005),
        ({"step": 5000, "relative_step": False}, 0),
        ({"interval": 2}, 1000),
    ],
)
def test_the_ratio_weight_rises_only_above_its_infeasible_share(settings, weight):
    ratio = handler("ratio-penalty", constraints=2, **settings)
    ratio.search.generation = 1
    ratio.adapt(FOUR)
    assert ratio.keys(FOUR)[2] == approx(weight)


def test_bean_and_alouanes_weight_moves_after_a_streak():
    bean, weights = handler("bean-alouane", constraints=2, streak=2, weight=8), []
    for _ in range(6):
        bean.adapt(FOUR)  # the third point is the best under a weight below 4
        weights.append(bean.current_weight())
    assert weights == [8, 4, 2, 2, 6, 6]


@pytest.mark.parametrize(("rule", "wins"), [("max", False), ("mean", False), ("min", True)])
def test_self_adaptive_points_meet_under_one_of_their_two_weights(rule, wins):
    # 0 + W·1 against 3, where the weights are 2 and 6.
    pair = points([0, 3], [1, 0], x=[[0.5, 2], [0.5, 6]])
    duel = handler("self-adaptive-penalty", pair_weight=rule).duel
    assert duel(pair, np.array([0]), np.array([1])).tolist() == [wins]


def test_a_vector_of_self_adaptive_weights_has_a_gene_for_each_constraint():
    vector = handler("self-adaptive-penalty", constraints=2, weight_vector=True)
    assert vector.search.space.dimension == 3
    assert vector.keys(points([0, 0], [[1, 0], [0, 3]], x=[[0, 10, 1]] * 2)).tolist() == [1, 0]


def test_apm_weighs_each_constraint_by_its_mean_violation():
    # The mean f is 3.5, and the mean violations are 0.75 and 1.
    first, second = 3.5 * 0.75 / 1.5625, 3.5 / 1.5625
    assert keys("apm") == approx([4, 8, 3.5 + first, 3.5 + 2 * first + 4 * second])


def test_tessemas_distance_and_two_penalties():
    # Scaled objectives are 0.5, 1, 0 and 0.25, violations 0.25 and 1, and half are feasible.
    expected = [0.5, 1, 0.25 + 0.5 * 0.25, math.hypot(0.25, 1) + 0.5 * 1 + 0.5 * 0.25]
    assert keys("adaptive-distance") == approx(expected)
    # With no feasible point the violation alone counts.
    assert keys("adaptive-distance", points([0, 9], [[4, 0], [1, 0]])) == [0.5, 0.125]


@pytest.mark.parametrize("shift", [0, -100])
def test_farmani_and_wright_lift_the_worst_infeasible_point_to_the_highest(shift):
    # B has f = 4, W has 2 and H has 8. The third point is a quarter as infeasible as W.
    shifted = points(FOUR.objective + shift, FOUR.g)
    once = shift + 0.25 * (4 - 2)
    twice = once + 4 * abs(once / (4 + shift)) * math.expm1(0.5) / math.expm1(2)
    assert keys("farmani-wright", shifted) == approx([4 + shift, 8 + shift, twice, 8 + shift])


def test_epsilon_starts_a_fifth_down_the_population_and_falls_to_0():
    epsilon, levels = handler("epsilon"), []
    ten = points(range(10), [9, 8, 7, 6, 5, 4, 3, 32, 0, 1][::-1])
    for spent in (0, 10, 20, 60):
        epsilon.search._counts.evaluations = spent
        epsilon.adapt(ten)
        levels.append(epsilon.level)
    assert levels == approx([1, 1 / 32, 0, 0])
    epsilon.level = 1.5
    assert epsilon.search.order(points([3, 2, 1, 0], [0, 1.5, 5, 2])).tolist() == [1, 0, 3, 2]


def test_epsilon_may_start_at_a_mean_and_fall_to_a_target():
    settings = {"epsilon_rank": 0.75, "epsilon_until": 1, "epsilon_power": 1}
    epsilon, levels = handler("epsilon", epsilon_mean=True, epsilon_target=0.01, **settings), []
    for spent in (0, 50, 95):
        epsilon.search._counts.evaluations = spent
        epsilon.adapt(points(range(4), [1, 9, 2, 50]))
        levels.append(epsilon.level)
    assert levels == approx([4, 1, 0.01])  # 4 × 0.05² is the target, so the power is 2


# These toss coins.
UNEVEN = {"stochastic-ranking", "comoga", "dominance-tournament"}


@pytest.mark.parametrize("name", sorted(set(catalogue().handlers) - UNEVEN))
def test_two_points_in_either_order_have_the_same_winner(name):
    rng = np.random.default_rng(1)
    for _ in range(50):
        pair = points(rng.normal(size=2), rng.normal(size=(2, 2)), x=rng.random((2, 2)))
        chosen = handler(name, constraints=2)
        forth = chosen.search.keys(pair)
        back = chosen.search.keys(pair.take(np.array([1, 0])))
        assert forth.tolist() == approx(back[::-1].tolist())


@pytest.mark.parametrize("name", ["feasibility", "epsilon", "static-penalty", "death-penalty"])
def test_the_short_cut_for_selection_agrees_with_the_keys(name):
    rng = np.random.default_rng(2)
    trials, parents = (
        points(rng.integers(3, size=99), rng.integers(-1, 2, (99, 2)), x=[mark] * 99)
        for mark in (1, 0)
    )
    chosen = handler(name, constraints=2)
    both = chosen.keys(trials.join(parents))
    chosen.select(trials, parents)
    assert (parents.x[:, 0] == 1).tolist() == (both[:99] <= both[99:]).tolist()
