"""The last stage, where evaluations are made one after another in the run's own process."""

from collections.abc import Callable, Iterator

from feasilab.algorithms.evaluation.stage import Answer
from feasilab.problems.arrays import Matrix
from feasilab.problems.evaluators.base import Evaluator


class SerialStage:
    def __init__(self, model: Evaluator, with_objective: bool, clock: Callable[[], float]) -> None:
        self._model, self._with_objective, self._clock = model, with_objective, clock

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        size = 1 if self._model.traits.pointwise else max(len(points), 1)
        for start in range(0, len(points), size):
            began = self._clock()
            found = self._model.each(points[start : start + size], self._with_objective)
            yield Answer(range(start, start + size), found, (self._clock() - began) / size)
