"""A front, and the archive of points from which it is thinned.

The rules are our own choice.

- A front is taken from all that the run evaluated, and not from the last population. An archive
  keeps what nothing dominates, and is halved once it passes 10,000 points, or 2,000 above two
  objectives.
- It is thinned to the setting `front_size`: by default 100, or 30 for each objective if that is
  more. With two objectives the steps along it are equal, and both edges of a break stay. With more,
  each further point is the farthest from those chosen. The ends always stay, but for one that wins
  only in its tenth digit.
- The knee has the least sum of objectives, each scaled to its range. Where a front does not bulge,
  the point whose worst objective is least stands in. A stray end does not set the scale.
"""

from dataclasses import dataclass

import numpy as np

from feasilab.algorithms.kernels.thinning import coarsened, thinned
from feasilab.problems import Problem
from feasilab.problems.arrays import Indices, Matrix
from feasilab.problems.fronts import landmarks
from feasilab.problems.fronts.indicators import nondominated

MOST_KEPT, MOST_NUMBERS = 10_000, 4_000_000
"""An archive with more points or numbers than this is thinned to half. Our own choice."""
MOST_IN_MANY = 2_000
"""The limit above two objectives, where dominance takes longer to find and rules out less."""
LEAST_WAITING = 1_000


def default_size(objectives: int) -> int:
    """That of CEC 2021 (Kumar et al.)."""
    return max(100, 30 * objectives)


@dataclass(frozen=True)
class Front:
    """Feasible points, none of which dominates another, from best to worst in the first objective.

    Each array has a row for each point. All are in the problem's own signs and units.
    """

    x: Matrix
    f: Matrix
    g: Matrix
    h: Matrix
    outputs: Matrix
    names: tuple[str, ...]
    """Of the objectives, which are the columns of `f`."""
    ends: list[int]
    """For each objective, the row that is best in it."""
    knee: int | None
    """The row at which a gain in any objective costs most in the others. None if it is empty."""

    def __len__(self) -> int:
        return len(self.f)

    def __repr__(self) -> str:
        return f"<Front of {len(self)} points: {', '.join(self.names)}>"


def front_of(
    problem: Problem,
    x: Matrix,
    f: Matrix,
    g: Matrix,
    h: Matrix,
    outputs: Matrix,
    size: int | None = None,
) -> Front:
    """The front of these feasible points."""
    assert problem.objectives is not None
    lowest = f * problem.objectives.signs
    rows = np.flatnonzero(nondominated(lowest))
    rows = rows[chosen_rows(lowest[rows], size or default_size(f.shape[1]))]
    x, f, g, h, outputs, lowest = (each[rows] for each in (x, f, g, h, outputs, lowest))
    names = problem.objectives.names
    return Front(x, f, g, h, outputs, names, landmarks.ends(lowest), landmarks.knee(lowest))


def chosen_rows(lowest: Matrix, size: int) -> Indices:
    """The rows that stand for points none of which dominates another. Lower is better.

    A point that is best in one objective only by rounding, and worse in the others, is left out.
    """
    if not len(lowest):
        return np.empty(0, np.int64)
    halves = np.ascontiguousarray(lowest.T) / 2  # so that a range cannot overflow
    best = halves.min(axis=1)
    floors = (best + landmarks.ties(best, halves.max(axis=1) - best))[:, None]
    rows = np.arange(len(lowest))
    if ((best[:, None] < halves) & (halves < floors)).any():
        rows = rows[nondominated(np.maximum(halves, floors).T)]
    return rows[thinned(lowest[rows], size)]


class Archive:
    """Keeps every point that no other dominates, up to a limit. Its rows begin with objectives.

    New points wait, and are sifted together. That happens at fixed counts, so what is kept does not
    depend on how they were cut into batches.
    """

    def __init__(self, objectives: int, width: int, size: int) -> None:
        """`size` is that of the front which will be taken from it."""
        most = min(MOST_KEPT if objectives == 2 else MOST_IN_MANY, MOST_NUMBERS // width)
        self._objectives, self._most = objectives, max(most, 4 * size)
        self._rows = np.empty((LEAST_WAITING, width))
        self._count = self._sifted = 0
        self._room = LEAST_WAITING
        """How many more points may come before the next check of its size."""

    def add(self, rows: Matrix) -> None:
        while len(rows):
            fitting = rows[: self._room]
            self._rows[self._count : self._count + len(fitting)] = fitting
            self._count, rows = self._count + len(fitting), rows[len(fitting) :]
            self._room -= len(fitting)
            if not self._room:
                self._make_room()

    def rows(self) -> Matrix:
        """A view of those that no other dominates, oldest first."""
        if self._sifted < self._count:
            kept = np.flatnonzero(nondominated(self._lowest(self._rows[: self._count])))
            self._count = self._sifted = len(kept)
            self._rows[: len(kept)] = self._rows.take(kept, 0)
        return self._rows[: self._count]

    def _make_room(self) -> None:
        if len(rows := self.rows()) > self._most:
            rows = rows[coarsened(self._lowest(rows), self._most // 2)]
        self._count = self._sifted = len(rows)
        self._room = max(min(3 * len(rows), MOST_KEPT), LEAST_WAITING)
        if len(rows) + self._room > len(self._rows):
            self._rows = np.empty((2 * (len(rows) + self._room), rows.shape[1]))
        self._rows[: len(rows)] = rows

    def _lowest(self, rows: Matrix) -> Matrix:
        return rows[:, : self._objectives]
