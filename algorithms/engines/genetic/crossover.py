"""Real-coded crossovers.

Each one crosses rows 0 and 1, 2 and 3, and so on, each pair with probability `rate`, and leaves the
two children in their parents' rows. Children lie in the box.
"""

import math

from feasilab.algorithms.kernels.draws import State, below, normal, uniform
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit

# The spreads that keep the parents' covariance (Kita, Ono and Kobayashi, 1998).
UNDX_ALONG = 0.5
UNDX_ACROSS = 0.35


@jit
def clip(value: float, lower: float, upper: float) -> float:
    return min(max(value, lower), upper)


@jit
def spread_factor(u: float, room: float, eta: float) -> float:
    """The children's distance over the parents', for the random number `u` (Deb, eq. A.2).

    `room` is his β: the factor at which a child would reach a bound.
    """
    alpha = 2 - (1 / (room * room) if eta == 1 else room ** -(eta + 1))
    base = alpha * u if alpha * u <= 1 else 1 / (2 - alpha * u)
    return math.sqrt(base) if eta == 1 else base ** (1 / (eta + 1))


@jit
def _room(a: float, b: float, lower: float, upper: float) -> float:
    return 1 + 2 * min(min(a, b) - lower, upper - max(a, b)) / abs(a - b) if a != b else math.inf


@jit
def sbx(x: Matrix, lower: Vector, upper: Vector, rate: float, eta: float, state: State) -> None:
    """Simulated binary crossover of about half the variables (Deb, appendix A.1).

    Each child stays on its own parent's side.
    """
    for i in range(0, len(x) - 1, 2):
        if uniform(state) >= rate:
            continue
        for j in range(x.shape[1]):
            a, b = x[i, j], x[i + 1, j]
            # One draw serves twice: below 1 it picks the variable, and is then uniform in [0, 1).
            u = 2 * uniform(state)
            if u < 1 and a != b:
                move = (spread_factor(u, _room(a, b, lower[j], upper[j]), eta) - 1) * (a - b) / 2
                x[i, j] = clip(a + move, lower[j], upper[j])
                x[i + 1, j] = clip(b - move, lower[j], upper[j])


@jit
def line_sbx(
    x: Matrix, lower: Vector, upper: Vector, rate: float, eta: float, state: State
) -> None:
    """Simulated binary crossover applied once, along the line through the parents."""
    for i in range(0, len(x) - 1, 2):
        if uniform(state) >= rate:
            continue
        room = math.inf
        for j in range(x.shape[1]):
            room = min(room, _room(x[i, j], x[i + 1, j], lower[j], upper[j]))
        factor = spread_factor(uniform(state), room, eta)
        for j in range(x.shape[1]):
            move = (factor - 1) * (x[i, j] - x[i + 1, j]) / 2
            x[i, j] = clip(x[i, j] + move, lower[j], upper[j])
            x[i + 1, j] = clip(x[i + 1, j] - move, lower[j], upper[j])


@jit
def blx(x: Matrix, lower: Vector, upper: Vector, rate: float, alpha: float, state: State) -> None:
    """Each gene is uniform in [min − αd, max + αd], where d = max − min (Tessema, eq. 5.1)."""
    for i in range(0, len(x) - 1, 2):
        if uniform(state) >= rate:
            continue
        for j in range(x.shape[1]):
            gap = abs(x[i, j] - x[i + 1, j])
            start, span = min(x[i, j], x[i + 1, j]) - alpha * gap, (1 + 2 * alpha) * gap
            x[i, j] = clip(start + uniform(state) * span, lower[j], upper[j])
            x[i + 1, j] = clip(start + uniform(state) * span, lower[j], upper[j])


@jit
def swap_genes(x: Matrix, rate: float, state: State) -> None:
    """Uniform crossover: the parents swap each gene with probability 0.5 (Erichsen, §2.4)."""
    for i in range(0, len(x) - 1, 2):
        if uniform(state) >= rate:
            continue
        for j in range(x.shape[1]):
            a, b, swap = x[i, j], x[i + 1, j], uniform(state) < 0.5
            x[i, j] = b if swap else a
            x[i + 1, j] = a if swap else b


@jit
def arithmetic(x: Matrix, lower: Vector, upper: Vector, rate: float, state: State) -> None:
    """Two weighted means of the parents, with one random bias for the pair (Tessema, eq. 2.1)."""
    for i in range(0, len(x) - 1, 2):
        if uniform(state) >= rate:
            continue
        bias = uniform(state)
        for j in range(x.shape[1]):
            a, b = x[i, j], x[i + 1, j]
            x[i, j] = clip(b + bias * (a - b), lower[j], upper[j])
            x[i + 1, j] = clip(a + bias * (b - a), lower[j], upper[j])


@jit
def undx(
    x: Matrix,
    thirds: Matrix,
    lower: Vector,
    upper: Vector,
    rate: float,
    state: State,
    noise: Vector,
) -> None:
    """Unimodal normal distribution crossover (Tessema, eq. 2.3), with `noise` as work space.

    The children lie either side of the parents' midpoint. They spread along the parents' line, and
    across it by the distance D of a random row of `thirds` from that line.
    """
    n = x.shape[1]
    for i in range(0, len(x) - 1, 2):
        if uniform(state) >= rate:
            continue
        third = below(state, len(thirds))
        length = third_along = third_length = noise_along = 0.0
        for j in range(n):
            d, offset = x[i, j] - x[i + 1, j], thirds[third, j] - x[i, j]
            noise[j] = normal(state)
            length += d * d
            third_along += offset * d
            third_length += offset * offset
            noise_along += noise[j] * d
        # Normal noise less its part along d is the sum over an orthogonal basis that eq. 2.3 asks.
        if length > 0:
            third_length -= third_along * third_along / length
            noise_along /= length
        across = UNDX_ACROSS * math.sqrt(max(third_length, 0.0) / n)
        along = UNDX_ALONG * normal(state)
        for j in range(n):
            middle, d = (x[i, j] + x[i + 1, j]) / 2, x[i, j] - x[i + 1, j]
            move = along * d + across * (noise[j] - noise_along * d)
            x[i, j] = clip(middle + move, lower[j], upper[j])
            x[i + 1, j] = clip(middle - move, lower[j], upper[j])
