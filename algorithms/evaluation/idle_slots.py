"""The stage that notices a method whose batches are too small for the slots that it was given."""

import math
from collections.abc import Callable, Iterator

from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.problems.arrays import Matrix

FEWEST_BATCHES = 10
"""Fewer say too little of a method, which may begin with a single start. Our own choice."""
WARNING = (
    "the method asks for so few points at a time that parallel leaves most slots idle. With auto "
    "or surrogate, --asynchronous keeps them all busy, though the result then depends on timing. "
    "Their setting batch, as in --set batch=4, fills more slots and stays exact."
)


class IdleSlotsStage:
    """It goes by the sizes of batches, as if all calls took equally long."""

    def __init__(
        self, next_stage: Stage, slots: Callable[[], int], warn: Callable[[str], None]
    ) -> None:
        self._next, self._slots, self._warn = next_stage, slots, warn
        self._batches = self._used = self._offered = 0
        self._has_warned = False

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        if len(points) and not self._has_warned:
            slots = self._slots()
            self._batches += 1
            self._used += len(points)
            self._offered += slots * math.ceil(len(points) / slots)
            if self._batches >= FEWEST_BATCHES and 2 * self._used < self._offered:
                self._has_warned = True
                self._warn(WARNING)
        return self._next.evaluate(points)
