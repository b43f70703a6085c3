"""Lagrange multipliers from slopes: ∇f + Σ λ ∇c = 0, with λ ≥ 0 for an inequality.

Easing limit c by δ gains λδ, to first order (Fiacco 1983). Where the active slopes are linearly
dependent, λ may range over a polytope (Gauvin 1977), and then no single value is the price.
"""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog, lsq_linear

from feasilab.algorithms.explanation.frame import Frame, finite, lengths
from feasilab.algorithms.explanation.subject import Goal
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector

DEPENDENT = 1e-7
"""Unit slopes are dependent if a singular value is below this share of the largest."""

Place = tuple[int, int]
"""A constraint's column and 0, or a variable and −1 or 1 for its lower or upper bound."""


class Balance:
    """The limits that are active at a frame's origin, with their multipliers.

    Each limit's slope is scaled to length 1, so a multiplier is in the objective's units.
    """

    def __init__(
        self, goal: Goal, frame: Frame, values: Vector, slopes: Matrix, near: float
    ) -> None:
        self._slopes, sizes = finite(slopes), lengths(slopes)
        with np.errstate(invalid="ignore"):
            is_near = np.abs(values - goal.high) <= near * sizes
        is_near = (is_near | (goal.is_hard & goal.is_equality)) & (goal.weights > 0)
        self.is_flat = is_near & (sizes == 0)
        """The constraints at their limits that only steps and choices move."""
        self._rows: Indices = np.flatnonzero(is_near & (sizes > 0))
        is_paid = ~is_near & ~goal.is_hard & (goal.breaches(values[None])[0] > 0)
        self.soft_rates = np.where(is_paid, np.where(values < 0, -1, 1) * goal.weights, 0)
        """What each soft constraint that is broken adds to the objective for each unit."""
        self.is_used = is_near | is_paid | (np.arange(len(values)) == 0)
        ends = [(k, -1) for k in np.flatnonzero(frame.low >= -near)]
        ends += [(k, 1) for k in np.flatnonzero(frame.high <= near)]
        self.places = [(int(row), 0) for row in self._rows]
        self.places += [(int(frame.columns[k]), side) for k, side in ends]
        self.sizes = np.array([*sizes[self._rows], *(frame.rates[k] for k, _ in ends)])
        self._walls = np.zeros((len(ends), len(frame.columns)))
        for wall, (k, side) in zip(self._walls, ends, strict=True):
            wall[k] = side
        self._high = np.append(goal.weights[self._rows], [np.inf] * len(ends)) * self.sizes
        is_equality = np.append(goal.is_equality[self._rows], [False] * len(ends)).astype(bool)
        self._low = np.where(is_equality, -self._high, 0)
        self._normals = self._normals_of(self._slopes)
        self.found, self.imbalance = self._solved(self._slopes)

    @property
    def is_singular(self) -> bool:
        return np.linalg.matrix_rank(self._normals, 1e-5) < len(self._normals)

    def ranges(self, scale: float) -> dict[Place, tuple[float, float]]:
        """The least and the most that each multiplier could be. `scale` is the objective's size."""
        found, low, high = (each / (scale or 1) for each in (self.found, self._low, self._high))
        ends = _ranges(found, self._normals, low, high) * (scale or 1)
        return dict(zip(self.places, map(tuple, ends.tolist()), strict=True))

    def spreads(self, errors: Matrix) -> Vector:
        """The standard error of each multiplier, given draws of the errors of the slopes."""
        draws = np.array([self._solved(self._slopes + each, self.found > 0)[0] for each in errors])
        return np.sqrt(((draws - self.found) ** 2).mean(axis=0))

    def lagrangian(self, slopes: Matrix) -> Matrix:
        """For each draw of the slopes, that of the objective plus the priced constraints."""
        weights = self._objective_weights.copy()
        weights[self._rows] = (self.found / self.sizes)[: len(self._rows)]
        return weights @ slopes

    @property
    def _objective_weights(self) -> Vector:
        return self.soft_rates + (np.arange(len(self.soft_rates)) == 0)

    def _normals_of(self, slopes: Matrix) -> Matrix:
        return np.vstack([slopes[self._rows] / self.sizes[: len(self._rows), None], self._walls])

    def _solved(self, slopes: Matrix, may_be_negative: Mask | bool = False) -> tuple[Vector, float]:
        low = np.where(may_be_negative, -np.inf, self._low)
        slope = self._objective_weights @ slopes
        return _multipliers(slope, self._normals_of(slopes), low, self._high)


def _multipliers(slope: Vector, normals: Matrix, low: Vector, high: Vector) -> tuple[Vector, float]:
    """Those within `low` and `high` that balance the objective's slope best, and what is left."""
    if not len(normals):
        return np.empty(0), float(np.linalg.norm(slope))
    found = lsq_linear(normals.T, -slope, (low, high), method="bvls", tol=1e-13).x
    return found.clip(low, high), float(np.linalg.norm(slope + found @ normals))


def _ranges(found: Vector, normals: Matrix, low: Vector, high: Vector) -> Matrix:
    """For each multiplier, its least and most among all that balance the slope as well."""
    ends = np.column_stack([found, found])
    free = null_space(normals.T, DEPENDENT) if len(normals) else np.empty((0, 0))
    free[np.abs(free) < 1e-6] = 0
    room = np.concatenate([found - low, high - found])
    rows, room = np.vstack([-free, free])[np.isfinite(room)], room[np.isfinite(room)]
    for k in np.flatnonzero(free.any(axis=1)):
        for end, side in enumerate((1, -1)):
            best = linprog(side * free[k], rows, room, bounds=(-1e3, 1e3))
            ends[k, end] += free[k] @ best.x if best.success else -side * np.inf
    return ends
