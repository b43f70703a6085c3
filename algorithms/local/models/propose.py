"""The next points to evaluate, as a pure function of what is known and what is pending."""

import numpy as np

from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.history import History
from feasilab.algorithms.local.models.ladder import Ladder
from feasilab.problems.arrays import Matrix


def propose(history: History, pending: Matrix, count: int, rng: np.random.Generator) -> Matrix:
    """`count` points of the space, each new. There are fewer only if no more can be found."""
    batch, points = Batch(history, pending, count, rng), history.points
    sound = 0 if points is None else np.count_nonzero(points.violation < np.inf)
    if points is not None and sound > batch.coordinates.count > 0:
        Ladder(batch).fill()
    while batch.lacks and batch.add_spread():
        pass
    return batch.chosen
