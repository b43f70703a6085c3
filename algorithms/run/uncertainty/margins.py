"""What a search adds to each inequality, so that meeting it means being reliable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from feasilab.algorithms.local.reliability import axes, index_of, rises
from feasilab.algorithms.run.tally import Tally
from feasilab.algorithms.run.uncertainty.assessment import Assessment
from feasilab.algorithms.run.uncertainty.surveys import inequalities_at
from feasilab.problems import Problem
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.variables.scatter import Scatter

MOST_NUMBERS = 2_000_000
UNDEFINED = 1e6
"""Times 1 + |g|: the margin of a constraint that has no value for some made parts."""
TIGHT, CUSHION = 0.04, 0.015
"""In a constraint's standard deviations: a margin may be this much too wide, and is aimed so."""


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


class Margins:
    """Gives the run's judge its margins, at first and after each assessment."""

    def __init__(self, problem: Problem, tally: Tally, is_fitted: bool) -> None:
        """If the model `is_fitted`, only its free formulas have first-order margins."""
        assert problem.scatter and problem.reliability
        self._judge, self._is_fitted = tally.judge, is_fitted
        self._last: tuple[Vector, Vector] | None = None
        """The margins that the last search kept, and those that its design called for."""
        of = partial(FirstOrder, problem.scatter, index_of(problem.reliability))
        free, g = problem._free_formulas, slice(1, 1 + (problem.constraint_counts or (0, 0))[0])
        self._first_order: FirstOrder | None = None
        if not is_fitted:
            self._first_order = of(partial(inequalities_at, problem, tally))
        elif free and free.is_free[g].any():
            self._first_order = of(lambda x: free.values(x)[:, g], free.is_free[g])
        self._judge.margins = self._first_order

    def at(self, x: Vector, g: Vector) -> Vector:
        margins = self._judge.margins
        return margins(x[None], g[None])[0] if margins else np.zeros(len(g))

    def correct(self, x: Vector, g: Vector, assessment: Assessment, is_last: bool) -> None:
        """A wider margin moves the design, which changes the margin. A secant allows for that.

        The last correction must not fall short, so it aims further inside.
        """
        aims, spreads, kept = assessment.aims, assessment.spreads, self.at(x, g)
        miss = aims - kept
        if self._last and self._is_fitted:
            change, before = kept - self._last[0], self._last[1] - self._last[0]
            is_clear = np.abs(change) > TIGHT * spreads
            rates = np.where(is_clear, (before - miss) / np.where(is_clear, change, 1), 1)
            aims = kept + miss / rates.clip(0.7, 2)
        self._last = kept, assessment.aims
        cushions = CUSHION * spreads + is_last * (0.05 * spreads + 0.1 * np.abs(miss))
        self.put(x, g, aims + cushions, assessment)

    def put(self, x: Vector, g: Vector, aims: Vector, assessment: Assessment) -> None:
        """Make the margins at x these `aims`."""
        first_order, slopes = self._first_order, assessment.slopes
        if first_order:
            aims = aims - first_order(x[None], g[None])[0]
            slopes = slopes * (0 if first_order.columns is None else ~first_order.columns[:, None])
        self._judge.margins = Corrected(first_order, x, aims, slopes)
