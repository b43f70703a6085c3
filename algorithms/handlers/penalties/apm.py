import numpy as np

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.penalties import capped
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


class AdaptivePenalty(Handler):
    """A weight for each constraint, from the population's mean objective and mean violations.

    An infeasible point is scored from the larger of its objective and the mean objective, as its
    authors do. Tessema's eq. 3.7 leaves that out.
    """

    name = "apm"
    source = "Lemonge and Barbosa 2004; Tessema 2006, eqs. 3.7 and 3.8"

    def keys(self, population: Population) -> Vector:
        violations = population.violations
        keys, means = np.empty(len(violations)), np.zeros(violations.shape[1])
        _fill_keys(population.objective, population.violation, violations, means, keys)
        return keys


@jit
def _fill_keys(
    f: Vector, violation: Vector, violations: Matrix, means: Vector, keys: Vector
) -> None:
    """If infeasible, max(f, mean f) + Σ k_j v_j, with k_j = |mean f| · mean v_j / Σ (mean v_l)²."""
    count, constraints = violations.shape
    # In units of the largest violation, the squares neither overflow nor vanish.
    mean_f = unit = squares = 0.0
    for i in range(count):
        mean_f += f[i] / count
        unit = max(unit, violation[i])
    for i in range(count):
        if violation[i] > 0:
            for j in range(constraints):
                means[j] += violations[i, j] / unit
    for j in range(constraints):
        means[j] /= count
        squares += means[j] * means[j]
    for i in range(count):
        keys[i] = f[i]
        if violation[i] > 0:
            total = 0.0
            for j in range(constraints):
                total += means[j] * violations[i, j]
            keys[i] = capped(max(f[i], mean_f) + abs(mean_f) * (total / unit / squares))
