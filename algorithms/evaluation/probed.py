"""The stage that lets probes and evaluations share calls: with outputs, a probe is a whole call."""

from collections.abc import Iterator

from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.algorithms.interface.point_store import keys_of
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.evaluators.base import Evaluation


class ProbedStage:
    """It stands behind the journal, so a probed point is still charged and written down."""

    def __init__(self, next_stage: Stage, probed: dict[bytes, Evaluation]) -> None:
        """The lines of probes and of evaluations share `probed`."""
        self._next, self._probed = next_stage, probed
        self.is_on = True
        """False under noise, where each call is a draw of its own."""

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        return self._shared(points) if self.is_on else self._next.evaluate(points)

    def _shared(self, points: Matrix) -> Iterator[Answer]:
        keys, probed = keys_of(points), self._probed
        new = [row for row, key in enumerate(keys) if key not in probed]
        if known := {row: probed[key] for row, key in enumerate(keys) if key in probed}:
            yield Answer(list(known), list(known.values()))
        for answer in self._next.evaluate(points[new]):
            rows = [new[each] for each in answer.rows]
            for row, evaluation in zip(rows, answer.evaluations, strict=True):
                add_probe(probed, points[row], evaluation)
            yield answer._replace(rows=rows)


def add_probe(probed: dict[bytes, Evaluation], x: Vector, evaluation: Evaluation) -> None:
    if not evaluation.failure:
        probed[keys_of(x[None])[0]] = evaluation._replace(folder=None)
