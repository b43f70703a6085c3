"""Stochastic universal sampling (Baker, 1987): proportional selection with the least noise."""

import numpy as np

from feasilab.algorithms.kernels.draws import State, shuffle, uniform
from feasilab.problems.arrays import Indices, Vector
from feasilab.problems.jit import jit


@jit
def universal_sample(shares: Vector, count: int, state: State) -> Indices:
    """The rows under `count` evenly spaced pointers on one wheel, in a random order.

    So each row is drawn as often as it expects to be, rounded up or down.
    """
    rows = np.empty(count, np.int64)
    gap, offset = shares.sum() / count, uniform(state)
    row, edge = 0, shares[0]
    for pointer in range(count):
        while edge <= (pointer + offset) * gap and row < len(shares) - 1:
            row += 1
            edge += shares[row]
        rows[pointer] = row
    shuffle(state, rows)
    return rows
