"""Ranks, and comparison by two criteria in turn."""

import numpy as np

from feasilab.problems.arrays import Indices, Mask, Vector
from feasilab.problems.jit import jit


def shared_ranks(values: Vector) -> Vector:
    """Ranks from 0, where tied values share the lower rank."""
    ranks = np.empty(len(values))
    _share_ranks(values.argsort(), values, values, ranks)
    return ranks


def lexicographic_ranks(first: Vector, then: Vector) -> Vector:
    """Shared ranks by `first`, and by `then` where that is tied."""
    ranks = np.empty(len(first))
    _share_ranks(np.lexsort((then, first)), first, then, ranks)
    return ranks


@jit
def _share_ranks(order: Indices, first: Vector, then: Vector, ranks: Vector) -> None:
    rank = 0
    for place in range(len(order)):
        row, leader = order[place], order[rank]
        if first[row] != first[leader] or then[row] != then[leader]:
            rank = place
        ranks[row] = rank


def no_worse(violation: Vector, f: Vector, other_violation: Vector, other_f: Vector) -> Mask:
    """Row by row: a lower violation, or the same violation and no higher an objective."""
    wins = np.empty(len(f), np.bool_)
    _no_worse(violation, f, other_violation, other_f, wins)
    return wins


@jit
def _no_worse(
    violation: Vector, f: Vector, other_violation: Vector, other_f: Vector, wins: Mask
) -> None:
    for i in range(len(wins)):
        tied = violation[i] == other_violation[i]
        wins[i] = (violation[i] < other_violation[i]) | (tied & (f[i] <= other_f[i]))
