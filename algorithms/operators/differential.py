"""The variation of differential evolution."""

from feasilab.algorithms.draws import State, below, uniform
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
    for i in range(len(trials)):
        a = b = c = i
        while a == i:
            a = below(state, count)
        while b == i or b == a:  # noqa: SIM109
            b = below(state, count)
        while c == i or c == a or c == b:  # noqa: SIM109
            c = below(state, count)
        start, length = below(state, n), 1
        while exponential and length < n and uniform(state) < cr:
            length += 1
        for j in range(n):
            if exponential:
                crossed = (j - start if j >= start else j - start + n) < length
            else:
                crossed = (uniform(state) < cr) | (j == start)
            parent = donors[i, j]
            value = donors[a, j] + f * (donors[b, j] - donors[c, j])
            value = value if value >= lower[j] else (parent + lower[j]) / 2
            value = value if value <= upper[j] else (parent + upper[j]) / 2
            trials[i, j] = value if crossed else parent
