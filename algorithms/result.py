"""What a run found, and how it got there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from feasilab.problems.arrays import Vector

SUCCESS_ERROR = 1e-4
ERROR_TARGETS = (1e2, 1e1, 1e0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
CHECKPOINTS = (5_000, 50_000, 500_000)
CURVE = np.dtype(
    [
        ("evaluations", np.int64),
        ("best_f", np.float64),
        ("violation", np.float64),
        ("feasible_ratio", np.float64),
        ("diversity", np.float64),
    ]
)


@dataclass(frozen=True)
class Checkpoint:
    """The best point after some number of evaluations, with f in the problem's own sign."""

    evaluations: int
    x: Vector
    f: float
    violation: float
    g: Vector
    h: Vector


@dataclass(frozen=True)
class Result:
    """The best point of a run: feasible first, then by objective, else by violation."""

    x: Vector
    f: float
    """In the problem's own sign."""
    violation: float
    g: Vector
    h: Vector
    error: float | None
    """How much worse `f` is than the best-known value, if there is one."""
    evaluations: int
    constraint_evaluations: int
    """Points at which only the constraints were evaluated. They are not charged to the budget."""
    evaluations_to_feasible: int | None
    evaluations_to_target: dict[float, int]
    """For each error from 1e2 to 1e-8 that a feasible point reached, the first evaluation."""
    curve: np.recarray[Any, Any]
    """Rows of evaluations, best_f, violation, feasible_ratio and diversity."""
    checkpoints: list[Checkpoint]
    """At 5,000, 50,000 and 500,000 evaluations, as far as the run went, and at its end."""
    note: str | None = None
    """Why the method gave up before the budget was spent, if it did."""

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def evaluations_to_success(self) -> int | None:
        return self.evaluations_to_target.get(SUCCESS_ERROR)

    @property
    def success(self) -> bool | None:
        """Feasible and within 1e-4 of the best-known value. None if no such value is known."""
        return None if self.error is None else SUCCESS_ERROR in self.evaluations_to_target

    def __repr__(self) -> str:
        return (
            f"Result(f={self.f!r}, feasible={self.feasible}, violation={self.violation!r}, "
            f"x={self.x.tolist()}, evaluations={self.evaluations})"
        )
