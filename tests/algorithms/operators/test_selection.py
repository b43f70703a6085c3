import numpy as np
import pytest
from pytest import approx
from scipy import stats

from feasilab.algorithms.engines.genetic.universal_sampling import universal_sample
from feasilab.algorithms.kernels import ranks
from feasilab.algorithms.kernels.draws import new_state
from feasilab.algorithms.operators import selection
from support.searches import handler, points


def shares(rows):
    return np.bincount(rows, minlength=4) / len(rows)


def test_the_fast_sorts_agree_with_plain_ones():
    first, then = np.random.default_rng(1).integers(9, size=(2, 300)).astype(float)
    assert ranks.stable_order(first).tolist() == sorted(range(300), key=first.__getitem__)
    assert (ranks.shared_ranks(first) == stats.rankdata(first, "min") - 1).all()
    expected = stats.rankdata(10 * first + then, "min") - 1
    assert (ranks.lexicographic_ranks(first, then) == expected).all()


def test_without_replacement_the_best_wins_twice_and_the_worst_never():
    search = handler("feasibility").search
    for _ in range(20):
        winners = selection.tournament(search, points(range(10)), 10).tolist()
        assert (winners.count(0), winners.count(9)) == (2, 0)


def test_with_replacement_a_tournament_is_the_best_of_its_draws():
    search = handler("feasibility").search
    winners = selection.tournament(search, points(range(4)), 20_000, 3, True)
    assert shares(winners) == approx(np.array([37, 19, 7, 1]) / 64, abs=0.01)


def test_in_a_niche_only_near_feasible_points_meet():
    search = handler("feasibility").search
    niche = selection.Niche.within(0.1, 50, search.space, 1)
    x = [0, 0.09, 0.5, 0.9]
    winners = selection.tournament(search, points(range(4), [0, 0, 0, 1], x=x), 999, niche=niche)
    # The third has no neighbour. Being far does not save the infeasible fourth.
    assert (shares(winners) > 0.3).tolist() == [True, False, True, False]
    assert 3 not in winners


def test_rank_selection_is_linear():
    drawn = selection.linear_rank(np.array([5.0, -1e9, 7, 6]), 20_000, new_state(1))
    assert shares(drawn) == approx([0.3, 0.4, 0.1, 0.2], abs=0.01)


@pytest.mark.parametrize(
    ("scaling", "fitness"),
    [("window", [4, 3, 3, 0]), ("linear", [4, 3, 3, 0]), ("sigma", [4.5, 3.5, 3.5, 0.5])],
)
def test_roulette_draws_by_scaled_fitness(scaling, fitness):
    # The keys have mean 1.5 and deviation 1.5.
    drawn = selection.roulette(np.array([0.0, 1, 1, 4, np.inf]), 30_000, scaling, new_state(1))
    assert shares(drawn) == approx(np.array(fitness) / sum(fitness), abs=0.01)


def test_linear_scaling_gives_the_best_twice_the_mean():
    scaled = selection.scaled_fitness(np.array([0.0, 4, 4, 4]), "linear")
    assert scaled[0] / scaled.mean() == approx(2)


def test_universal_sampling_rounds_each_expectation_up_or_down():
    state = new_state(1)
    for _ in range(50):
        counts = 10 * shares(universal_sample(np.array([4.5, 0, 3, 2.5]), 10, state))
        assert counts.round().tolist() in ([5, 0, 3, 2], [4, 0, 3, 3])


def test_the_elite_is_the_best_feasible_point_and_then_the_least_violating():
    population = points([0, 9, 1, 5], [3, 0, 2, 4])
    assert sorted(selection.displaced(population, 2, False, new_state(1))) == [0, 3]
