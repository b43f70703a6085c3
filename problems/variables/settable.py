"""Values that a person can set: about a thousandth of a variable's range, and no finer."""

import math

import numpy as np

from feasilab.problems.arrays import Matrix
from feasilab.problems.variables.box import Box

RESOLUTION = 1e-3


def settable(box: Box, points: Matrix) -> Matrix:
    """These points, with each variable that has no steps or choices at a round value."""
    points = points.copy()
    for j in np.flatnonzero(box.upper > box.lower):
        if j not in box.grids and j not in box.choices:
            lower, upper = float(box.lower[j]), float(box.upper[j])
            span = math.log(upper / lower) if j in box.log else upper - lower
            points[:, j] = [
                x
                if x in (lower, upper)
                else min(max(_rounded(x, span * (x if j in box.log else 1)), lower), upper)
                for x in points[:, j].tolist()
            ]
    return points


def _rounded(x: float, span: float) -> float:
    """To the step of 1, 2 or 5 times a power of ten that is nearest to that share of `span`."""
    power, rest = divmod(math.log10(span * RESOLUTION), 1)
    digit = min((1, 2, 5, 10), key=lambda each: abs(math.log10(each) - rest))
    return float(f"{round(x / (digit * 10**power)) * digit}e{int(power)}")
