"""Crossover and mutation: by hand, by distribution, and against plain twins."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from feasilab.algorithms.engines.es.self_adaptation import Breeder, growth
from feasilab.algorithms.engines.genetic import bit_strings, crossover, mutation
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels import draws
from feasilab.algorithms.kernels.draws import new_state
from feasilab.algorithms.operators.differential import rand_1

WIDE = np.full(2, -1e9), np.full(2, 1e9)


def pairs(first, second, count=4000):
    return np.tile(np.array([first, second], float), (count, 1))


def follows(sample, distribution):
    return stats.kstest(sample, distribution).pvalue > 1e-3


def test_bulk_draws_are_the_single_draws_and_follow_their_laws():
    for fill, single, law in (
        (draws.fill_units, draws.uniform, "uniform"),
        (draws.fill_normal, draws.normal, "norm"),
    ):
        numbers, state = np.empty(50_000), new_state(3)
        fill(new_state(3), numbers)
        assert numbers.tolist() == [single(state) for _ in numbers]
        assert follows(numbers, law)


@pytest.mark.parametrize(
    ("u", "room", "eta", "factor"),
    [
        (0.125, math.inf, 1, 0.5),
        (0.875, math.inf, 1, 2),
        (1 / 16, math.inf, 2, 0.5),
        (1 / 7, 2, 1, 0.5),  # α = 2 − 2⁻² = 1.75
        (1, 3, 2, 3),  # the largest draw reaches the bound
    ],
)
def test_the_spread_of_sbx(u, room, eta, factor):
    assert crossover.spread_factor(float(u), float(room), float(eta)) == approx(factor)


def test_sbx_crosses_half_the_variables_and_keeps_each_child_on_its_parents_side():
    x = pairs([1, 1], [3, 3])
    crossover.sbx(x, *WIDE, 1.0, 1.0, new_state(1))
    first, second = x[::2], x[1::2]
    assert first + second == approx(4) and (first <= second).all()
    spread = ((second - first) / 2)[first != 1]
    assert len(spread) / first.size == approx(0.5, abs=0.02)
    assert follows(spread, lambda b: np.where(b <= 1, b**2 / 2, 1 - 1 / (2 * b**2)))


def test_line_sbx_and_arithmetic_crossover_stay_on_the_parents_line():
    line, between = pairs([0, 0], [1, 2]), pairs([0, 0], [1, 2])
    crossover.line_sbx(line, *WIDE, 1.0, 1.0, new_state(1))
    crossover.arithmetic(between, *WIDE, 1.0, new_state(1))
    assert line[:, 1] == approx(2 * line[:, 0]) and line.min() < -1
    assert between[:, 1] == approx(2 * between[:, 0]) and follows(between[::2, 0], "uniform")


def test_blx_is_uniform_to_alpha_past_either_parent():
    x = pairs([1, 1], [3, 3])
    crossover.blx(x, *WIDE, 1.0, 0.5, new_state(1))
    assert follows(x.ravel(), stats.uniform(0, 4).cdf)


def test_uniform_crossover_swaps_half_the_genes_of_the_pairs_that_it_crosses():
    x = pairs([0, 0], [1, 1])
    crossover.swap_genes(x, 0.5, new_state(1))
    assert (x[::2] + x[1::2] == 1).all() and x[::2].mean() == approx(0.25, abs=0.02)


def test_undx_spreads_along_the_parents_line_and_across_it_by_the_third_parent():
    x = pairs([0, 0], [2, 0])
    crossover.undx(x, np.array([[7.0, 3.0]]), *WIDE, 1.0, new_state(1), np.empty(2))
    assert follows(x[::2, 0], stats.norm(1, 0.5 * 2).cdf)
    assert follows(x[::2, 1], stats.norm(0, 0.35 * 3 / math.sqrt(2)).cdf)


@pytest.mark.parametrize("eta", [1, 20, 100, 5000])
@pytest.mark.parametrize("margin", [0, 0.003, 0.2, 0.5])
def test_polynomial_mutation_is_debs_equation(eta, margin):
    def plain(u):
        rest = (1 - margin) ** (eta + 1)
        if u <= 0.5:
            return (2 * u + (1 - 2 * u) * rest) ** (1 / (eta + 1)) - 1
        return 1 - (2 * (1 - u) + 2 * (u - 0.5) * rest) ** (1 / (eta + 1))

    for u in np.linspace(0.001, 0.999, 41):
        assert mutation.perturbation(u, margin, eta) == approx(plain(u), abs=1e-14)


def test_gaussian_mutation_takes_its_rate_for_each_gene_or_each_point():
    for per_gene, both in ((True, 0.04), (False, 0.2)):
        x = np.zeros((10_000, 2))
        mutation.gaussian(x, *WIDE, 0.2, per_gene, np.ones(2), np.full(2, 3.0), new_state(1))
        assert (x != 0).all(axis=1).mean() == approx(both, abs=0.012)
        assert follows(x[x != 0], stats.norm(1, 3).cdf)


def test_boundary_mutation_goes_to_the_ends_of_the_feasible_points_range():
    lower, upper, x = np.empty(1), np.empty(1), np.full((99, 1), 4.0)
    known = np.array([[0.0], [2.0], [5.0], [9.0]])
    assert mutation.feasible_range(known, np.array([1.0, 0, 0, 1]), lower, upper)
    mutation.redraw(x, lower, upper, 1.0, False, True, new_state(1))
    assert set(x.ravel()) == {2, 5}


def test_gray_and_binary_codes():
    levels, box = np.arange(8.0)[:, None], (np.zeros(1), np.full(1, 7.0))
    for gray, expected in ((False, list(range(8))), (True, [0, 1, 3, 2, 6, 7, 5, 4])):
        words, back = np.empty((8, 1), np.int64), np.empty((8, 1))
        bit_strings.encode(levels, *box, 3, gray, words)
        bit_strings.decode(words, *box, 3, gray, back)
        assert words.ravel().tolist() == expected and (back == levels).all()


def test_one_point_crossover_cuts_inside_a_word():
    words = np.array([[0, 0, 0], [15, 15, 15]])
    bit_strings.swap_tails(words, 0, 5, 4)
    assert words.tolist() == [[0, 0b0111, 15], [15, 0b1000, 0]]


@pytest.mark.parametrize(("tilt", "rates"), [(0, [0.1] * 3), (0.5, [0.15, 0.1, 0.05])])
def test_bits_flip_at_their_rates(tilt, rates):
    words = np.zeros((20_000, 2), np.int64)
    bit_strings.flip(words, 3, 0.1, tilt, new_state(1))
    assert [(words >> bit & 1).mean() for bit in range(3)] == approx(rates, abs=0.006)


def test_a_de_trial_is_a_difference_of_three_other_points_or_goes_half_way_to_a_bound():
    donors, state, seen = np.array([[1.0], [10.0], [100.0], [1000.0]]), new_state(1), set()
    for _ in range(200):
        trials = np.empty((4, 1))
        rand_1(donors, np.zeros((4, 1)), np.full((4, 1), 1000.0), 0.5, 0.0, False, state, trials)
        seen.add(trials[0, 0])
    assert seen == {10 + 450, 100 + 495, 1000 - 45, (1 + 0) / 2, (1 + 1000) / 2}


@pytest.mark.parametrize(("exponential", "mean"), [(False, 1 + 4 * 0.5), (True, 2 - 0.5**4)])
def test_de_crosses_as_many_variables_as_its_variant_expects(exponential, mean):
    donors, trials = np.random.default_rng(1).random((9999, 5)), np.empty((9999, 5))
    upper = np.full((9999, 5), 9.0)
    rand_1(donors, -upper, upper, 0.7, 0.5, exponential, new_state(1), trials)
    crossed = trials != donors
    assert crossed.sum(axis=1).mean() == approx(mean, abs=0.04)
    stretches = (crossed & ~np.roll(crossed, 1, axis=1)).sum(axis=1)
    assert (stretches.max() == 1) == exponential


@pytest.mark.parametrize("exponential", [False, True])
def test_de_agrees_with_its_plain_twin(exponential):
    donors, size, n = np.random.default_rng(2).random((9, 5)), 7, 5
    trials, state = np.empty((size, n)), new_state(3)
    rand_1(donors, np.zeros((size, n)), np.ones((size, n)), 0.9, 0.6, exponential, state, trials)

    state = new_state(3)
    picks, coins = (draws.half_words(state, size * k).reshape(size, k) / 2**32 for k in (4, n))
    for i in range(size):
        rows = [i]
        for pick in picks[i, :3]:
            row = int(pick * len(donors))
            while row in rows:
                row = draws.below(state, len(donors))
            rows.append(row)
        parent, a, b, c = donors[rows]
        mutant = a + 0.9 * (b - c)
        mutant = np.select([mutant < 0, mutant > 1], [parent / 2, (parent + 1) / 2], mutant)
        order = np.roll(np.arange(n), -int(picks[i, 3] * n))
        crossed = np.r_[True, coins[i, order[1:]] < 0.6]
        wanted, chosen = parent.copy(), order[np.cumprod(crossed) > 0 if exponential else crossed]
        wanted[chosen] = mutant[chosen]
        assert trials[i] == approx(wanted)


def breed(x, step, count, **rules):
    rules = {"recombination": False, "smoothing": 1, "differential": 0} | rules
    breeder = Breeder(Space.box(np.full(4, -1e6), np.full(4, 1e6)), count, 1, **rules)
    breeder.steps[: len(x)] = step
    return breeder.offspring(np.array(x, float), np.arange(len(x)), new_state(1)), breeder.steps


def test_es_step_sizes_change_log_normally_and_then_move_the_point():
    offspring, steps = breed([[0] * 4], 2, 5000)
    # τ′ = 1/√8 and τ = 1/2.
    assert follows(np.log(steps[:, 0] / 2), stats.norm(0, math.sqrt(1 / 8 + 1 / 4)).cdf)
    assert np.cov(np.log(steps[:, :2]).T)[0, 1] == approx(1 / 8, abs=0.02)
    assert follows((offspring / steps).ravel(), "norm")
    assert breed([[0] * 4], 1e6, 99)[1].max() == 2e6 / math.sqrt(4)


def plain_offspring(x, steps, space, count, recombination, smoothing, differential, state):
    """Eqs. 1.18 to 1.21, one number at a time, on the draws that `Breeder` makes."""
    (parents, n), normals = x.shape, np.empty(2 * count * x.shape[1] + count)
    draws.fill_normal(state, normals)
    (own, noise), shared = normals[:-count].reshape(2, count, n), normals[-count:]
    mates = draws.half_words(state, count * n * recombination).astype(int) * parents >> 32
    found = np.empty((2, count, n))
    for h, j in np.ndindex(count, n):
        i = h % parents
        step = steps[i, j]
        if differential and h < parents - 1:
            value = x[i, j] + differential * (x[0, j] - x[i + 1, j])
        else:
            step = (step + steps[mates[h * n + j], j]) / 2 if recombination else step
            step *= math.exp(shared[h] / math.sqrt(2 * n) + own[h, j] / math.sqrt(2 * n**0.5))
            step = min(step, space.width[j] / math.sqrt(n))
            value = x[i, j] + step * noise[h, j]
        for retry in range(11):
            if not space.lower[j] <= value <= space.upper[j]:
                value = x[i, j] + step * draws.normal(state) if retry < 10 else x[i, j]
        found[:, h, j] = value, steps[i, j] + smoothing * (step - steps[i, j])
    return found


@pytest.mark.parametrize("rules", [(True, 1, 0), (False, 0.2, 0.85)])
@pytest.mark.parametrize("parents", [1, 7, 30])
def test_the_vectorised_es_breeds_as_the_plain_one(rules, parents):
    rng, space = np.random.default_rng(1), Space.box(np.zeros(3), np.array([1.0, 5, 0]))
    x, best = rng.random((30, 3)) * space.upper, rng.permutation(30)[:parents]
    breeder = Breeder(space, 30, 1, *rules)
    breeder.steps *= rng.random((30, 3))
    expected = plain_offspring(x[best], breeder.steps[best], space, 30, *rules, new_state(1))
    assert np.array([breeder.offspring(x, best, new_state(1)), breeder.steps]) == approx(expected)


def test_the_es_has_an_accurate_exponential():
    for y in np.linspace(-10, 10, 41):
        assert growth(y) == approx(math.exp(y), rel=1e-12)


def test_isres_moves_its_best_by_differences_and_smooths_the_others_steps():
    parents = [[0] * 4, [2] * 4, [10] * 4]
    offspring, steps = breed(parents, 1, 9, differential=0.85, smoothing=0.2)
    assert offspring[:2, 0] == approx([0 - 0.85 * 2, 2 - 0.85 * 10]) and steps[:2] == approx(1)
    assert steps[2:] == approx(1 + 0.2 * (breed(parents, 1, 9)[1][2:] - 1))
