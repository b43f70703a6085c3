"""The box that is searched: all that a method may know of a problem before evaluating it."""

from dataclasses import dataclass

import numpy as np

from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


@dataclass(frozen=True)
class Space:
    lower: Vector
    upper: Vector
    steps: Vector
    """The step of each variable, or 0 where it is continuous. The gate does the rounding."""
    constraint_counts: tuple[int, int] | None = None
    """Inequalities and equalities. None for a Python problem that was never evaluated."""
    scales: Vector | None = None
    """What to divide each constraint's violation by to normalise it, if the problem says."""

    @classmethod
    def of(cls, problem: Problem) -> "Space":
        return cls(
            problem.lower, problem.upper, problem.steps, problem.constraint_counts, problem.scales
        )

    @classmethod
    def box(cls, lower: Vector, upper: Vector) -> "Space":
        return cls(lower, upper, np.zeros(len(lower)))

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def width(self) -> Vector:
        return self.upper - self.lower

    def confine(self, points: Matrix) -> Matrix:
        """A copy of `points` inside the box. A NaN goes to the lower bound."""
        points = np.ascontiguousarray(points, np.float64)
        if points.ndim != 2 or points.shape[1] != len(self.lower):
            raise ValueError(f"expected points of shape (N, {self.dimension}), got {points.shape}")
        inside = np.empty(points.shape)
        _confine(points, self.lower, self.upper, inside)
        return inside

    def snap(self, points: Matrix) -> Matrix:
        """A copy of `points`, which lie in the box, with stepped variables at the nearest step."""
        snapped = points.copy()
        _snap(snapped, self.lower, self.upper, self.steps)
        return snapped


@jit
def _confine(points: Matrix, lower: Vector, upper: Vector, inside: Matrix) -> None:
    for i in range(points.shape[0]):
        for j in range(points.shape[1]):
            value = points[i, j] if points[i, j] >= lower[j] else lower[j]
            inside[i, j] = value if value <= upper[j] else upper[j]


@jit
def _snap(points: Matrix, lower: Vector, upper: Vector, steps: Vector) -> None:
    for j in range(points.shape[1]):
        if steps[j] > 0:
            # The slack keeps the last step where rounding puts it a hair above the upper bound.
            last = np.floor((upper[j] - lower[j]) / steps[j] + 1e-9)
            for i in range(points.shape[0]):
                count = min(np.floor((points[i, j] - lower[j]) / steps[j] + 0.5), last)
                points[i, j] = min(lower[j] + count * steps[j], upper[j])
