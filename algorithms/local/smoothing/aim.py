"""How far inside its limits a point must lie for fresh draws to show that it is feasible."""

import math
from dataclasses import dataclass

import numpy as np

from feasilab.problems.arrays import Matrix, Vector

CONFIDENCE = 0.95
CAUTION = 2.2
"""In standard errors: how far a search aims beyond what the verdict needs. Our own choice."""


def student(freedom: float, level: float = CONFIDENCE) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, level))


@dataclass(frozen=True)
class Aim:
    noise: Vector
    """Each column's standard deviation in one draw."""
    fresh: int
    """The draws that will give the verdict."""
    inequalities: int
    tolerance: float

    @property
    def errors(self) -> Vector:
        """Of the means of those draws."""
        return self.noise / math.sqrt(max(self.fresh, 1))

    @property
    def widths(self) -> Vector:
        """How far inside its limit such a mean must lie."""
        return student(max(self.fresh - 1, 2)) * self.errors

    def excesses(self, means: Matrix, variances: Matrix, caution: float) -> Matrix:
        """For each point and constraint, how far it is from where the verdict should pass."""
        beyond = means + self.widths + caution * np.sqrt(self.errors**2 + variances)
        first = 1 + self.inequalities
        off = np.abs(means[:, first:]) - self.tolerance - self.errors[first:] / 2
        return np.maximum(np.hstack((beyond[:, 1:first], off)), 0)
