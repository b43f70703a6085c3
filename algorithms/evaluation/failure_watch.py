"""The stage that lets a costly model end a run whose first points all fail."""

from collections.abc import Iterator

from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.problems.arrays import Matrix
from feasilab.problems.evaluators.base import Evaluation, Evaluator


class FailureWatchStage:
    """The next stage must answer in order."""

    def __init__(self, next_stage: Stage, model: Evaluator) -> None:
        self._next, self._model = next_stage, model
        self._failures: list[Evaluation] | None = []
        """The run's evaluations so far, while all of them have failed. After that, None."""

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        for answer in self._next.evaluate(points):
            for evaluation in answer.evaluations:
                if self._failures is None or evaluation.failure is None:
                    self._failures = None
                    break
                self._failures.append(evaluation)
                self._model.check_failures(self._failures, False)
            yield answer

    def finish(self) -> None:
        if self._failures:
            self._model.check_failures(self._failures, True)
