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
    """The time that the model took."""
    waited: float
    """The time that the run waited for it. Points that are evaluated side by side share a wait."""


class ReplayLog:
    """Hands out each earlier entry once, and numbers the new ones."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._unused: dict[bytes, deque[Entry]] = defaultdict(deque)
        self._taken: set[int] = set()
        self.seconds_waited = 0.0
        for entry in entries:
            self.seconds_waited += entry.waited
            self._unused[entry.x.tobytes()].append(entry)
            self._taken.add(entry.number)
        self.newest = max(self._taken, default=0)
        """The highest number that the earlier attempts wrote."""
        self.has_caught_up = not self._taken
        """Whether this attempt has come as far as the last entry of the earlier ones."""
        self._first_mismatch: int | None = None
        """The first request whose entry does not have the request's own number."""
        self._has_paid_out_of_turn = False
        self._requests = self._last_number = 0

    @property
    def highest_number(self) -> int:
        return max([self._last_number, *self._taken])

    @property
    def is_in_step(self) -> bool:
        """Whether the entries are this attempt's requests, in order, and no others."""
        return self._first_mismatch is None and not self._unused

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
            entry = known.popleft()
            self.has_caught_up |= entry.number == self.newest
            self._note_number(entry.number)
            return entry
        # The lowest free number is a gap that a parallel attempt left, or else the end.
        self._last_number += 1
        while self._last_number in self._taken:
            self._last_number += 1
        self._has_paid_out_of_turn |= self._last_number > self._requests
        self._note_number(self._last_number)
        return self._last_number

    def diverged_at(self) -> int | None:
        """At the end of a run: from which request its attempts asked for different points."""
        if not (self._unused or self._has_paid_out_of_turn):
            return None
        return self._first_mismatch or self._requests + 1

    def unused(self) -> list[Entry]:
        """The entries of earlier attempts that this one has not asked for."""
        return [entry for known in self._unused.values() for entry in known]

    def _note_number(self, number: int) -> None:
        if number != self._requests and self._first_mismatch is None:
            self._first_mismatch = self._requests
