"""The stage that puts answers back in the order of their points."""

from collections.abc import Iterator

from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.problems.arrays import Matrix
from feasilab.problems.evaluators.base import Evaluation


class InOrderStage:
    """Thanks to this, neither a journal nor an executor changes a result."""

    def __init__(self, next_stage: Stage) -> None:
        self._next = next_stage

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        early: dict[int, Evaluation] = {}
        start = end = 0
        for answer in self._next.evaluate(points):
            early.update(zip(answer.rows, answer.evaluations, strict=True))
            while end in early:
                end += 1
            if rows := range(start, end):
                start = end
                yield Answer(rows, [early.pop(row) for row in rows])
