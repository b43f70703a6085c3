"""Matches the points that an attempt asks for with those that earlier attempts paid for."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

from feasilab.problems.arrays import Vector
from feasilab.problems.evaluators.base import Evaluation


class Entry(NamedTuple):
    """One evaluation in a journal."""

    number: int
    x: Vector
    evaluation: Evaluation
    seconds: float


class ReplayLog:
    """Hands out each earlier entry once, and numbers the new ones."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._unused: dict[bytes, deque[Entry]] = defaultdict(deque)
        self._taken: set[int] = set()
        for entry in entries:
            self._unused[entry.x.tobytes()].append(entry)
            self._taken.add(entry.number)
        self.diverged_at: int | None = None
        """The first request at which this attempt asked for another point than an earlier one."""
        self._requests = self._last_number = 0

    @property
    def highest_number(self) -> int:
        return max([self._last_number, *self._taken])

    @property
    def has_unused(self) -> bool:
        return bool(self._unused)

    def holds(self, x: Vector) -> bool:
        return x.tobytes() in self._unused

    def look_up(self, x: Vector) -> Entry | int:
        """The entry for the next point, or else the number that its new entry will have."""
        self._requests += 1
        if self._unused and (known := self._unused.get(key := x.tobytes())):
            if len(known) == 1:
                del self._unused[key]
            return known.popleft()
        # The lowest free number is a gap that a parallel attempt left, or else the end.
        self._last_number += 1
        while self._last_number in self._taken:
            self._last_number += 1
        if self._last_number > self._requests and self.diverged_at is None:
            self.diverged_at = self._requests
        return self._last_number

    def unused(self) -> list[Entry]:
        """The entries of earlier attempts that this one has not asked for."""
        return [entry for known in self._unused.values() for entry in known]
