import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms.engines.ants import trails
from feasilab.algorithms.kernels.draws import new_state, uniform
from feasilab.problems import Problem
from support.searches import parts, points


def ants(**settings):
    slope = Problem("slope", [(0, 1)], lambda x: x[0])
    settings = {"population": 4, "new_paths": 2, "ants": 1} | settings
    engine, _ = parts("ants+feasibility", problem=slope, **settings)
    return engine, engine.begin()


@pytest.mark.parametrize(("rule", "rows"), [("worst", {0, 2}), ("oldest", {1, 2})])
def test_new_paths_replace_by_rule(rule, rows):
    engine, _ = ants(replacement=rule)
    engine.births = np.array([5, 0, 1, 7])
    assert set(engine.doomed(points([9, 1, 8, 2]))) == rows


def test_a_replacement_tournament_never_takes_the_best_path():
    engine, _ = ants(replacement="tournament")
    assert {row for _ in range(50) for row in engine.doomed(points([9, 1, 8, 2]))} == {0, 2, 3}


def test_the_trail_term_enters_the_fitness():
    engine, _ = ants(objective_weight=2, trail_weight=3)
    engine.trails = np.array([1.0, 2, 3, 4])
    assert engine.fitness(points([5, 5, 0, 0])).objective.tolist() == [7, 4, -9, -12]


def test_the_threshold_falls_with_whichever_of_budget_and_generations_is_further():
    engine, _ = ants(ant_threshold=10)
    assert engine.threshold() == approx(10 * (1 - 4 / 100))
    engine.search.generation_limit, engine.search.generation = 10, 4
    assert engine.threshold() == approx(5)


def test_an_ant_leaves_its_improvement_as_a_trail_which_then_evaporates():
    engine, paths = ants(new_paths=0, ants=8, evaporation=0.5)
    before = paths.objective.copy()
    gain = before - engine.step(paths).objective
    assert gain.min() >= 0 < gain.max() <= 0.1
    assert engine.trails == approx(0.5 * (1 + gain))


def test_an_ant_follows_a_heading_that_helped():
    heading, improved, directions, found = (
        np.array([[0.6, 0.8]]),
        np.ones(1, bool),
        *np.empty((2, 9, 2)),
    )
    rows, reach = np.zeros(9, np.int64), np.ones(2)
    trails.stride(np.zeros((1, 2)), rows, heading, improved, reach, new_state(1), directions, found)
    assert found[:, 1] == approx(found[:, 0] * 4 / 3) and np.hypot(*found.T).max() <= 1
    assert not improved[0]


@pytest.mark.parametrize(("diffuse", "mixed"), [(False, 0), (True, 0.25)])
def test_a_random_walk_copies_entries_and_diffusion_also_blends_them(diffuse, mixed):
    x, inherited = np.empty((5000, 1)), np.empty(5000)
    trails.borrow(
        np.array([[0.0], [1]]), np.array([2.0, 4]), diffuse, 1.0, new_state(1), x, inherited
    )
    assert ((x > 0) & (x < 1)).mean() == approx(mixed, abs=0.02)
    assert inherited.mean() == approx(3, abs=0.05)


def test_new_paths_are_those_of_the_plain_crossover_and_mutation():
    x, parents = np.random.default_rng(1).random((6, 3)), np.arange(40) * 5 % 6
    reach, new, state = np.array([1.0, 2, 3]), np.empty((20, 3)), new_state(1)
    trails.recombine(x, np.ones(6), parents, 0.7, state, new, np.empty(20))
    trails.jitter(new, reach, 0.4, state)

    plain, twin = np.empty((20, 3)), new_state(1)
    for i, (first, second) in enumerate(parents.reshape(-1, 2)):
        second = second if uniform(twin) < 0.7 else first
        plain[i] = [x[first if uniform(twin) < 0.5 else second, j] for j in range(3)]
    for i, j in np.ndindex(20, 3):
        if uniform(twin) < 0.4:
            plain[i, j] += (2 * uniform(twin) - 1) * reach[j]
    assert new.tolist() == plain.tolist() and state == twin
