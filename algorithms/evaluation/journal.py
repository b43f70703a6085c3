"""The stage that keeps a run's evaluations as its checkpoint.

Runs are deterministic, so a later attempt asks for the same points in the same order. Those that
an earlier attempt paid for are answered from its entries, and no engine has to save its state.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, Protocol

from feasilab.algorithms.evaluation.replay import Entry, ReplayLog
from feasilab.algorithms.evaluation.stage import Answer, Stage
from feasilab.problems.arrays import Matrix

Kind = Literal["evaluation", "probe"]

COSTLY_SECONDS = 0.005
"""A run whose evaluations take this long on average is journalled."""
# Until a run shows itself costly its entries wait in memory, up to so many, or so many values.
MOST_WAITING, MOST_VALUES = 20_000, 2_000_000
# A slow first call may be no more than an import. Such a journal is deleted again.
CHEAP_SECONDS, CHEAP_AFTER = 0.001, 1_000


class Journal(Protocol):
    """Where entries are kept. Evaluations and probes are numbered apart, each from 1."""

    keep: bool | None
    """Whether to keep the evaluations. None means: keep them only if they are costly."""

    def read(self, kind: Kind) -> Iterable[Entry]: ...

    def write(self, kind: Kind, entries: list[Entry], is_advance: bool) -> None:
        """`is_advance` says that these carry on from all that earlier attempts wrote."""

    def truncate(self, kind: Kind, last_kept: int) -> None:
        """Delete the entries with higher numbers."""


class JournalStage:
    """Answers from the journal, passes the other points on, and writes down what they give."""

    def __init__(
        self,
        next_stage: Stage,
        journal: Journal,
        kind: Kind,
        dimension: int,
        clock: Callable[[], float],
        has_outputs: bool = False,
    ) -> None:
        """Every call of a model with outputs is kept, probes too, since later runs may learn."""
        self._next, self._journal, self._kind, self._clock = next_stage, journal, kind, clock
        self._dimension = dimension
        earlier = list(journal.read(kind))
        self.replay = ReplayLog(earlier)
        self._count, self._seconds = len(earlier), sum(each.seconds for each in earlier)
        self._is_forced = has_outputs or (bool(journal.keep) and kind == "evaluation")
        self._is_writing = self._is_forced or bool(earlier)
        self._is_collecting = True
        """False once the run has proved cheap. Its further evaluations are not kept."""
        self._waiting: list[Entry] = []
        self._most_waiting = min(MOST_WAITING, MOST_VALUES // dimension)

    @property
    def is_idle(self) -> bool:
        """Whether it has nothing left to write or to answer, so that points may go past it."""
        return not (self._is_collecting or self.replay.has_unused)

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        # Entries may wait in memory, while the engine reuses its array. They hold no seed.
        calls, points = points, points[:, : self._dimension].copy()
        found = list(enumerate(map(self.replay.look_up, points)))
        if known := {row: each.evaluation for row, each in found if isinstance(each, Entry)}:
            yield Answer(list(known), list(known.values()))
        numbers = {row: each for row, each in found if isinstance(each, int)}
        new, last_answered = list(numbers), self._clock()
        for answer in self._next.evaluate(calls[new]):
            rows = [new[each] for each in answer.rows]
            if self._is_collecting:
                now = self._clock()
                waited, last_answered = answer.waited or (now - last_answered) / len(rows), now
                self._collect(
                    [
                        Entry(numbers[row], points[row], evaluation, answer.seconds, waited)
                        for row, evaluation in zip(rows, answer.evaluations, strict=True)
                    ]
                )
            yield answer._replace(rows=rows)

    def flush(self) -> None:
        """Write the waiting entries, if the run is costly as far as it has come."""
        is_costly = self._seconds >= COSTLY_SECONDS * max(self._count, 1)
        self._is_writing |= self._is_collecting and is_costly
        if self._is_writing and self._waiting:
            self._journal.write(self._kind, self._waiting, self.replay.has_caught_up)
            self._waiting = []

    def finish(self, used: int) -> None:
        """At the end of a run, delete the points that were evaluated ahead and never needed."""
        self.flush()
        replay = self.replay
        if self._is_writing and replay.is_in_step and replay.highest_number > used:
            self._journal.truncate(self._kind, used)

    def _collect(self, entries: list[Entry]) -> None:
        self._waiting += entries
        self._count += len(entries)
        self._seconds += sum(each.seconds for each in entries)
        mean = self._seconds / self._count
        # Under a second's work loses little by waiting, and shows better what the run is like.
        self._is_writing |= mean >= COSTLY_SECONDS and self._seconds >= 0.5
        if not self._is_writing:
            self._is_collecting = len(self._waiting) < self._most_waiting
        elif mean < CHEAP_SECONDS and self._count >= CHEAP_AFTER and not self._is_forced:
            self._journal.truncate(self._kind, 0)
            self._is_writing = self._is_collecting = False
        else:
            self.flush()
