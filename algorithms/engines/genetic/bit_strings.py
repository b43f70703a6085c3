"""Binary-coded operators. A string is a row of words: one whole number for each variable.

The string reads from the first word's highest bit to the last word's lowest.
"""

import math

import numpy as np
from numpy.typing import NDArray

from feasilab.algorithms.kernels.draws import State, below, uniform
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit_in_place

Words = NDArray[np.int64]

MAX_BITS = 48
"""Beyond this, a 64-bit float no longer tells one word from the next."""


@jit_in_place
def encode(x: Matrix, lower: Vector, upper: Vector, bits: int, gray: bool, words: Words) -> None:
    """Fill in the word of the nearest of 2^bits evenly spaced values, from lower to upper."""
    top = (1 << bits) - 1
    for j in range(x.shape[1]):
        scale = top / (upper[j] - lower[j]) if upper[j] > lower[j] else 0.0
        for i in range(len(x)):
            level = min(max(int((x[i, j] - lower[j]) * scale + 0.5), 0), top)
            words[i, j] = level ^ (level >> 1) if gray else level


@jit_in_place
def decode(words: Words, lower: Vector, upper: Vector, bits: int, gray: bool, x: Matrix) -> None:
    top = (1 << bits) - 1
    for j in range(x.shape[1]):
        step = (upper[j] - lower[j]) / top
        for i in range(len(x)):
            level = words[i, j]
            if gray:
                # Each plain bit is the parity of the Gray bits from it upwards.
                for doubling in range(6):
                    level ^= level >> (1 << doubling)
            x[i, j] = upper[j] if level == top else lower[j] + level * step


@jit_in_place
def swap_tails(words: Words, row: int, cut: int, bits: int) -> None:
    """Rows `row` and `row + 1` keep their first `cut` bits, and exchange the rest."""
    first = cut // bits
    for j in range(first, words.shape[1]):
        tail = (1 << (bits - cut % bits if j == first else bits)) - 1
        differing = (words[row, j] ^ words[row + 1, j]) & tail
        words[row, j] ^= differing
        words[row + 1, j] ^= differing


@jit_in_place
def one_point(words: Words, bits: int, rate: float, state: State) -> None:
    """Cross rows 0 and 1, 2 and 3, and so on, each pair with probability `rate`."""
    for row in range(0, len(words) - 1, 2):
        if uniform(state) < rate:
            swap_tails(words, row, 1 + below(state, words.shape[1] * bits - 1), bits)


@jit_in_place
def flip(words: Words, bits: int, rate: float, tilt: float, state: State) -> None:
    """Flip each bit with probability `rate` on average.

    The probability is linear in the bit's place: rate × (1 + tilt) for a word's lowest bit, and
    rate × (1 − tilt) for its highest.
    """
    tilt = tilt if bits > 1 else 0.0
    most = min(rate * (1 + tilt), 1.0)
    if most == 0:
        return
    length, log_miss = words.shape[1] * bits, math.log1p(-most)
    place = -1.0
    while True:
        # The gap to the next candidate is geometric, which saves a draw for every bit between.
        place += 1 + np.floor(math.log(1 - uniform(state)) / log_miss)
        if not place < len(words) * length:
            return
        row, within = divmod(int(place), length)
        j, bit = divmod(within, bits)
        if tilt == 0 or uniform(state) * most < rate * (1 + tilt - 2 * tilt * bit / (bits - 1)):
            words[row, j] ^= 1 << bit
