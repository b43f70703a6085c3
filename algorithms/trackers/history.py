"""Keeps all that a run has evaluated, with its past, in the form from which points are proposed."""

import numpy as np

from feasilab.algorithms.evaluation.stage import Batch
from feasilab.algorithms.interface.point_store import keys_of
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.trackers.observer import Observer
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.past.evaluations import PastEvaluations


class HistoryTracker(Observer):
    def __init__(self, problem: Problem, past: PastEvaluations | None) -> None:
        self.keys: set[bytes] = set()
        """Of the run's own points."""
        self._past, self._dimension = past, problem.dimension
        self._outputs = len(problem.evaluator.outputs)
        self._points: list[Vector] = []
        self._values: list[Vector | None] = []
        """None for an evaluation that failed."""
        inequalities, equalities = problem.constraint_counts or (0, 0)
        self._width = self._outputs or 1 + inequalities + equalities
        self._inequalities = 0 if self._outputs else inequalities
        if past:
            self._width, self._inequalities = past.values.shape[1], past.inequalities

    def observe(self, points: Matrix, batch: Batch, population: Population) -> None:
        self.keys.update(keys_of(points))
        self._points += list(points.copy())
        for each in batch.evaluations or ():
            if each.failure:
                self._values.append(None)
            elif self._outputs:
                self._values.append(each.outputs)
            else:
                self._values.append(values := np.concatenate(([each.f], each.g, each.h)))
                self._width, self._inequalities = len(values), len(each.g)

    def evaluations(self) -> PastEvaluations:
        failed = np.full(self._width, np.nan)
        values = [failed if each is None else each for each in self._values]
        return PastEvaluations(
            x=np.reshape(self._points, (-1, self._dimension)),
            values=np.reshape(values, (-1, self._width)),
            only_guides=np.zeros(len(self._points), bool),
            inequalities=self._inequalities,
        ).after(self._past)
