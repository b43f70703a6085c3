"""Counts the failed evaluations of a run by their reasons."""

from collections.abc import Iterable

from feasilab.problems.failures import NOT_FINITE, OTHER_REASONS, failure_kind

MOST_KINDS = 20


class FailureCounts:
    """Reasons of one kind count together, under the words of the first."""

    def __init__(self) -> None:
        self._first_of_kind: dict[str, str] = {}
        self._counts: dict[str, int] = {}

    def add(self, reasons: Iterable[str]) -> None:
        for reason in reasons:
            kind = failure_kind(reason)
            if len(self._first_of_kind) < MOST_KINDS:
                self._first_of_kind.setdefault(kind, reason)
            words = self._first_of_kind.get(kind, OTHER_REASONS)
            self._counts[words] = self._counts.get(words, 0) + 1

    @property
    def total(self) -> int:
        return sum(self._counts.values())

    def by_reason(self, total: int) -> dict[str, int]:
        """The commonest first. Those of the `total` that gave no reason were not finite."""
        counts = self._counts | {NOT_FINITE: self._counts.get(NOT_FINITE, 0) + total - self.total}
        return {words: count for words, count in sorted(counts.items(), key=_rarity) if count > 0}


def _rarity(item: tuple[str, int]) -> int:
    return -item[1]
