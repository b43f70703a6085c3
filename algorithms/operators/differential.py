"""The variation of differential evolution."""

import numpy as np

from feasilab.algorithms.draws import State, below, fill_units
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


@jit
def rand_1(
    donors: Matrix,
    lower: Vector,
    upper: Vector,
    f: float,
    cr: float,
    exponential: bool,
    state: State,
    trials: Matrix,
) -> None:
    """Fill in DE/rand/1 trials. Trial i crosses donor i with a + f·(b − c), from three others.

    There may be more donors than trials. A variable that leaves the box goes half way from the
    parent to the bound.
    """
    count, n = donors.shape
    # Each trial first holds its crossover coins, so that the loop over variables vectorises.
    picks = np.empty((len(trials), 4))
    fill_units(state, picks.reshape(-1))
    fill_units(state, trials.reshape(-1))
    for i in range(len(trials)):
        a, b, c = int(picks[i, 0] * count), int(picks[i, 1] * count), int(picks[i, 2] * count)
        while a == i:
            a = below(state, count)
        while b == i or b == a:  # noqa: SIM109
            b = below(state, count)
        while c == i or c == a or c == b:  # noqa: SIM109
            c = below(state, count)
        start = int(picks[i, 3] * n)
        trials[i, start] = -1.0
        if exponential:
            crossing = True
            for j in range(start + 1 - n, start):
                crossing &= trials[i, j] < cr
                trials[i, j] = -1.0 if crossing else 1.0
        # Unsigned rows need no check for counting from the end.
        base, plus, minus = np.uint64(a), np.uint64(b), np.uint64(c)
        for j in range(n):
            parent = donors[i, j]
            value = donors[base, j] + f * (donors[plus, j] - donors[minus, j])
            value = value if value >= lower[j] else (parent + lower[j]) / 2
            value = value if value <= upper[j] else (parent + upper[j]) / 2
            trials[i, j] = value if trials[i, j] < cr else parent
