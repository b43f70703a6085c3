"""The one gate through which every evaluation goes."""

import math
from collections.abc import Callable

import numpy as np

from feasilab.algorithms.curve import Curve
from feasilab.algorithms.population import Population, measure
from feasilab.algorithms.result import (
    CHECKPOINTS,
    ERROR_TARGETS,
    SUCCESS_ERROR,
    Checkpoint,
    Result,
)
from feasilab.algorithms.space import Space
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


class RunOver(Exception):
    """Ends the run. The gate raises it at the budget; a method that gives up passes its reason."""


class Gate:
    """Counts evaluations, keeps points in the box, and remembers the best.

    It alone knows the problem and its best-known value. Methods reach it through `Search`.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        tolerance: float,
        stop_on_success: bool = False,
        on_progress: Callable[[int], None] | None = None,
    ) -> None:
        self.space = Space.of(problem)
        self.budget = budget
        self.tolerance = tolerance
        self.evaluations = 0
        self.constraint_evaluations = 0
        self.broken = 0
        self.watched: tuple[Population, Space] | None = None
        """The engine's population, which the curve describes. Until there is one, the batch."""
        self._problem = problem
        self._sign = -1.0 if problem.maximize else 1.0
        self._best_known = None if problem.best_known is None else self._sign * problem.best_known
        self._stepped = bool(problem.steps.any())
        self._stop_on_success = stop_on_success
        self._on_progress = on_progress
        self._curve = Curve()
        self._checkpoints: list[Checkpoint] = []
        self._best_f = self._best_violation = math.inf
        self._best_values = (self.space.lower, np.empty(0), np.empty(0))
        self._last_batch: Population | None = None
        self._first_feasible: int | None = None
        self._reached: dict[float, int] = {}
        self._next_target = math.inf

    def evaluate(self, points: Matrix) -> Population:
        """Evaluate as many of `points` as the budget allows. Raise `RunOver` once it is spent."""
        if self.evaluations >= self.budget:
            raise RunOver
        x = self.space.confine(points)
        count = len(x)
        if count > self.budget - self.evaluations:
            count = self.budget - self.evaluations
            x = x[:count]
        if self._stop_on_success and self._problem.pointwise and count > 1:
            return self._evaluate_singly(x)
        points = self.space.snap(x) if self._stepped else x
        f, g, h = self._problem.batch(points)
        if self._sign < 0:
            f = -f
        violation = np.empty(count)
        batch = Population(x, f, violation, g, h, self.tolerance)
        broken, row = _judge(f, g, h, self.tolerance, self._best_f, self._best_violation, violation)
        self.broken += broken
        after = self.evaluations + count
        uneventful = count and after < self._curve.next_at and after < self.budget
        if uneventful and (row < 0 or not self._reaches_target(batch, row)):
            self.evaluations, self._last_batch = after, batch
            if row >= 0:
                self._keep(points, batch, row)
        else:
            self._record(points, batch)
        if self._on_progress:
            self._on_progress(self.evaluations)
        if self.evaluations >= self.budget:
            raise RunOver
        return batch

    def probe(self, points: Matrix) -> tuple[Matrix, Matrix]:
        """The constraints alone. Counted apart from the budget, and never kept as the best."""
        points = self.space.confine(points)
        self.constraint_evaluations += len(points)
        return self._problem.constraints(self.space.snap(points) if self._stepped else points)

    def constraint_counts(self) -> tuple[int, int]:
        if self._last_batch is not None:
            return self._last_batch.g.shape[1], self._last_batch.h.shape[1]
        # A Python problem shows its shape only when called. Probing even where an earlier run has
        # shown it keeps the count of probes the same in whatever order runs are made.
        g, h = self.probe((self.space.lower + self.space.width / 2)[None])
        return g.shape[1], h.shape[1]

    def result(self, note: str | None = None) -> Result:
        best = self._checkpoint()
        if self._last_batch is not None:
            self._extend_curve(self._last_batch)
        earlier = [each for each in self._checkpoints if each.evaluations < best.evaluations]
        return Result(
            x=best.x,
            f=best.f,
            violation=best.violation,
            g=best.g,
            h=best.h,
            error=None if self._best_known is None else self._best_f - self._best_known,
            evaluations=self.evaluations,
            constraint_evaluations=self.constraint_evaluations,
            evaluations_to_feasible=self._first_feasible,
            evaluations_to_target=self._reached,
            curve=self._curve.rows(),
            checkpoints=[*earlier, best],
            note=note,
        )

    def _evaluate_singly(self, x: Matrix) -> Population:
        """Spare a costly problem the rest of the batch once a point succeeds."""
        batch = self.evaluate(x[:1])
        for i in range(1, len(x)):
            batch = batch.join(self.evaluate(x[i : i + 1]))
        return batch

    def _record(self, points: Matrix, batch: Population) -> None:
        """Walk through the batch in order, halting wherever there is something to write down."""
        f, violation = batch.objective, batch.violation
        known = self._best_known or 0.0
        first, done = self.evaluations, 0
        while done < len(f) and self.evaluations < self.budget:
            stop = min(len(f), self._curve.next_at - first)
            row, done = _scan(
                f,
                violation,
                done,
                stop,
                self._best_f,
                self._best_violation,
                known,
                self._next_target,
            )
            self.evaluations = first + done
            if self.evaluations == 1:
                row = 0
            if row >= 0:
                self._keep(points, batch, row)
                if self._reaches_target(batch, row):
                    self._note_targets()
            if self.evaluations in (self._curve.next_at, self.budget):
                self._extend_curve(batch)
                if self.evaluations in CHECKPOINTS:
                    self._checkpoints.append(self._checkpoint())
            self._last_batch = batch

    def _keep(self, points: Matrix, batch: Population, row: int) -> None:
        self._best_f, self._best_violation = batch.objective.item(row), batch.violation.item(row)
        self._best_values = points[row].copy(), batch.g[row].copy(), batch.h[row].copy()

    def _reaches_target(self, batch: Population, row: int) -> bool:
        error = batch.objective.item(row) - (self._best_known or 0.0)
        return batch.violation.item(row) == 0 and error <= self._next_target

    def _extend_curve(self, batch: Population) -> None:
        population, space = self.watched or (batch, self.space)
        best_f = self._sign * self._best_f
        self._curve.add(self.evaluations, best_f, self._best_violation, population, space)

    def _note_targets(self) -> None:
        self._first_feasible = self._first_feasible or self.evaluations
        self._next_target = -math.inf
        if self._best_known is None:
            return
        for target in ERROR_TARGETS[len(self._reached) :]:
            if self._best_f - self._best_known > target:
                self._next_target = target
                break
            self._reached[target] = self.evaluations
        if self._stop_on_success and SUCCESS_ERROR in self._reached:
            self.budget = self.evaluations

    def _checkpoint(self) -> Checkpoint:
        x, g, h = self._best_values
        return Checkpoint(
            self.evaluations, x, self._sign * self._best_f, self._best_violation, g, h
        )


@jit
def _judge(
    f: Vector,
    g: Matrix,
    h: Matrix,
    tolerance: float,
    best_f: float,
    best_violation: float,
    violation: Vector,
) -> tuple[int, int]:
    """`measure` a batch. Also return its best row if that improves on the best, or else -1."""
    broken = measure(f, g, h, tolerance, violation)
    return broken, _scan(f, violation, 0, len(f), best_f, best_violation, 0.0, -math.inf)[0]


@jit
def _scan(
    f: Vector,
    violation: Vector,
    start: int,
    stop: int,
    best_f: float,
    best_violation: float,
    known: float,
    target: float,
) -> tuple[int, int]:
    """The last row that improves on the best, or -1, and the row before which the scan ended.

    It ends early at the first feasible row whose error is within `target`.
    """
    best = -1
    for i in range(start, stop):
        if violation[i] < best_violation or (violation[i] == best_violation and f[i] < best_f):
            best, best_f, best_violation = i, f[i], violation[i]
            if best_violation == 0 and best_f - known <= target:
                return best, i + 1
    return best, stop
