"""The points about which `propose` searches."""

from collections.abc import Iterator

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.best_points import best_of
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.step import Step
from feasilab.problems.feasibility_order import best_first

RADIUS = 0.25
BASIN = 0.2
MOST = 500
TRIES = 3


class Centres:
    def __init__(self, batch: Batch, inside: Population) -> None:
        """`inside` holds the sound points that lie in the box."""
        self._batch, self.best = batch, best_of(inside)
        each = inside.violations
        scaled = (each / (np.abs(np.hstack((inside.g, inside.h))).mean(axis=0) + 1e-100)).sum(
            axis=1
        )
        order = best_first(scaled, inside.objective)
        shape = np.eye(batch.coordinates.count)
        region = Step(batch, inside.take(order[:1]), RADIUS, shape).region
        merits = region.merit(region.observed(inside))
        self.first = inside.take(merits.argmin(0, keepdims=True))
        self._merits = merits
        self._ranked = inside.take(np.argsort(merits, kind="stable")[:MOST])
        self._unit = region.units[0]

    def stall(self) -> int:
        """How many points have come since the last one that gained more than a trifle."""
        trifle = 1e-4 * abs(self.first.objective[0]) / self._unit + 1e-9
        return len(self._merits) - 1 - int((self._merits <= self._merits.min() + trifle).argmax())

    def others(self) -> Iterator[Population]:
        shares = self._batch.coordinates.of(self._ranked.x)
        squares = (shares**2).sum(axis=1)
        distances = squares[:, None] + squares - 2 * shares @ shares.T
        distances[np.triu_indices(len(shares))] = np.inf
        leaders = np.flatnonzero(distances.min(axis=1) > BASIN**2 * shares.shape[1] / 2)[1:]
        order = np.argsort(
            np.arange(1, len(leaders) + 1) * self._batch.rng.exponential(size=len(leaders))
        )
        for row in leaders[order[:TRIES]]:
            yield self._ranked.take(np.array([row]))
