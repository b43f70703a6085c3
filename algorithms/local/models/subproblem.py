"""The best point of the models within a trust region, by compiled SQP."""

import numpy as np

from feasilab.algorithms.local.models.radial_basis import predict
from feasilab.algorithms.local.quadratic_program import solve_program, update_root
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

STIFFNESS = 1e4
"""The price of the worst violation, where the region holds no point that satisfies every row."""
ITERATIONS = 30


@jit
def minimise(
    points: Matrix,
    reach: float,
    coefficients: Matrix,
    margins: Vector,
    walls: Matrix,
    lower: Vector,
    upper: Vector,
    start: Vector,
) -> tuple[Vector, Vector]:
    """Minimise model 0 with each other model + its margin ≤ 0. Also return their multipliers.

    `lower` and `upper` limit walls @ z, and then z itself. A last variable t ≥ 0 relaxes all the
    models alike, so that each quadratic program has a solution.
    """
    n, m, w = len(start), len(margins), len(walls)
    z, trial = start.copy(), start.copy()
    values, slopes = predict(points, reach, coefficients, z)
    rows, root = np.zeros((m + w, n + 1)), np.zeros((n + 1, n + 1))
    low, high = np.full(m + w + n + 1, -np.inf), np.full(m + w + n + 1, np.inf)
    for j in range(n):
        root[j, j] = 2.0
        for i in range(w):
            rows[m + i, j] = walls[i, j]
    slope, root[n, n], low[-1] = np.full(n + 1, STIFFNESS), STIFFNESS**-0.5, 0.0
    multipliers, price = np.zeros(len(low)), 0.0
    for _ in range(ITERATIONS + n):
        for j in range(n):
            slope[j] = slopes[0, j]
            for i in range(m):
                rows[i, j] = slopes[1 + i, j]
        for i in range(m):
            rows[i, n], high[i] = -1.0, -values[1 + i] - margins[i]
        used = np.dot(walls, z, np.empty(w))
        for i in range(w + n):
            place = used[i] if i < w else z[i - w]
            low[m + i], high[m + i] = min(lower[i] - place, 0.0), max(upper[i] - place, 0.0)
        step, multipliers, _ = solve_program(root, slope, rows, low, high)
        total = 0.0
        for i in range(m):
            total += multipliers[i]
        price = max(1.5 * total, (price + 1.5 * total) / 3)
        worst = _worst(values, margins)
        gain = price * (worst - max(step[n], 0.0)) - np.dot(slopes[0], step[:n])
        if not gain > 1e-11:
            break
        share, before = 1.0, values[0] + price * worst
        while True:
            for j in range(n):
                trial[j] = min(max(z[j] + share * step[j], lower[w + j]), upper[w + j])
            new_values, new_slopes = predict(points, reach, coefficients, trial)
            after = new_values[0] + price * _worst(new_values, margins)
            if after <= before - 0.01 * share * gain:
                break
            share *= 0.35
            if share < 1e-4:
                return z, multipliers[:m]
        change = np.zeros(n + 1)
        for i in range(m + 1):
            weight = multipliers[i - 1] if i else 1.0
            for j in range(n):
                change[j] += weight * (new_slopes[i, j] - slopes[i, j])
        # B·step follows from the program's own condition for a minimum.
        pull = np.dot(multipliers[: m + w], rows, np.empty(n + 1))
        for j in range(n):
            pull[j] = -share * (pull[j] + multipliers[m + w + j] + slope[j])
            step[j], z[j] = share * step[j], trial[j]
        step[n] = pull[n] = 0.0
        update_root(root, step, change, pull)
        values, slopes = new_values, new_slopes
    return z, multipliers[:m]


@jit_in_place
def _worst(values: Vector, margins: Vector) -> float:
    worst = 0.0
    for i in range(len(margins)):
        worst = max(worst, values[1 + i] + margins[i])
    return worst
