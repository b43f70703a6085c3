"""All that one run is given."""

from collections.abc import Callable
from dataclasses import dataclass, field

from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.trackers.best import BestTracker
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix
from feasilab.problems.past.evaluations import PastEvaluations


@dataclass(frozen=True, kw_only=True)
class RunPlan:
    """Its values have been checked already."""

    problem: Problem
    method: Method
    budget: int
    seed: int = 1
    stop_on_success: bool = False
    starts: Matrix | None = None
    """Points to begin with, in place of the problem's own starts."""
    past: PastEvaluations | None = None
    """Evaluations of the same model, which the run uses free of charge."""
    spares_calls: bool = True
    """False for a run that 0.2.0 queued: it screens no point, and pays again for a repeated one."""
    execution: ExecutionOptions = field(default_factory=ExecutionOptions)
    on_progress: Callable[[BestTracker], None] | None = None
    """Called after each batch, or compiled loop of batches. It may raise `RunOver`."""
    reports_each_batch: bool = False
    """Whether `on_progress` must see every batch, so that no compiled loop may run."""

    @property
    def tolerance(self) -> float:
        return self.method.settings["tolerance"]
