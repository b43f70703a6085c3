"""Runarsson and Yao's stochastic bubble sort (fig. 1.1), with its sweeps run side by side.

Sweep k compares places j and j + 1 at time t = j + 2k. It then trails sweep k − 1 by two places, so
it finds exactly what it would have found after that sweep had ended. All comparisons of one time
are of disjoint pairs, and the compiler turns them into vector instructions.

The coin of each comparison is a function of (k, j). So the result is that of the plain sort with
the same coins, and a sort that should have stopped early can be made again with fewer sweeps.

Numba's operators widen integers to 64 bits, which cuts the pairs that one instruction takes.
NumPy's functions do not. Unsigned indices spare a check that would stop the loop vectorising.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from feasilab.algorithms.kernels.draws import GAMMA, State, bits, mix, shuffle
from feasilab.algorithms.kernels.ranks import share_ranks
from feasilab.problems.arrays import Indices, Vector
from feasilab.problems.jit import jit

Words = NDArray[np.signedinteger[Any]]
"""A point is one word: its rank by penalty in the high half, and by objective in the low half.

Feasible points rank by objective in the high half too, ahead of the others. So two of them are
compared by objective whichever way the coin falls.
"""

# Loops are padded to a multiple of this with pairs that never swap, so none has a scalar tail.
_LANES = 16


def stochastic_places(objective: Vector, penalty: Vector, pf: float, state: State) -> Vector:
    """Each point's place, from 0, after N sweeps that start from a random order."""
    count = len(objective)
    word = np.int16 if count <= 2**8 else np.int32 if count <= 2**16 else np.int64
    work: Words = np.zeros((3, count + _LANES), word)
    places = np.empty(count)
    _sort(objective, objective.argsort(), penalty, penalty.argsort(), pf, state, work, places)
    return places


@jit
def coin(pair: np.uint16, key: np.uint64) -> np.uint16:
    """15 random bits for a pair of places: two rounds of xorshift and multiply, under a key."""
    z = np.add(np.uint16(pair), np.uint16(key))
    z = np.multiply(np.bitwise_xor(z, np.right_shift(z, np.uint16(8))), np.uint16(0x88B5))
    z = np.bitwise_xor(z, np.uint16(key >> np.uint64(16)))
    z = np.multiply(np.bitwise_xor(z, np.right_shift(z, np.uint16(7))), np.uint16(0xDB2D))
    return np.right_shift(z, np.uint16(1))


@jit
def _sort(
    objective: Vector,
    objective_order: Indices,
    penalty: Vector,
    penalty_order: Indices,
    pf: float,
    state: State,
    work: Words,
    places: Vector,
) -> None:
    count, width = len(places), 4 * work.itemsize
    by_objective, by_penalty, feasible = np.empty(count), np.empty(count), 0
    share_ranks(objective_order, objective, objective, by_objective)
    share_ranks(penalty_order, penalty, penalty, by_penalty)
    last = -1.0
    for row in objective_order:
        if penalty[row] == 0:
            feasible += by_objective[row] != last
            by_penalty[row], last = feasible - 1, by_objective[row]
    # Centred on 0, the high half fits a signed word.
    words, rows = np.empty(count, work.dtype), np.arange(count)
    for row in range(count):
        words[row] = (int(by_penalty[row]) - (1 << width - 1)) << width | int(by_objective[row])
    shuffle(state, rows)
    coins, last_head, sweeps = bits(state), np.int16(round(pf * 2**15) - 1), count
    while True:
        for place in range(count):
            work[place % 2, place // 2], work[2, place] = words[rows[place]], 0
        needed = _sweep(work[0], work[1], work[2], width, count, sweeps, coins, last_head)
        if needed == sweeps:
            break
        sweeps = needed
    _find_places(work, words, rows, (1 << width) - 1, places)


@jit
def _find_places(work: Words, words: Words, rows: Indices, low: int, places: Vector) -> None:
    """Match the sorted words to their rows. Equal words never swap, so they keep their order."""
    count = len(rows)
    # A chain of the rows of each rank by objective. Those from `count` on are the chains' heads.
    after = np.full(2 * count, -1)
    for row in rows[::-1]:
        head = count + (words[row] & low)
        after[row], after[head] = after[head], row
    for place in range(count):
        word = work[place % 2, place // 2]
        link = count + (word & low)
        while words[after[link]] != word:
            link = after[link]
        places[after[link]] = place
        after[link] = after[after[link]]


@jit
def _sweep(
    even: Words,
    odd: Words,
    swaps: Words,
    width: int,
    count: int,
    sweeps: int,
    coins: np.uint64,
    last_head: np.int16,
) -> int:
    """Make `sweeps` sweeps, or halt at one that swaps nothing, and return `sweeps`.

    If the sweeps behind that one have swapped already, return how many came before it instead.
    `swaps` has the last sweep first, so that it runs the same way as the places.
    """
    word = even.dtype.type
    objective, penalty = word((1 << width) - 1), word(-1 << width)
    for half in range(count // 2 + sweeps - 1):
        for parity in range(2):
            # At time 2·half + parity, sweep half − i is at places 2i + parity and the next.
            left, right = (odd, even) if parity else (even, odd)
            start = max(0, half - sweeps + 1)
            pairs = min(half + 1, (count - parity) // 2) - start
            at_left, at_right = np.uint64(start), np.uint64(start + parity)
            at_sweep = np.uint64(sweeps - 1 - half + start)
            key = mix(coins + np.uint64(2 * half + parity) * GAMMA)
            for i in range(np.uint64((pairs + _LANES - 1) & -_LANES)):
                a, b = left[at_left + i], right[at_right + i]
                pair = np.add(np.uint16(start), np.uint16(i))
                by = objective if np.int16(coin(pair, key)) <= last_head else penalty
                swap = (np.bitwise_and(a, by) > np.bitwise_and(b, by)) & (word(i) < word(pairs))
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
