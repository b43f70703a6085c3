"""A search that answers a repeated point from memory, so that none is paid for twice."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import RunOver, Search
from feasilab.problems.arrays import Matrix

DRAWS = 1000
MOST_NUMBERS = 5_000_000
"""Once the points hold this many numbers, the older half is forgotten."""


class CachedSearch(Search):
    """Stands in for `search`, and keeps every point that is evaluated through it.

    Points that differ only within a step of a stepped variable are the same point.
    """

    def __init__(self, search: Search) -> None:
        self._plain = search
        self._rows: dict[bytes, int] = {}
        self._store: Population | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._plain, name)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def rng(self) -> np.random.Generator:
        return self._plain.rng

    @property
    def seen(self) -> Population:
        """A view of the distinct points so far, oldest first."""
        assert self._store is not None
        store, rows = self._store, slice(len(self))
        values = store.objective[rows], store.violation[rows], store.g[rows], store.h[rows]
        return Population(store.x[rows], *values, store.tolerance)

    def knows(self, x: Matrix) -> list[bool]:
        return [key in self._rows for key in _keys(self.space.snap(self.space.confine(x)))]

    def evaluate(self, x: Matrix) -> Population:
        x = self.space.confine(x)
        if self._store is not None and len(self) > 4 * len(x):
            self._make_room(self._store)
        snapped = self.space.snap(x)
        keys = _keys(snapped)
        new = {key: row for row, key in enumerate(keys) if key not in self._rows}
        if new:
            self._keep(list(new), self._plain.evaluate(snapped[list(new.values())]))
        assert self._store is not None
        points = self._store.take(np.array([self._rows[key] for key in keys]))
        points.x = x
        return points

    def explore(self, count: int) -> Population:
        """Evaluate up to `count` random points that are new. End the run if there are none."""
        space = self.space
        if len(self) >= self._size:
            raise RunOver("every point has been evaluated")
        x = space.snap(self.sample(count))
        if all(self.knows(x)):
            x = space.snap(self.sample(max(count, DRAWS)))
            x = x[np.argsort(self.knows(x), kind="stable")[:count]]
        return self.evaluate(x)

    @cached_property
    def _size(self) -> float:
        """How many points the space holds."""
        space = self.space
        stepped = space.steps > 0
        if set(np.flatnonzero(~stepped & (space.width > 0))) - space.log_grids.keys():
            return math.inf
        counts = [int(each + 1e-9) + 1 for each in space.width[stepped] / space.steps[stepped]]
        return math.prod([*counts, *(grid.last + 1 for grid in space.log_grids.values())])

    def _make_room(self, store: Population) -> None:
        if len(self) * (store.x.shape[1] + store.g.shape[1] + store.h.shape[1]) > MOST_NUMBERS:
            self._store = store.take(np.arange(len(self) // 2, len(self)))
            self._rows = {key: row for row, key in enumerate(_keys(self._store.x))}

    def _keep(self, keys: list[bytes], points: Population) -> None:
        begin, end = len(self), len(self) + len(keys)
        store = points if self._store is None else self._store
        if self._store is None or end > len(store):
            store = store.take(np.arange(2 * end) % len(store))
        store.put(np.arange(begin, end), points)
        self._store = store
        self._rows.update(zip(keys, range(begin, end), strict=True))


def _keys(x: Matrix) -> list[bytes]:
    # Adding 0 turns −0 into 0.
    return (x + 0.0).view(f"V{x.shape[1] * x.itemsize}").ravel().tolist()
