"""Dense convex quadratic programs, by the dual method of Goldfarb and Idnani (1983).

SciPy has no solver for these alone, and the one inside its SLSQP is many times slower.

A first run of `auto` waits while this is compiled. So it has no array expressions, and `np.dot` is
given its output: each other form would take Numba some tenths of a second more.
"""

import math

import numpy as np

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

HOLDS = 1e-14
"""A row holds if it is broken by no more than this, so rows should have lengths near 1."""
ROUNDING = 1e-10
"""Rows that contradict each other by less than this are taken to agree."""


@jit
def solve_program(
    root: Matrix, slope: Vector, rows: Matrix, low: Vector, high: Vector
) -> tuple[Vector, Vector, bool]:
    """Minimise slope·x + ½ x·Bx, with rows @ x and then x itself between `low` and `high`.

    `root` is any square matrix with rootᵀ root = B⁻¹. From the free minimum, the most broken row
    is made active, and rows whose multipliers fall to 0 on the way are dropped. Returns x, the
    multipliers, which are negative at a low limit, and whether the rows can all hold.
    """
    m, n = rows.shape
    basis, triangle = root.copy(), np.empty((n, n))
    x, d, way, shift = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    np.dot(np.dot(basis, slope, d), basis, x)
    for j in range(n):
        x[j] = -x[j]
    active, count, refined = np.empty(n, np.intp), 0, False
    sides, sizes, values = np.zeros(m + n), np.zeros(m + n), np.empty(m + n)
    for _ in range(10 * (n + 10)):
        if m:
            np.dot(rows, x, values[:m])
        for j in range(n):
            values[m + j] = x[j]
        new, excess = -1, HOLDS
        for i in range(m + n):
            if sides[i] == 0 and max(values[i] - high[i], low[i] - values[i]) > excess:
                new, excess = i, max(values[i] - high[i], low[i] - values[i])
        if new < 0:
            if refined:
                return x, _signed(sizes, sides), True
            # The way from a far-off free minimum leaves rounding errors in the active rows.
            for k in range(count):
                i = active[k]
                shift[k] = values[i] - high[i] if sides[i] > 0 else low[i] - values[i]
                for j in range(k):
                    shift[k] -= triangle[k, j] * shift[j]
                shift[k] /= triangle[k, k]
                _add(x, -shift[k], basis[k])
            refined = True
            continue
        side = sides[new] = 1.0 if values[new] > high[new] else -1.0
        if new < m:
            np.dot(basis, rows[new], d)
        for k in range(n):
            d[k] = side * (d[k] if new < m else basis[k, new - m])
        while True:
            # Raising the new multiplier by t lowers the active ones by t·shift.
            leaving, partial, free = -1, np.inf, 0.0
            for k in range(count):
                shift[k] = d[k]
            for k in range(count - 1, -1, -1):
                shift[k] /= triangle[k, k]
                _add(shift[:k], -shift[k], triangle[k])
                if shift[k] > 0 and sizes[active[k]] / shift[k] < partial:
                    leaving, partial = k, sizes[active[k]] / shift[k]
            for k in range(count, n):
                free += d[k] * d[k]
            full = excess / free if free > 1e-24 * np.dot(d, d) else np.inf
            if full == np.inf and excess < ROUNDING and sizes[new] == 0:
                break
            t = min(partial, full)
            if not t < np.inf:
                return x, _signed(sizes, sides), False
            for k in range(count):
                sizes[active[k]] = max(sizes[active[k]] - t * shift[k], 0.0)
            sizes[new] += t
            if full < np.inf:
                np.dot(d[count:], basis[count:], way)
                _add(x, -t, way)
                excess -= t * free
                if full <= partial:
                    _reflect(basis[count:], d[count:], way, math.sqrt(free))
                    for k in range(count + 1):
                        triangle[count, k] = d[k]
                    active[count] = new
                    count += 1
                    break
            sides[active[leaving]] = sizes[active[leaving]] = 0.0
            count -= 1
            for k in range(leaving, count):
                active[k] = active[k + 1]
            # Without the sum, Numba would compile `_drop` once more, for the constant −1.
            _drop(triangle, basis, d, leaving + 0, count)
    return x, _signed(sizes, sides), False


@jit
def update_root(root: Matrix, step: Vector, change: Vector, pull: Vector) -> None:
    """BFGS with Powell's damping, for a `change` of slope over a `step`. `pull` is B·step."""
    known, found = np.dot(step, pull), np.dot(step, change)
    if not (known > 1e-100 and abs(found) < 1e100):
        return
    trust = 1.0 if found >= 0.2 * known else 0.8 * known / (known - found)
    found = trust * found + (1 - trust) * known
    turn = np.empty(len(step))
    for j in range(len(step)):
        damped = trust * change[j] + (1 - trust) * pull[j]
        turn[j] = pull[j] / math.sqrt(known * found) - damped / found
    moved = np.dot(root, turn, np.empty(len(step)))
    for i in range(len(step)):
        _add(root[i], moved[i], step)


@jit
def _signed(sizes: Vector, sides: Vector) -> Vector:
    for i in range(len(sizes)):
        sizes[i] *= sides[i]
    return sizes


@jit_in_place
def _add(to: Vector, factor: float, other: Vector) -> None:
    for j in range(len(to)):
        to[j] += factor * other[j]


@jit_in_place
def _reflect(basis: Matrix, d: Vector, way: Vector, length: float) -> None:
    """Householder's reflection, which gathers d in its first place. `way` is d @ basis."""
    first = -math.copysign(length, d[0])
    _add(way, -first, basis[0])
    d[0] -= first
    for k in range(len(d)):
        _add(basis[k], d[k] / (first * d[0]), way)
    d[0] = first


@jit_in_place
def _drop(triangle: Matrix, basis: Matrix, d: Vector, leaving: int, count: int) -> None:
    """Close the gap that a row of the lower `triangle` leaves, and make it triangular again."""
    for k in range(leaving, count):
        for j in range(k + 2):
            triangle[k, j] = triangle[k + 1, j]
    for k in range(leaving, count):
        length = math.hypot(triangle[k, k], triangle[k, k + 1])
        c, s = triangle[k, k] / length, triangle[k, k + 1] / length
        for i in range(k, count):
            a, b = triangle[i, k], triangle[i, k + 1]
            triangle[i, k], triangle[i, k + 1] = c * a + s * b, c * b - s * a
        d[k], d[k + 1] = c * d[k] + s * d[k + 1], c * d[k + 1] - s * d[k]
        upper, lower = basis[k], basis[k + 1]
        for j in range(len(d)):
            upper[j], lower[j] = c * upper[j] + s * lower[j], c * lower[j] - s * upper[j]
