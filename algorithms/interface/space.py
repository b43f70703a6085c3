"""The box that is searched: all that a method may know of a problem before evaluating it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from feasilab.algorithms.interface.scale import Scale
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit_in_place
from feasilab.problems.linear import Linear
from feasilab.problems.variables.grids import Grid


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
    unordered: tuple[int, ...] = ()
    """The stepped variables whose values stand for texts, so that none is nearer than another."""
    starts: int = 0
    """How many points the user gave to start from. They lead the first `search.sample`."""
    has_equalities: bool = False
    """Whether an equality is known of. That may be so while `constraint_counts` is None."""
    linear: Callable[[], Linear | None] | None = None
    """Gives the constraints that are linear in this box, if the problem knows which those are."""
    log_grids: Mapping[int, Grid] = field(default_factory=dict)
    """The stepped variables whose logarithm is searched. `snap` rounds them, but their `steps`
    are 0, since those are uneven in this box."""
    objectives: int = 1
    scale: Scale | None = None
    """Only for a method that needs no box. Its bounds may then be very far apart."""
    _region: tuple[Vector, Vector] | None = None

    @classmethod
    def box(cls, lower: Vector, upper: Vector) -> "Space":
        return cls(lower, upper, np.zeros(len(lower)))

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def width(self) -> Vector:
        """Of the `region`."""
        lower, upper = self._region or (self.lower, self.upper)
        return upper - lower

    @cached_property
    def region(self) -> "Space":
        """The part that sets the scale of a search, as a plain box. For most spaces, the whole."""
        lower, upper = self._region or (self.lower, self.upper)
        return replace(self, lower=lower, upper=upper, scale=None, _region=None)

    def about(self, points: Matrix) -> "Space":
        """With its region about these points, in each range that is open or far too wide."""
        if not (self.scale and self.scale.has_loose_ranges):
            return replace(self, _region=None) if self._region else self
        limits = self.confine(np.array(self.scale.region(self.confine(points))))
        lower, upper = np.where((self.steps > 0) & self.scale.is_loose, self.snap(limits), limits)
        return replace(self, _region=(lower, upper))

    @cached_property
    def repeated_bounds(self) -> Matrix:
        """Both bounds over many rows, since only a long flat loop vectorises."""
        return np.array(self.rows_of_bounds(max(1, 256 // self.dimension)), np.float64).reshape(
            2, -1
        )

    @cached_property
    def _has_steps(self) -> bool:
        return bool(self.steps.any())

    def rows_of_bounds(self, count: int) -> tuple[Matrix, Matrix]:
        """The lower and the upper bounds, each repeated in `count` rows."""
        return self.lower[None].repeat(count, 0), self.upper[None].repeat(count, 0)

    def checked(self, points: Matrix) -> Matrix:
        """`points` as kernels take them."""
        points = np.ascontiguousarray(points, np.float64)
        if points.ndim != 2 or points.shape[1] != len(self.lower):
            raise ValueError(f"expected points of shape (N, {self.dimension}), got {points.shape}")
        return points

    def confine(self, points: Matrix) -> Matrix:
        """A copy of `points` inside the box. A NaN goes to the lower bound."""
        points = self.checked(points)
        inside = np.empty(points.shape)
        confine_into(points, self.repeated_bounds, inside)
        return inside

    def snap(self, points: Matrix) -> Matrix:
        """A copy of `points`, which lie in the box, with stepped variables at the nearest step."""
        snapped = points.copy()
        if self._has_steps:
            _snap(snapped, self.lower, self.upper, self.steps)
        for j, grid in self.log_grids.items():
            values = grid.nearest(np.exp(points[:, j]))
            snapped[:, j] = np.log(values).clip(self.lower[j], self.upper[j])
        return snapped


@jit_in_place
def confine_into(points: Matrix, bounds: Matrix, inside: Matrix) -> None:
    lower, upper = bounds[0], bounds[1]
    values, kept = points.reshape(points.size), inside.reshape(points.size)
    for start in range(0, len(values), len(lower)):
        some, out = values[start : start + len(lower)], kept[start : start + len(lower)]
        for k in range(len(some)):
            value = some[k] if some[k] >= lower[k] else lower[k]
            out[k] = value if value <= upper[k] else upper[k]


@jit_in_place
def _snap(points: Matrix, lower: Vector, upper: Vector, steps: Vector) -> None:
    for j in range(points.shape[1]):
        if steps[j] > 0:
            # The slack keeps the last step where rounding puts it a hair above the upper bound.
            last = np.floor((upper[j] - lower[j]) / steps[j] + 1e-9)
            for i in range(points.shape[0]):
                count = min(np.floor((points[i, j] - lower[j]) / steps[j] + 0.5), last)
                points[i, j] = min(lower[j] + count * steps[j], upper[j])
