"""The variation of differential evolution."""

import numpy as np

from feasilab.algorithms.kernels.draws import State, below, half_words
from feasilab.problems.arrays import Matrix
from feasilab.problems.jit import jit

LARGEST_COIN = 2**32 - 1


@jit
def rand_1(
    donors: Matrix,
    lower: Matrix,
    upper: Matrix,
    f: float,
    cr: float,
    exponential: bool,
    state: State,
    trials: Matrix,
) -> None:
    """Fill in DE/rand/1 trials. Trial i crosses donor i with a + f·(b − c), from three others.

    There may be more donors than trials. A variable that leaves the box goes half way from the
    parent to the bound. The bounds have a row for each trial, since only a flat loop vectorises.
    """
    (count, n), size = donors.shape, len(trials)
    picks = half_words(state, 4 * size).reshape(size, 4)
    coins = half_words(state, size * n).reshape(size, n)
    crosses = np.uint32(cr * LARGEST_COIN)
    for i in range(size):
        a, b, c = _index(picks[i, 0], count), _index(picks[i, 1], count), _index(picks[i, 2], count)
        while a == i:
            a = below(state, count)
        while b == i or b == a:  # noqa: SIM109
            b = below(state, count)
        while c == i or c == a or c == b:  # noqa: SIM109
            c = below(state, count)
        start = _index(picks[i, 3], n)
        coins[i, start] = 0
        if exponential:
            crossing = True
            for j in range(start + 1 - n, start):
                crossing &= coins[i, j] <= crosses
                coins[i, j] = 0 if crossing else LARGEST_COIN
        # Unsigned rows need no check for counting from the end.
        base, plus, minus = np.uint64(a), np.uint64(b), np.uint64(c)
        for j in range(n):
            trials[i, j] = donors[base, j] + f * (donors[plus, j] - donors[minus, j])

    values, parents, tosses = trials.reshape(-1), donors.reshape(-1), coins.reshape(-1)
    lows, highs = lower.reshape(-1), upper.reshape(-1)
    for k in range(len(values)):
        value, parent = values[k], parents[k]
        value = value if value >= lows[k] else (parent + lows[k]) / 2
        value = value if value <= highs[k] else (parent + highs[k]) / 2
        values[k] = value if tosses[k] <= crosses else parent


@jit
def _index(half_word: int, count: int) -> int:
    return int((np.int64(half_word) * count) >> 32)
