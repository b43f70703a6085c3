"""Where each walk of the model-based search starts."""

import math

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.best_points import best_of
from feasilab.algorithms.local.cached_search import CachedSearch
from feasilab.algorithms.local.models.coordinates import Coordinates
from feasilab.algorithms.local.models.walk import Walk

MAX_BATCH = 1000
FIRST_SAMPLE = 1.3
"""Times n + 1."""
RADIUS = 0.25
RADIUS_AT_A_START = 0.1
CYCLE = ("best", "random", "random", "best", "random")


class Walks:
    """Every walk's models draw on all the points that the search remembers."""

    def __init__(self, search: CachedSearch, batch: int) -> None:
        self._search, self._batch = search, batch
        self._coordinates = Coordinates(search.space)
        self._count = 0

    def first_points(self) -> Population:
        """The user's starts, or else a random sample that can carry a linear model."""
        search = self._search
        count = min(FIRST_SAMPLE * (search.space.dimension + 1), search.budget / 3)
        count = self._batch * math.ceil((search.space.starts or count) / self._batch)
        return search.evaluate(search.space.snap(search.sample(count)))

    def next(self, best: Population, until: float = math.inf) -> Population:
        """The best point of one more walk, which ends once the run has spent `until`."""
        search, start = self._search, best
        if CYCLE[self._count % len(CYCLE)] == "random" or best.violation[0] == math.inf:
            start = best_of(search.explore(max(self._batch, 2)))
        if start.violation[0] == math.inf or not self._coordinates.count:
            return start
        radius = RADIUS_AT_A_START if search.space.starts and not self._count else RADIUS
        self._count += 1
        walk = Walk(search, self._coordinates, start, best, self._batch, radius)
        while search.evaluations < until and walk.step():
            pass
        return walk.best
