"""The seed of each call, for a model that takes one."""

import hashlib
from collections import Counter
from itertools import count

import numpy as np

from feasilab.algorithms.interface.point_store import keys_of
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.models.base import SEED_BITS


class Seeds:
    """A seed follows from the point, and from how often that was called before.

    So neither the order of the calls nor a resumed attempt changes it. No two of a run are alike.
    """

    def __init__(self, run_seed: int, past_evaluations: int) -> None:
        """A run that learns must not make the draws again that it learnt."""
        self._run = f"{run_seed} {past_evaluations} ".encode()
        self._calls: Counter[bytes] = Counter()
        self._owners: dict[int, bytes] = {}

    def attached(self, points: Matrix) -> Matrix:
        """The points with a further column for their seeds. These calls then count as made."""
        seeds = []
        for key in keys_of(points):
            seeds.append(self._next(key))
            self._calls[key] += 1
        return np.column_stack((points, seeds))

    def ahead(self, x: Vector) -> Vector:
        """The row that `attached` will next give for this point."""
        return np.append(x, self._next(keys_of(x[None])[0]))

    def _next(self, key: bytes) -> int:
        call = self._run + b"%d " % self._calls[key] + key
        digests = (hashlib.sha256(b"%d " % attempt + call).digest() for attempt in count())
        seeds = (1 + int.from_bytes(each[:8]) % 2**SEED_BITS for each in digests)
        return next(seed for seed in seeds if self._owners.setdefault(seed, call) == call)
