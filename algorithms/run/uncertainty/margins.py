"""What a search adds to each inequality, so that meeting it means being reliable."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feasilab.algorithms.local.reliability import axes, rises
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.variables.scatter import Scatter

MOST_NUMBERS = 2_000_000
UNDEFINED = 1e6
"""Times 1 + |g|: the margin of a constraint that has no value for some made parts."""


@dataclass(frozen=True)
class FirstOrder:
    """The rise of each constraint over β standard deviations, from two values for each variable."""

    scatter: Scatter
    index: float
    inequalities: Callable[[Matrix], Matrix]
    """At any points."""
    columns: Mask | None = None
    """The constraints that it knows, if not all."""

    def __call__(self, points: Matrix, g: Matrix) -> Matrix:
        scattered, n = self.scatter.columns, points.shape[1]
        moves = np.zeros((2 * len(scattered), n))
        moves[:, scattered] = axes(len(scattered), self.index)
        known = np.ones(g.shape[1], bool) if self.columns is None else self.columns
        margins = np.zeros(g.shape)
        rows = np.flatnonzero((g[:, known] < np.inf).all(axis=1))
        size = max(MOST_NUMBERS // (len(moves) * (n + g.shape[1])), 1)
        for some in np.split(rows, range(size, len(rows), size)) if len(rows) else ():
            made = points[some, None] + moves * self.scatter.deviations(points[some])[:, None]
            values = self.inequalities(made.reshape(-1, n)).reshape(len(some), len(moves), -1)
            with np.errstate(invalid="ignore"):
                margins[some] = rises(values, g[some])
        large = UNDEFINED * (1 + np.abs(np.nan_to_num(g, posinf=0, neginf=0)))
        return np.where(known, np.where(np.isfinite(margins), margins, large), 0.0)


@dataclass(frozen=True)
class Corrected:
    """A first-order margin, if there is one, and what sampling at one design added to it."""

    first_order: FirstOrder | None
    design: Vector
    offsets: Vector
    slopes: Matrix

    def __call__(self, points: Matrix, g: Matrix) -> Matrix:
        # The slopes hold only near the design, so they may change an offset by half at most.
        room = np.abs(self.offsets) / 2 + 1e-300
        with np.errstate(over="ignore"):
            own = self.offsets + room * np.tanh((points - self.design) @ self.slopes.T / room)
        return own + self.first_order(points, g) if self.first_order else own
