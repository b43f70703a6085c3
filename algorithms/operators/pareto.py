"""Pareto dominance: one point dominates another if it is nowhere higher, and somewhere lower."""

import numpy as np

from feasilab.algorithms.kernels.ranks import order_of
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit

_LANES = 16


@jit
def dominators(violations: Matrix) -> Vector:
    """Each point's Pareto rank: the number of points that dominate it, over values from 0 up.

    Rows of zeros dominate all others, so only the rest are compared, in the columns that they use.
    With those sorted by their sums, a point's dominators lie no later than its equals in sum.
    """
    count, width = violations.shape
    rows, sums, size = np.empty(count, np.int64), np.empty(count), 0
    for i in range(count):
        total = 0.0
        for j in range(width):
            total += violations[i, j]
        rows[size], sums[size] = i, total
        size += total > 0
    order = order_of(sums[:size])
    # Padding that dominates nothing spares the vectorised loops a scalar tail.
    columns, used = np.full((width, size + _LANES), np.inf), 0
    for j in range(width):
        largest = 0.0
        for a in range(size):
            columns[used, a] = violations[rows[order[a]], j]
            largest = max(largest, columns[used, a])
        used += largest > 0
    ranks, lead, end = np.zeros(count), np.empty(size + _LANES), 0
    for a in range(size):
        while end < size and sums[order[end]] <= sums[order[a]]:
            end += 1
        # How far each point is below a in all, or −∞ if it is above a in any column.
        rivals = np.uint64(end + -end % _LANES)
        for j in range(0, used, 2):
            k = min(j + 1, used - 1)
            own, own_other = columns[j, a], columns[k, a]
            for b in range(rivals):
                gap, other = own - columns[j, b], own_other - columns[k, b]
                before = lead[b] if j else 0.0
                lead[b] = before + gap + other if (gap >= 0) & (other >= 0) else -np.inf
        rank = count - size
        for b in range(rivals):
            rank += lead[b] > 0
        ranks[rows[order[a]]] = rank
    return ranks


@jit
def crowded_fronts(f: Vector, v: Vector) -> tuple[Vector, int]:
    """Keys by front in two objectives, then by crowding distance d (Deb et al. 2002).

    A key is front + 1/(2 + d), with fronts from 0. Also returns the row with the least violation,
    and the lowest f among those.
    """
    by_violation = order_of(v)
    order = by_violation[order_of(f[by_violation])]
    count = len(f)
    # Along a front f rises and v falls, so its last point alone says if it dominates the next.
    first, last, front_of, before, after = np.full((5, count), -1)
    fronts = 0
    for row in order:
        low, high = 0, fronts
        while low < high:
            middle = (low + high) // 2
            end = last[middle]
            if v[end] < v[row] or (v[end] == v[row] and f[end] < f[row]):
                low = middle + 1
            else:
                high = middle
        if low == fronts:
            first[low], fronts = row, fronts + 1
        else:
            before[row], after[last[low]] = last[low], row
        last[low], front_of[row] = row, low
    keys = np.empty(count)
    for row in range(count):
        front, distance = front_of[row], np.inf
        if before[row] >= 0 and after[row] >= 0:
            ends = before[row], after[row], first[front], last[front]
            distance = _gap(f, *ends) + _gap(v, *ends)
        keys[row] = front + 1 / (2 + distance)
    return keys, last[0]


@jit
def _gap(values: Vector, before: int, after: int, first: int, last: int) -> float:
    """The gap between two neighbours, as a share of the front's. Halves cannot overflow."""
    span = values[last] / 2 - values[first] / 2
    return (values[after] / 2 - values[before] / 2) / span if span else 0.0
