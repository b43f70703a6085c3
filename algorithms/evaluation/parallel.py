"""The last stage, where points are evaluated side by side."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, as_completed

from feasilab.algorithms.evaluation.executors import ModelExecutor
from feasilab.algorithms.evaluation.stage import Answer
from feasilab.problems.arrays import Matrix


class ParallelStage:
    def __init__(self, executor: ModelExecutor, with_objective: bool) -> None:
        self._executor, self._with_objective = executor, with_objective

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        """If points raise, the error is that of the first, as it would be in a serial run.

        It is raised last, since the points that are under way by then are being paid for.
        """
        futures = [self._executor.submit(x, self._with_objective) for x in points.copy()]
        rows = {future: row for row, future in enumerate(futures)}
        errors: dict[int, BaseException] = {}
        for future in as_completed(futures):
            row = rows[future]
            error = CancelledError() if future.cancelled() else future.exception()
            if error is None:
                evaluation, seconds = future.result()
                yield Answer([row], [evaluation], seconds)
                continue
            for later in futures[row + 1 : min(errors, default=len(futures))]:
                later.cancel()
            errors[row] = error
        if errors:
            raise errors[min(errors)]
