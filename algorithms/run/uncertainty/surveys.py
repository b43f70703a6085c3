"""The inequalities about one design: by the problem itself, or by models fitted to some calls."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.models.radial_basis import fit
from feasilab.algorithms.local.reliability import axes, design_points, near_constraints, reach_of
from feasilab.algorithms.local.smoothing.regression import regress
from feasilab.algorithms.local.smoothing.sites import Sites
from feasilab.algorithms.run.tally import Tally
from feasilab.problems import Problem
from feasilab.problems.arrays import Indices, Matrix, Vector

SIDEWAYS = 1.5
"""How far beside a design point its curvature is looked at, in standard deviations."""
APART = 0.1
ABOUT = 6
"""Times the variables that scatter: the most calls at random."""
SHORTER, SHORTENINGS = 0.8, 10


def inequalities_at(problem: Problem, tally: Tally, points: Matrix) -> Matrix:
    """Formulas are probed free of charge, and any other model is called."""
    if problem.evaluator.traits.cheap:
        tally.tracker.probes[0] += len(points)
        return problem.constraints(np.ascontiguousarray(points))[0]
    points = tally.coordinates.rounded(points)
    g = tally.call(points, are_designs=False).g
    if (free := problem._free_formulas) is None:
        return g
    # A part that is screened breaks that rule. Of the other constraints it shows nothing.
    own, is_free = free.values(points)[:, 1 : 1 + g.shape[1]], free.is_free[1 : 1 + g.shape[1]]
    return np.where(is_free, own, np.where(free.passes(points)[:, None], g, -np.inf))


class Survey:
    """By the problem itself. z holds the moves of the variables that scatter at this design."""

    is_fitted = False

    def __init__(self, problem: Problem, tally: Tally, design: Vector) -> None:
        assert problem.scatter and problem.reliability
        self._problem, self._tally, self.design = problem, tally, design
        deviations = problem.scatter.deviations(design)
        self.columns: Indices = np.flatnonzero(deviations)
        self.deviations: Vector = deviations[self.columns]
        self.reach = reach_of(problem.reliability)
        self.calls = self.failures = 0
        self.doubts: Vector | float = 0.0
        """By how much each constraint may be worse at its design point than `limits` says."""

    def points(self, z: Matrix) -> Matrix:
        points = np.tile(self.design, (len(z), 1))
        points[:, self.columns] += z * self.deviations
        return points

    def limits(self, z: Matrix) -> Matrix:
        return inequalities_at(self._problem, self._tally, self.points(z))


class _Fitted(Survey):
    is_fitted = True

    def limits(self, z: Matrix) -> Matrix:
        g, free = self._predicted(z), self._problem._free_formulas
        if free and (is_free := free.is_free[1 : 1 + g.shape[1]]).any():
            return np.where(is_free, free.values(self.points(z))[:, 1 : 1 + g.shape[1]], g)
        return g

    def _predicted(self, z: Matrix) -> Matrix:
        raise NotImplementedError

    def _call(self, z: Matrix) -> tuple[Matrix, Matrix]:
        """The moves that were made, and g there. One that would be screened is shortened."""
        free, z = self._problem._free_formulas, z.copy()
        for _ in range(SHORTENINGS if free else 0):
            assert free is not None
            z[~free.passes(self.points(z))] *= SHORTER
        points, before = self._tally.coordinates.rounded(self.points(z)), self._tally.left
        g = self._tally.call(points, are_designs=False).g.clip(-1e100)
        self.calls += before - self._tally.left
        self.failures += before - self._tally.left - int((g < np.inf).all(axis=1).sum())
        return (points - self.design)[:, self.columns] / self.deviations, g


class Interpolated(_Fitted):
    """Radial-basis models through calls on the axes, at the design points, and beside those."""

    def __init__(
        self,
        problem: Problem,
        tally: Tally,
        design: Vector,
        g: Vector,
        calls: int,
        rng: np.random.Generator,
    ) -> None:
        """`g` is that of the design. There must be a call for each variable, and one more."""
        super().__init__(problem, tally, design)
        k, self._most = len(self.columns), calls
        self._z, self._g = np.zeros((1, k)), g.clip(-1e100)[None]
        own_axes = axes(k, self.reach)
        self._add(own_axes if calls > 2 * k + 1 else own_axes[:k])
        free = problem._free_formulas
        near = near_constraints(self.limits(own_axes), self._g[0])
        near = near[~free.is_free[1 + near]] if free else near
        misses = np.zeros(len(g))
        for step in range(3 if len(near) else 0):
            z = design_points(self.limits, self.limits(own_axes), near, self.reach)
            spare = self._most - self.calls - len(near)
            if step == 1 and spare > 0:
                self._add(np.concatenate((_beside(z), self._about(z, rng)))[:spare])
                z = design_points(self.limits, self.limits(own_axes), near, self.reach)
            for point, j in zip(z, near, strict=True):
                misses[j] = self._miss_at(point, j, misses[j] if step else np.inf)
        rises = np.abs(self.limits(own_axes) - self._g[0]).max(axis=0) + 1e-300
        self.doubts = np.minimum(misses / 2, rises / 3)
        if np.linalg.matrix_rank(self._z) < k:  # every call in some direction has failed
            self.doubts = np.abs(self._g[0]) + rises

    def _about(self, points: Matrix, rng: np.random.Generator) -> Matrix:
        """Random moves where the failures lie. They show what the axes and the tangents hide."""
        count, k = ABOUT * points.shape[1], points.shape[1]
        z = np.resize(points, (count, k)) + self.reach * rng.standard_normal((count, k)) / k**0.5
        lengths = self.reach * rng.uniform(0.85, 1.3, (count, 1))
        return z * lengths / np.linalg.norm(z, axis=1, keepdims=True)

    def _miss_at(self, z: Vector, j: int, before: float) -> float:
        """Call there, and say how wrong the model was. Infinitely, if the call fails."""
        if (gap := np.linalg.norm(self._z - z, axis=1).min()) < APART:
            return 0.0
        if self.calls >= self._most:
            return before * min(gap, 1)
        expected, failures = self._models, self.failures
        self._add(z[None])
        if self.failures > failures:
            return np.inf
        return abs(self._g[-1, j] - expected.values(self._z[-1:])[0, j])

    def _add(self, z: Matrix) -> None:
        for point, g in zip(*self._call(z[: self._most - self.calls]), strict=True):
            if (g < np.inf).all() and np.linalg.norm(self._z - point, axis=1).min() > APART / 10:
                self._z, self._g = np.vstack((self._z, point)), np.vstack((self._g, g))
        order = np.argsort(np.linalg.norm(self._z, axis=1), kind="stable")
        self._models = fit(self._z[order], self._g[order])

    def _predicted(self, z: Matrix) -> Matrix:
        return self._models.values(z)


class Smoothed(_Fitted):
    """Under noise: regressions on draws all about the design. They give only the rise of g."""

    def __init__(
        self, problem: Problem, tally: Tally, design: Vector, calls: int, rng: np.random.Generator
    ) -> None:
        super().__init__(problem, tally, design)
        count = min(calls // 2 + 1, 200)
        z = rng.standard_normal((count, len(self.columns)))
        z *= self.reach / np.linalg.norm(z, axis=1, keepdims=True)
        z[::4] = 0
        z, g = self._call(np.resize(np.stack((z, -z), axis=1), (calls, z.shape[1])))
        sites = Sites.of(Population.of(z / (4 * self.reach), np.zeros(len(z)), g, g[:, :0]))
        sites = sites.take(np.flatnonzero(sites.counts))
        self.has_models = len(sites) > len(self.columns) + 1
        squares, freedom = sites.pooled(np.arange(len(sites)))
        self._models = [
            regress(sites.x, y, sites.counts, (squares[j], freedom), None)
            for j, y in enumerate(sites.means.T)
            if j and self.has_models
        ]

    def errors(self, z: Matrix, columns: Indices) -> Vector:
        """The standard error of each of those constraints' rise to its row of z."""
        moves = z / (4 * self.reach)
        variances = [
            self._models[j].variance_of_rise(u) for u, j in zip(moves, columns, strict=True)
        ]
        return np.sqrt(variances)

    def _predicted(self, z: Matrix) -> Matrix:
        return np.column_stack([each.values(z / (4 * self.reach)) for each in self._models])


def _beside(points: Matrix) -> Matrix:
    """Moves from each design point along its limit. One side of each comes before any other."""
    tangents = np.array([np.linalg.svd(each[None])[2][1:] for each in points]) * SIDEWAYS
    sides = np.stack((points[:, None] + tangents, points[:, None] - tangents))
    return sides.transpose(0, 2, 1, 3).reshape(-1, points.shape[1])
