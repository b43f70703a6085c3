from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest
from scipy import stats

from feasilab.algorithms.kernels.draws import GAMMA, bits, mix, new_state, shuffle
from feasilab.algorithms.operators.stochastic_sort import coin, stochastic_places


def plain_sort(order, f, penalty, heads):
    """Figure 1.1, line by line. `heads(sweep, j)` stands for u < Pf."""
    order = list(order)
    for sweep in range(len(order)):
        swapped = False
        for j in range(len(order) - 1):
            a, b = order[j], order[j + 1]
            by = f if penalty[a] == penalty[b] == 0 or heads(sweep, j) else penalty
            if by[a] > by[b]:
                order[j], order[j + 1], swapped = b, a, True
        if not swapped:
            break
    return order


def coins(first, times, pairs):
    """`coin`, run by NumPy on whole arrays."""
    keys = mix.py_func(np.uint64(first) + times.astype(np.uint64) * GAMMA)
    return coin.py_func(pairs, keys)


def twin(f, penalty, pf, seed):
    """The plain sort, with the start and the coins that the fast one draws."""
    state, count = new_state(seed), len(f)
    order = np.arange(count)
    shuffle(state, order)

    sweep, j = np.ogrid[:count, :count]
    heads = (coins(bits(state), j + 2 * sweep, j // 2) < round(pf * 2**15)).tolist()
    return plain_sort(order.tolist(), f.tolist(), penalty.tolist(), lambda k, j: heads[k][j])


def fast(f, penalty, pf, seed):
    return stochastic_places(f, penalty, pf, new_state(seed)).argsort().tolist()


@pytest.mark.parametrize("count", [1, 2, 3, 4, 7, 16, 17, 33, 200])
def test_the_wavefront_gives_the_plain_order(count):
    rng = np.random.default_rng(count)
    cases = product([0, 0.45, 1], [0, 0.1, 0.5, 1], range(1 if count > 50 else 10))
    for seed, (pf, infeasible, _) in enumerate(cases):
        f = rng.integers(0, count, count).astype(float)  # with ties
        penalty = rng.integers(1, count + 1, count) * (rng.random(count) < infeasible) * 0.5
        assert fast(f, penalty, pf, seed) == twin(f, penalty, pf, seed)


@pytest.mark.parametrize("count", [256, 257])
def test_ranks_fit_their_words_either_side_of_the_narrow_limit(count):
    f, penalty = np.random.default_rng(1).random((2, count))
    assert fast(f, penalty, 0.45, 1) == twin(f, penalty, 0.45, 1)


def test_orders_come_as_often_as_the_plain_sort_gives_them():
    f, penalty, pf, runs = np.array([3.0, 2.0, 1.0]), np.array([0.0, 1.0, 2.0]), 0.45, 8_000
    exact = Counter()
    for start, tosses in product(permutations(range(3)), product([True, False], repeat=6)):
        order = plain_sort(start, f, penalty, lambda k, j, tosses=tosses: tosses[2 * k + j])
        exact[tuple(order)] += pf ** sum(tosses) * (1 - pf) ** (6 - sum(tosses)) / 6
    state = new_state(1)
    seen = Counter(tuple(stochastic_places(f, penalty, pf, state).argsort()) for _ in range(runs))
    test = stats.chisquare([seen[each] for each in exact], [runs * p for p in exact.values()])
    assert test.pvalue > 0.001


def test_coins_are_fair_and_independent_of_their_neighbours_in_the_sort():
    heads = coins(1, *np.ogrid[:4000, :100]) < 0.45 * 2**15
    assert heads.mean() == pytest.approx(0.45, abs=0.003)
    for lag in ((0, 1), (0, 2), (0, 3), (0, 16), (1, 0), (1, 1), (2, 0), (2, 1)):
        assert abs(np.corrcoef(heads.ravel(), np.roll(heads, lag, (0, 1)).ravel())[0, 1]) < 0.007
    # The heads of one time vary as those of independent coins do.
    assert heads.sum(axis=1).var() == pytest.approx(100 * 0.45 * 0.55, rel=0.08)
