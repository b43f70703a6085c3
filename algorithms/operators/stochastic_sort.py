"""Runarsson and Yao's stochastic bubble sort (fig. 1.1), with its sweeps run side by side.

Sweep k compares places j and j + 1 at time t = j + 2k. It then trails sweep k − 1 by two places, so
it finds exactly what it would have found after that sweep had ended. All comparisons of one time
are of disjoint pairs, and the compiler turns them into vector instructions.

The coin of each comparison is a function of (k, j). So the result is that of the plain sort with
the same coins, and a sort that should have stopped early can be made again with fewer sweeps.
"""

import numpy as np

from feasilab.algorithms.draws import GAMMA, State, bits, mix, shuffle
from feasilab.algorithms.operators.ranks import shared_ranks
from feasilab.problems.arrays import Indices, Vector
from feasilab.problems.jit import jit

# A point is one word: its rank by penalty (0 if feasible), its rank by objective, and its row.
_WIDTH = 21
_ROW = (1 << _WIDTH) - 1
_OBJECTIVE = _ROW << _WIDTH
_PENALTY = _OBJECTIVE << _WIDTH


def stochastic_places(objective: Vector, penalty: Vector, pf: float, state: State) -> Vector:
    """Each point's place, from 0, after N sweeps that start from a random order."""
    count = len(objective)
    places = np.empty(count)
    work = np.empty((4, count), np.int64)
    _sort(shared_ranks(objective), shared_ranks(penalty), penalty, pf, state, work, places)
    return places


@jit
def _sort(
    by_objective: Vector,
    by_penalty: Vector,
    penalty: Vector,
    pf: float,
    state: State,
    work: Indices,
    places: Vector,
) -> None:
    count = len(places)
    points, even, odd, swaps = work[0], work[1], work[2], work[3]
    for row in range(count):
        rank = int(by_penalty[row]) + 1 if penalty[row] > 0 else 0
        points[row] = rank << 2 * _WIDTH | int(by_objective[row]) << _WIDTH | row
    shuffle(state, points)
    coins, threshold = bits(state), int(pf * 2.0**53)
    sweeps = count
    while True:
        for place in range(count):
            (odd if place % 2 else even)[place // 2] = points[place]
            swaps[place] = 0
        needed = _sweep(even, odd, swaps, count, sweeps, coins, threshold)
        if needed == sweeps:
            break
        sweeps = needed
    for place in range(count):
        places[(odd if place % 2 else even)[place // 2] & _ROW] = place


@jit
def _sweep(
    even: Indices,
    odd: Indices,
    swaps: Indices,
    count: int,
    sweeps: int,
    coins: np.uint64,
    threshold: int,
) -> int:
    """Make `sweeps` sweeps and return that number, or halt at one that swaps nothing.

    In that case return how many came before it. `swaps` has the last sweep first, so that it runs
    the same way as the places.
    """
    for time in range(count - 1 + 2 * (sweeps - 1)):
        parity, half = time % 2, time // 2
        # Pair i holds places 2i + parity and the next. Sweep half − i is at it.
        start = max(0, half - sweeps + 1)
        stop = min(half + 1, (count - parity) // 2)
        left = (odd if parity else even)[start:stop]
        right = (even if parity else odd)[start + parity : stop + parity]
        swapped = swaps[sweeps - 1 - half + start :]
        counter = coins + np.uint64(time * count + start) * GAMMA
        for i in range(len(left)):
            a, b = left[i], right[i]
            heads = np.int64(mix(counter) >> np.uint64(11)) < threshold
            counter += GAMMA
            criterion = _OBJECTIVE if heads | ((a | b) & _PENALTY == 0) else _PENALTY
            change = a ^ b if a & criterion > b & criterion else 0
            left[i], right[i] = a ^ change, b ^ change
            swapped[i] |= change
        ended, between = divmod(time - (count - 2), 2)
        if ended >= 0 and not between and swaps[sweeps - 1 - ended] == 0:
            return ended
    return sweeps
