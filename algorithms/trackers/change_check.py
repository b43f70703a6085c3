"""Notices a model whose outputs are the same at every point, as if it never saw the variables."""

from feasilab.algorithms.evaluation.stage import Batch
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.trackers.observer import Observer
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix

FEWEST = 3
"""Fewer different points than this may agree by chance. Our own choice."""


class ChangeCheck(Observer):
    def __init__(self, problem: Problem) -> None:
        self._name = problem.name
        self._points: set[bytes] = set()
        self._outputs: set[tuple[float, ...]] = set()

    def observe(self, points: Matrix, batch: Batch, population: Population) -> None:
        for x, evaluation in zip(points, batch.evaluations or (), strict=True):
            if not evaluation.failure:
                self._points.add(x.tobytes())
                self._outputs.add(tuple(evaluation.outputs.tolist()))
        self.is_done = len(self._outputs) > 1

    def warnings(self) -> list[str]:
        if self.is_done or len(self._points) < FEWEST:
            return []
        return [
            f'problem "{self._name}": its outputs never changed, so the program may not see the '
            "variables. Write {{name}} for each in the command or in a file under templates, or "
            "have the program read variables.json."
        ]
