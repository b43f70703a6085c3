"""Runarsson and Yao's stochastic bubble sort (fig. 1.1), with its sweeps run side by side.

Sweep k compares places j and j + 1 at time t = j + 2k. It then trails sweep k − 1 by two places, so
it finds exactly what it would have found after that sweep had ended. All comparisons of one time
are of disjoint pairs, and the compiler turns them into vector instructions.

The coin of each comparison is a function of (k, j). So the result is that of the plain sort with
the same coins, and a sort that should have stopped early can be made again with fewer sweeps.

Numba's operators widen integers to 64 bits, which halves the pairs that one instruction takes.
NumPy's functions do not. Unsigned indices spare a check that would stop the loop vectorising.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from feasilab.algorithms.draws import State, bits, shuffle
from feasilab.algorithms.operators.ranks import shared_ranks
from feasilab.problems.arrays import Vector
from feasilab.problems.jit import jit

Words = NDArray[np.signedinteger[Any]]
"""A point is one word: its rank by penalty (0 if feasible), its rank by objective, and its row."""

# Loops are padded to a multiple of this with pairs that never swap, so none has a scalar tail.
_LANES = 8


def stochastic_places(objective: Vector, penalty: Vector, pf: float, state: State) -> Vector:
    """Each point's place, from 0, after N sweeps that start from a random order."""
    count = len(objective)
    width, word = (10, np.int32) if count <= 2**10 else (20, np.int64)
    work: Words = np.zeros((5, count + _LANES), word)
    places = np.empty(count)
    _sort(shared_ranks(objective), shared_ranks(penalty), penalty, pf, state, width, work, places)
    return places


@jit
def coin(counter: int) -> np.uint32:
    """31 random bits for a value of a 32-bit counter: a Weyl step, then a multiply-xorshift mix."""
    z = np.multiply(np.uint32(counter), np.uint32(0x9E3779B9))
    z = np.multiply(np.bitwise_xor(z, np.right_shift(z, np.uint32(16))), np.uint32(0x85EBCA6B))
    z = np.multiply(np.bitwise_xor(z, np.right_shift(z, np.uint32(13))), np.uint32(0xC2B2AE35))
    return np.right_shift(z, np.uint32(1))


@jit
def _sort(
    by_objective: Vector,
    by_penalty: Vector,
    penalty: Vector,
    pf: float,
    state: State,
    width: int,
    work: Words,
    places: Vector,
) -> None:
    count = len(places)
    points, even, odd, swaps, lanes = work[0], work[1], work[2], work[3], work[4]
    for row in range(count):
        rank = int(by_penalty[row]) + 1 if penalty[row] > 0 else 0
        points[row] = rank << 2 * width | int(by_objective[row]) << width | row
    for lane in range(len(lanes)):
        lanes[lane] = lane
    shuffle(state, points[:count])
    coins, threshold = int(bits(state) >> np.uint64(32)), np.uint32(pf * 2.0**31)
    sweeps = count
    while True:
        for place in range(count):
            work[1 + place % 2, place // 2] = points[place]
            swaps[place] = 0
        needed = _sweep(even, odd, swaps, lanes, width, count, sweeps, coins, threshold)
        if needed == sweeps:
            break
        sweeps = needed
    for place in range(count):
        places[work[1 + place % 2, place // 2] & (1 << width) - 1] = place


@jit
def _sweep(
    even: Words,
    odd: Words,
    swaps: Words,
    lanes: Words,
    width: int,
    count: int,
    sweeps: int,
    coins: int,
    threshold: np.uint32,
) -> int:
    """Make `sweeps` sweeps, or halt at one that swaps nothing, and return `sweeps`.

    If the sweeps behind that one have swapped already, return how many came before it instead.
    `swaps` has the last sweep first, so that it runs the same way as the places.
    """
    word = even.dtype.type
    objective, penalty = word((1 << 2 * width) - (1 << width)), word(-1 << 2 * width)
    for half in range(count // 2 + sweeps - 1):
        for parity in range(2):
            # At time 2·half + parity, sweep half − i is at places 2i + parity and the next.
            left, right = (odd, even) if parity else (even, odd)
            start = max(0, half - sweeps + 1)
            pairs = min(half + 1, (count - parity) // 2) - start
            at_left, at_right = np.uint64(start), np.uint64(start + parity)
            at_sweep = np.uint64(sweeps - 1 - half + start)
            counter = coins + (2 * half + parity) * count + start
            for i in range(np.uint64((pairs + _LANES - 1) & -_LANES)):
                a, b = left[at_left + i], right[at_right + i]
                feasible = np.bitwise_and(np.bitwise_or(a, b), penalty) == word(0)
                by = objective if feasible | (coin(counter + lanes[i]) < threshold) else penalty
                swap = (np.bitwise_and(a, by) > np.bitwise_and(b, by)) & (lanes[i] < word(pairs))
                change = word(a ^ b) if swap else word(0)
                left[at_left + i], right[at_right + i] = a ^ change, b ^ change
                swaps[at_sweep + i] |= change
            ended = half - (count - 2) // 2
            if ended >= 0 and parity == count % 2 and swaps[sweeps - 1 - ended] == 0:
                for later in range(sweeps - 1 - ended):
                    if swaps[later]:
                        return ended
                return sweeps
    return sweeps
