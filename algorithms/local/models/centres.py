"""The points from which `propose` takes its steps."""

from collections.abc import Iterator

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.best_points import best_of
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.step import Step
from feasilab.problems.feasibility_order import best_first

RADIUS = 0.25
"""Of the region whose multipliers set the price of a violation."""
TRIFLE = 1e-4
BASIN = 0.14
"""Times √n: a point with no better one this near may lie in a basin of its own."""
MOST_RANKED, MOST_OTHERS = 500, 3


class Centres:
    """Points are ranked by merit, so one that just misses a limit may come first."""

    def __init__(self, batch: Batch, inside: Population) -> None:
        """`inside` holds the sound points that lie in the box, oldest first."""
        self._batch, self.best = batch, best_of(inside)
        sizes = np.abs(np.hstack((inside.g, inside.h)).clip(-1e100)).mean(axis=0) + 1e-100
        row = best_first((inside.violations / sizes).sum(axis=1), inside.objective)[:1]
        region = Step(batch, inside.take(row), RADIUS, np.eye(batch.coordinates.count)).region
        merits = region.merit(region.observed(inside))
        self._ranked = inside.take(np.argsort(merits, kind="stable")[:MOST_RANKED])
        self.first = self._ranked.take(np.array([0]))
        trifle = TRIFLE * abs(self.first.objective[0]) / region.units[0] + 1e-9
        self.stall = len(merits) - 1 - int((merits <= merits.min() + trifle).argmax())
        """How many points have come since the first that was about as good as the best."""

    def others(self) -> Iterator[Population]:
        """A few of the best points of other basins, in a random order that favours the better."""
        shares = self._batch.coordinates.of(self._ranked.x)
        squares = (shares**2).sum(axis=1)
        to_better = squares[:, None] + squares - 2 * shares @ shares.T
        to_better[np.triu_indices(len(shares))] = np.inf
        rows = np.flatnonzero(to_better.min(axis=1) > BASIN**2 * shares.shape[1])[1:]
        places = self._batch.rng.exponential(np.arange(1, len(rows) + 1))
        for row in rows[np.argsort(places)[:MOST_OTHERS]]:
            yield self._ranked.take(np.array([row]))
