"""The user's starts, which are evaluated first and then lead a method's first sample for free."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.feasibility_order import best_first


class Starts:
    def __init__(self, evaluated: Population, space: Space) -> None:
        self._all, self._space = evaluated, space
        self._placed = 0
        """How many of the starts have been put in a sample."""
        self.pending: Population | None = None
        """The starts that lead the latest sample, until the method next evaluates."""

    def place(self, x: Matrix) -> None:
        """Overwrite the first rows of a sample with starts that no sample has held yet."""
        if rows := range(self._placed, min(self._placed + len(x), len(self._all))):
            self.pending, self._placed = self._all.take(np.array(rows)), rows.stop
            x[: len(rows), : self._space.dimension] = self.pending.x

    def take_pending(self, x: Matrix) -> Population | None:
        """The pending starts, if they are the first rows of `x`. They pend no longer."""
        known, self.pending = self.pending, None
        is_known = known is not None and np.array_equal(self._space.snap(x[: len(known)]), known.x)
        return known if is_known else None

    def best_feasible(self) -> Vector | None:
        best = best_first(self._all.violation, self._all.objective)[0]
        return self._all.x[best].copy() if self._all.feasible[best] else None
