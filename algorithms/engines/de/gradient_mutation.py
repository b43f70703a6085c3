"""Newton steps towards the feasible region (Takahama and Sakai 2006)."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import Search
from feasilab.algorithms.local.differences import continuous, jacobian, outputs


def gradient_mutation(search: Search, point: Population, steps: int, level: float) -> Population:
    """Move one point by −J⁺ΔC, up to `steps` times or until its violation is at most `level`.

    ΔC holds the equalities and the violated inequalities, and J⁺ is the pseudoinverse of their
    Jacobian. A step costs one evaluation for each continuous variable, and one more.
    """
    columns = continuous(search.space)
    for _ in range(steps if len(columns) else 0):
        if not level < point.violation[0] < np.inf:
            break
        rows = 1 + np.flatnonzero(np.append(point.g[0] > 0, np.ones(point.h.shape[1], bool)))
        slopes = jacobian(search, point, columns)[rows]
        x = point.x.copy()
        x[0, columns] -= np.linalg.lstsq(slopes, outputs(point)[0, rows])[0]
        point = search.evaluate(x)
    return point
