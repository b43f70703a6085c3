"""The last stage, where points are evaluated side by side."""

from collections.abc import Iterator

from feasilab.algorithms.evaluation.calls import Call, Calls
from feasilab.algorithms.evaluation.stage import Answer
from feasilab.problems.arrays import Matrix


class ParallelStage:
    def __init__(self, calls: Calls, with_objective: bool) -> None:
        self._calls, self._with_objective = calls, with_objective

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        for row, x in enumerate(points.copy()):
            self._calls.start(Call(x, self._with_objective, row))
        for _ in range(len(points)):
            yield self._calls.next_ended().answer
