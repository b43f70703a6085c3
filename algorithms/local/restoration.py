"""Small steps that take a nearly feasible point inside, with slopes that are already known."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.descent import Descent
from feasilab.algorithms.local.differences import outputs

STEPS = 25
FARTHEST = 0.05
"""The distance from a constraint, in the unit cube, beyond which its slopes are not trusted."""


def restore(descent: Descent, point: Population, attempts: int) -> Population:
    """Step until the point is feasible, at one evaluation a step, and return the last point.

    SQP nears a curved boundary from outside, so its iterates miss by a hair. Each step is the
    shortest that mends the broken constraints and leaves the nearby ones and bounds as they are.
    Each attempt aims further inside than the last.
    """
    space, columns = descent.search.space, descent.columns
    lower, upper, width = space.lower[columns], space.upper[columns], space.width[columns]
    inequalities = point.g.shape[1]
    slopes = descent.slopes[1:] * width
    norms = np.linalg.norm(slopes, axis=1) + 1e-100
    for attempt in range(attempts):
        if not 0 < point.violation[0] < np.inf:
            break
        x, values = point.x[0, columns], outputs(point)[0, 1:]
        is_equality = np.arange(len(values)) >= inequalities
        signs = np.where(is_equality & (values < 0), -1.0, 1.0)
        excess = signs * values - point.tolerance * is_equality
        rounding = 1e-15 * (np.abs(descent.slopes[1:]) @ np.abs(x) + norms)
        inside = (rounding + 0.05 * np.maximum(excess, 0)) * 4.0**attempt
        inside[is_equality] = np.minimum(inside[is_equality], point.tolerance)
        distances = (excess + inside) / norms
        if not (excess / norms).max() < FARTHEST:
            break
        near = 10 * distances.max()
        free = np.minimum(x - lower, upper - x) > min(near, 1e-3) * width
        rows = distances > -min(near, 1e-3)
        normals = slopes * (signs / norms)[:, None] * free
        step = np.linalg.lstsq(normals[rows], np.maximum(distances[rows], 0))[0]
        point = descent.visit(x - step * width)
    return point


def retreat(descent: Descent, point: Population) -> None:
    """Find a feasible point towards `point`, which may be far outside, without paying for slopes.

    With thousands of variables a run can afford few gradients. So Newton's steps from the last
    iterate, with Broyden's update, look for any feasible point, and bisection moves it outwards.
    """
    space, columns, here = descent.search.space, descent.columns, descent.point
    lower, upper, width = space.lower[columns], space.upper[columns], space.width[columns]
    slopes = descent.slopes[1:] * width
    is_equality = np.arange(len(slopes)) >= point.g.shape[1]
    rows = is_equality.copy()
    for _ in range(STEPS):
        if not descent.best.violation[0]:
            break
        x, values = here.x[0, columns], outputs(here)[0, 1:]
        rows |= values > 0
        excess = np.where(is_equality, values, 1.1 * np.maximum(values, 0))
        step = np.linalg.lstsq(slopes[rows], excess[rows])[0]
        here = descent.visit(np.clip(x - step * width, lower, upper))
        step = (here.x[0, columns] - x) / width
        if here.violation[0] == np.inf or not step.any():
            break
        surprise = outputs(here)[0, 1:] - values - slopes @ step
        slopes += np.outer(surprise, step / (step @ step))
    inside, outside = descent.best.x[0, columns], point.x[0, columns]
    for _ in range(0 if descent.best.violation[0] or not point.violation[0] else STEPS):
        middle = (inside + outside) / 2
        inside, outside = (
            (inside, middle) if descent.visit(middle).violation[0] else (middle, outside)
        )
