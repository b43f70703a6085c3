"""A journal in memory, which holds a failure back from the stored one while it is in doubt."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import get_args

from feasilab.algorithms.evaluation.journal import Journal, Kind
from feasilab.algorithms.evaluation.replay import Entry
from feasilab.problems.evaluators.base import Evaluation

_KINDS: tuple[Kind, ...] = get_args(Kind)


class HeldJournal:
    """So no failure of an outage is ever stored, whenever the run is killed."""

    keep: bool | None = True

    def __init__(self, stored: Journal | None, is_in_doubt: Callable[[Evaluation], bool]) -> None:
        self._stored = stored if stored and stored.keep is not False else None
        self._is_in_doubt = is_in_doubt
        self._entries = {
            kind: [*self._stored.read(kind)] if self._stored else [] for kind in _KINDS
        }
        self._held: dict[Kind, list[Entry]] = {kind: [] for kind in _KINDS}
        self._is_advance = dict.fromkeys(_KINDS, False)

    def __iter__(self) -> Iterator[Entry]:
        return chain(*self._entries.values())

    def read(self, kind: Kind) -> list[Entry]:
        return sorted(self._entries[kind], key=lambda each: each.number)

    def write(self, kind: Kind, entries: list[Entry], is_advance: bool) -> None:
        self._is_advance[kind] = is_advance
        self._sort_out(kind, entries)

    def truncate(self, kind: Kind, last_kept: int) -> None:
        for lists in (self._entries, self._held):
            lists[kind] = [each for each in lists[kind] if each.number <= last_kept]
        if self._stored:
            self._stored.truncate(kind, last_kept)

    def release(self) -> None:
        """Write the failures that are no longer in doubt."""
        for kind in _KINDS:
            held, self._held[kind] = self._held[kind], []
            self._sort_out(kind, held)

    def drop_held(self) -> None:
        self._held = {kind: [] for kind in _KINDS}

    def _sort_out(self, kind: Kind, entries: list[Entry]) -> None:
        self._held[kind] += [each for each in entries if self._is_in_doubt(each.evaluation)]
        if sure := [each for each in entries if not self._is_in_doubt(each.evaluation)]:
            self._entries[kind] += sure
            if self._stored:
                self._stored.write(kind, sure, self._is_advance[kind])
