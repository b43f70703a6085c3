"""The numerical parts of the local searches, against calculus and SciPy."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from feasilab.algorithms.local import cached_search
from feasilab.algorithms.local.curvature import Dense, Diagonal
from feasilab.algorithms.local.models.radial_basis import fit, warp
from feasilab.algorithms.local.noise import reach_for_noise
from feasilab.algorithms.local.quadratic_program import solve_program, update_root
from feasilab.problems import Problem
from support.searches import parts


def program(seed, n=6, m=9):
    """Rows that hold at one point: an equality, a band, and inequalities. Then bounds."""
    rng = np.random.default_rng(seed)
    rows, inside = rng.normal(size=(m, n)), rng.uniform(-1, 1, n)
    high = rows @ inside + np.append(0, rng.random(m - 1))
    low = np.append(rows[:2] @ inside, np.full(m - 2, -np.inf))
    return 5 * rng.normal(size=n), rows, np.append(low, [-1] * n), np.append(high, [1] * n)


@pytest.mark.parametrize("seed", range(8))
def test_a_quadratic_program_has_scipys_solution_and_its_multipliers_balance(seed):
    slope, rows, low, high = program(seed)
    root = np.random.default_rng(seed).normal(size=(6, 6)) + 3 * np.eye(6)
    curvature, every = np.linalg.inv(root.T @ root), np.vstack((rows, np.eye(6)))
    x, multipliers, holds = solve_program(root, slope, rows, low, high)
    limits = [LinearConstraint(every[s], low[s], high[s]) for s in (slice(1), slice(1, None))]
    theirs = minimize(
        lambda x: x @ (slope + curvature @ x / 2), 0 * x, constraints=limits, tol=1e-12
    )
    assert holds and x == pytest.approx(theirs.x, abs=1e-5)
    assert slope + curvature @ x + multipliers @ every == pytest.approx(0, abs=1e-9)


def test_the_diagonal_step_is_the_dense_one_at_equal_curvature():
    slope, rows, low, high = program(1)
    dense, diagonal = (
        kind(6).step(np.vstack((slope, rows)), low, high) for kind in (Dense, Diagonal)
    )
    assert diagonal[0] == pytest.approx(dense[0], abs=1e-5)


def test_constraints_that_cannot_hold_are_mended_as_far_as_the_bounds_allow():
    step, _, mended = Dense(1).step(np.array([[0.0], [1]]), np.array([4.0, -1]), np.array([9.0, 1]))
    assert (step[0], mended) == pytest.approx((1, 0.25))


def test_the_updated_curvature_meets_the_secant_equation():
    root, step, change = np.eye(2), np.array([1.0, 2]), np.array([3.0, 1])
    update_root(root, step, change, step)
    assert root.T @ root @ change == pytest.approx(step)


@pytest.mark.parametrize(
    ("function", "accuracy"),
    [
        (lambda z: 2 + z @ [1, -3, 2], 1e-6),
        (lambda z: z[:, 0] * z[:, 1] + 50 * z[:, 2] ** 2, 1e-3),
        (lambda z: np.exp(z @ [4, 2, -3]) - 1, 0.1),
    ],
)
def test_models_predict_planes_quadratics_and_exponentials(function, accuracy):
    z = np.random.default_rng(1).uniform(-1, 1, (17, 3))
    z = np.vstack(([0, 0, 0], z[np.linalg.norm(z, axis=1).argsort()]))
    models, new = fit(z, function(z)[:, None]), np.array([0.3, 0.2, 0.1])
    assert models.at(new)[0] == pytest.approx(warp(function(new[None]), models.bends), rel=accuracy)


@pytest.mark.parametrize(
    ("decimals", "least", "most"), [(17, 0, 0), (8, 1e-4, 3e-3), (3, 5e-3, 0.03)]
)
def test_differences_widen_with_the_noise(decimals, least, most):
    wave = Problem("wave", [(0, 1)] * 3, lambda x: round(np.sin(x.sum() / 2), decimals))
    search = parts("auto", problem=wave)[0].search
    assert least <= reach_for_noise(search, search.evaluate(search.sample(3))) <= most


def test_a_memory_that_is_full_keeps_its_newer_half(monkeypatch):
    monkeypatch.setattr(cached_search, "MOST_NUMBERS", 19)
    search = cached_search.CachedSearch(
        parts("auto", problem=Problem("p", [(0, 99)], sum))[0].search
    )
    for x in (*range(20), 15, 19, 3):
        assert search.evaluate(np.array([[x]])).objective[0] == x
    assert search.evaluations == 21
