"""Real-coded mutations. Each one changes the rows of `x` in place, and keeps them in the box."""

import math

from feasilab.algorithms.engines.genetic.crossover import clip
from feasilab.algorithms.kernels.draws import State, below, normal, uniform
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit

# e^-40 is less than the rounding error of the sum that it would enter.
_NEGLIGIBLE = 40.0


@jit
def _expm1(y: float) -> float:
    """e^y − 1 for y ≤ 0. Near 0, where a large η puts it, the series is exact and saves a call."""
    if y < -0.01:
        return math.exp(y) - 1
    return y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720))))))


@jit
def perturbation(u: float, margin: float, eta: float) -> float:
    """The move as a share of the range, for the random number `u` (Deb, eq. A.4).

    `margin` is his δ: the distance to the nearer bound, as a share of the range.
    """
    side = 2 * min(u, 1 - u)
    if margin * (eta + 1) < _NEGLIGIBLE:
        side += (1 - side) * math.exp((eta + 1) * math.log(1 - margin))
    return math.copysign(_expm1(math.log(side) / (eta + 1)), u - 0.5)


@jit
def polynomial(
    x: Matrix, lower: Vector, upper: Vector, rate: float, eta: float, state: State
) -> None:
    """Deb's parameter-based mutation of each gene with probability `rate` (appendix A.2)."""
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            # One draw serves twice: below `rate` it picks the gene, and is then uniform.
            u, width = uniform(state), upper[j] - lower[j]
            if u < rate and width > 0:
                margin = min(x[i, j] - lower[j], upper[j] - x[i, j]) / width
                move = perturbation(u / rate, margin, eta) * width
                x[i, j] = clip(x[i, j] + move, lower[j], upper[j])


@jit
def gaussian(
    x: Matrix,
    lower: Vector,
    upper: Vector,
    rate: float,
    per_gene: bool,
    mean: Vector,
    sigma: Vector,
    state: State,
) -> None:
    """Add normal noise to each gene, or to all genes of each point, with probability `rate`."""
    for i in range(x.shape[0]):
        if per_gene or uniform(state) < rate:
            for j in range(x.shape[1]):
                if not per_gene or uniform(state) < rate:
                    noise = mean[j] + sigma[j] * normal(state)
                    x[i, j] = clip(x[i, j] + noise, lower[j], upper[j])


@jit
def redraw(
    x: Matrix, lower: Vector, upper: Vector, rate: float, per_gene: bool, ends: bool, state: State
) -> None:
    """Draw each gene afresh, or one gene of each point, with probability `rate`.

    This is uniform mutation. With `ends` the gene goes to either end: boundary mutation.
    """
    n = x.shape[1]
    for i in range(len(x)):
        for gene in range(n if per_gene else 1):
            if uniform(state) < rate:
                j, u = gene if per_gene else below(state, n), uniform(state)
                if ends:
                    x[i, j] = lower[j] if u < 0.5 else upper[j]
                else:
                    x[i, j] = min(lower[j] + u * (upper[j] - lower[j]), upper[j])


@jit
def feasible_range(x: Matrix, violation: Vector, lower: Vector, upper: Vector) -> bool:
    """Fill in the box around the feasible rows (Tessema, eq. 5.2), and say if there are any."""
    found = False
    for i in range(len(x)):
        if violation[i] == 0:
            for j in range(x.shape[1]):
                lower[j] = min(lower[j], x[i, j]) if found else x[i, j]
                upper[j] = max(upper[j], x[i, j]) if found else x[i, j]
            found = True
    return found
