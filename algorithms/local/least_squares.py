"""The way towards feasibility from far off, by the method of Levenberg and Marquardt."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.descent import Descent
from feasilab.algorithms.local.differences import outputs
from feasilab.problems.arrays import Vector

TRIES = 8
PATIENCE = 6
"""The search gives up when this many steps leave more than `SLOW` of the residuals' length."""
SLOW = 0.7


def approach(descent: Descent) -> Population:
    """Minimise the squares of the equalities and the broken inequalities, and return the end.

    Many equalities defeat SQP where their slopes are nearly dependent, which damping mends.
    """
    space, columns, point = descent.search.space, descent.columns, descent.point
    lower, upper, width = space.lower[columns], space.upper[columns], space.width[columns]
    norms = np.linalg.norm(descent.slopes[1:] * width, axis=1)
    factors = 1 / np.where(norms > 0, norms, np.inf)
    floors = np.where(np.arange(len(factors)) < point.g.shape[1], 0, -np.inf)

    def residuals(point: Population) -> Vector:
        return np.maximum(outputs(point)[0, 1:], floors) * factors

    damping, lengths = 0.1, [float(np.linalg.norm(residuals(point)))]
    while lengths[-1] > 1e-14:
        descent.move_to(point)
        x, values = point.x[0, columns], residuals(point)
        slopes = descent.slopes[1:] * width * (factors * (values > floors))[:, None]
        pull = values @ slopes
        free = ~np.where(pull > 0, x <= lower, x >= upper)
        normal = (slopes * free).T @ (slopes * free)
        for _ in range(TRIES):
            ridge = (damping + 1e-14 * normal.trace()) * np.eye(len(x))
            trial = descent.visit(x - width * np.linalg.solve(normal + ridge, pull * free))
            if trial.violation[0] < np.inf and np.linalg.norm(residuals(trial)) < lengths[-1]:
                break
            damping *= 5
        else:
            break
        point, damping = trial, damping / 5
        lengths.append(float(np.linalg.norm(residuals(point))))
        is_slow = len(lengths) > PATIENCE and lengths[-1] > SLOW * lengths[-1 - PATIENCE]
        if is_slow or (point.violation[0] == 0 and lengths[-1] > 0.1 * lengths[-2]):
            break
    return point
