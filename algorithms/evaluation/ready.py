"""The stage that answers the points whose calls an asynchronous run has made already."""

from collections.abc import Iterator

from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.problems.arrays import Matrix


class ReadyStage:
    def __init__(self, next_stage: Stage) -> None:
        self._next = next_stage
        self.answer: Answer | None = None
        """If there is one, it is that of the next batch, which is a single point."""

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        answer, self.answer = self.answer, None
        return iter([answer]) if answer and len(points) else self._next.evaluate(points)
