"""The order of `feasilab.problems.feasibility_order`, compiled, and applied to whole arrays."""

import numpy as np

from feasilab.problems import feasibility_order
from feasilab.problems.arrays import Indices, Mask, Vector
from feasilab.problems.jit import jit, jit_in_place

is_better = jit(feasibility_order.is_better)


@jit_in_place
def first_best(violation: Vector, f: Vector, best_violation: float, best_f: float) -> int:
    """The first of the best rows, if it beats the given violation and objective, or else −1."""
    # Most batches hold no better point. A count finds that out fastest, since no comparison
    # waits for the one before it.
    best, better = -1, 0
    for i in range(len(f)):
        better += is_better(violation[i], f[i], best_violation, best_f)
    for i in range(len(f) if better else 0):
        if is_better(violation[i], f[i], best_violation, best_f):
            best, best_violation, best_f = i, violation[i], f[i]
    return best


def no_worse(violation: Vector, f: Vector, other_violation: Vector, other_f: Vector) -> Mask:
    """For each row, whether the first point is at least as good as the other."""
    wins = np.empty(len(f), np.bool_)
    _no_worse(violation, f, other_violation, other_f, wins)
    return wins


def pairs_no_worse(violation: Vector, f: Vector, first: Indices, second: Indices) -> Mask:
    """`no_worse` for pairs of rows."""
    wins = np.empty(len(first), np.bool_)
    _pairs_no_worse(violation, f, first, second, wins)
    return wins


@jit_in_place
def _pairs_no_worse(
    violation: Vector, f: Vector, first: Indices, second: Indices, wins: Mask
) -> None:
    for pair in range(len(wins)):
        a, b = first[pair], second[pair]
        wins[pair] = not is_better(violation[b], f[b], violation[a], f[a])


@jit_in_place
def _no_worse(
    violation: Vector, f: Vector, other_violation: Vector, other_f: Vector, wins: Mask
) -> None:
    for i in range(len(wins)):
        wins[i] = not is_better(other_violation[i], other_f[i], violation[i], f[i])
