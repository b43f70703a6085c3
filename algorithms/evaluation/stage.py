"""What passes along the line of stages, and what a stage is."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.evaluators.base import Evaluation


class Answer(NamedTuple):
    """The evaluations of some of the points that a stage was given."""

    rows: Sequence[int]
    """Which of those points they belong to."""
    evaluations: Sequence[Evaluation]
    seconds: float = 0.0
    """The time that the model took for each."""
    waited: float = 0.0
    """The run's own time that went on each, if that was before the stage was asked. Else 0."""


class Stage(Protocol):
    """One step between the gate and the model. Each stage knows only the next one."""

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        """Answer each point once, in any order, as soon as its evaluation is known.

        A stage answers what it can, and passes the rest on. It works only while it is read, so a
        run that ends within a batch does not pay for the rest.
        """


class Batch(NamedTuple):
    """The problem's values at consecutive points, with f in the problem's own sign."""

    f: Vector
    g: Matrix
    h: Matrix
    evaluations: Sequence[Evaluation] | None = None
    """The same, point by point, with outputs and failures. None if no stage needed them so."""
    outputs: Matrix | None = None
    """The model's outputs, for a batch that has no `evaluations`."""
