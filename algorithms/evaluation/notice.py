"""The stage that tells a listener of each evaluation as it ends."""

from collections.abc import Callable, Iterator, Sequence

from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.problems.arrays import Matrix
from feasilab.problems.evaluators.base import Evaluation


class NoticeStage:
    def __init__(self, next_stage: Stage, listener: Callable[[Sequence[Evaluation]], None]) -> None:
        self._next, self._listener = next_stage, listener

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        for answer in self._next.evaluate(points):
            self._listener(answer.evaluations)
            yield answer
