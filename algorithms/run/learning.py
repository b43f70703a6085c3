"""What a run takes from past evaluations: known points, a best point, and points to begin from."""

from collections.abc import Callable, Iterator

import numpy as np

from feasilab.algorithms.evaluation.past import JudgedPast
from feasilab.algorithms.evaluation.sparing import Sparing
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.trackers.best import BestTracker
from feasilab.problems.arrays import Matrix
from feasilab.problems.evaluators.base import Evaluation
from feasilab.problems.feasibility_order import is_better

MOST_CHECKS = 10
"""Of rows that only guide. If so many were misread, the rest are no better. Our own choice."""


class Learning:
    def __init__(self, past: JudgedPast) -> None:
        self.past = past
        self._leading = past.leading()
        self.leading: Population = past.population.take(self._leading)
        self.best: Evaluation | None = None
        """The best trusted row, once the tracker has it."""

    def hand_over(
        self, sparing: Sparing, tracker: BestTracker, points_of: Callable[[Matrix], Matrix]
    ) -> None:
        """`points_of` maps a method's rows to the problem's points."""
        past, known = self.past, np.flatnonzero(self.past.is_known)
        sparing.remember(past.points[known], past.population.take(known))
        # The way through a logarithm and back may change a point's last bit.
        sparing.remember(points_of(self.leading.x), self.leading)
        if len(best := self._leading[:1]):
            batch = past.batch(best[0])
            tracker.add_uncounted(past.points[best], batch, past.population.take(best))
            self.best = tracker.best_evaluation()

    def to_check(self, tracker: BestTracker) -> Iterator[Matrix]:
        """One at a time, the points that only guide and claim to beat the best so far."""
        past = self.past
        for row in past.best_first(past.is_inside & ~past.is_known)[:MOST_CHECKS]:
            claim = past.population.violation[row], past.population.objective[row]
            if is_better(*claim, tracker.best_violation, tracker.best_f):
                yield past.points[[row]]
