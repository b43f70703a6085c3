"""The evaluations that failed, summed over runs, whether those have a result or not."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select, union_all

from feasilab.problems.failures import OTHER_REASONS, failure_kind
from feasilab.service.store.models import (
    HAS_FAILURES,
    best_so_far,
    results,
    run_groups,
    runs,
    studies,
)
from feasilab.service.tables.cells import printable
from feasilab.service.words import counted, listing

MOST_RUNS_READ = 2_000
"""Reasons come from so many of the latest runs. The counts are of all. Our own choice."""
MOST_PLACES = MOST_REASONS = 5


@dataclass
class Reason:
    text: str
    """One example of its kind."""
    count: int
    run_id: int
    """A run that gave it."""


@dataclass
class Failures:
    """Of some runs, each of which had a failed evaluation."""

    runs: int = 0
    evaluations: int = 0
    failed: int = 0
    _kinds: dict[str, Reason] = field(default_factory=dict)

    def note(self, reasons: Mapping[str, int], run_id: int) -> None:
        for text, count in reasons.items():
            self._note(Reason(text, count, run_id))

    def _note(self, reason: Reason) -> None:
        kind = failure_kind(reason.text)
        self._kinds.setdefault(kind, Reason(reason.text, 0, reason.run_id)).count += reason.count

    @classmethod
    def total(cls, parts: Iterable["Failures"]) -> "Failures":
        whole = cls()
        for part in parts:
            whole.runs += part.runs
            whole.evaluations += part.evaluations
            whole.failed += part.failed
            for reason in part._kinds.values():
                whole._note(reason)
        return whole

    def reasons(self, most: int) -> list[tuple[int, str, int | None]]:
        """Count, text and a run of the commonest, and then one entry for all the rest."""
        named = (each for each in self._kinds.values() if each.text != OTHER_REASONS)
        first = sorted(named, key=lambda each: -each.count)[:most]
        found: list[tuple[int, str, int | None]] = [(r.count, r.text, r.run_id) for r in first]
        rest = self.failed - sum(each.count for each in first)
        return found + [(rest, OTHER_REASONS, None)] * (rest > 0)

    @property
    def summary(self) -> str:
        """Such as "29 of 30 evaluations failed"."""
        made = counted(max(self.evaluations, self.failed), "evaluation")
        return f"{self.failed:,} of {made} failed" + f" in {counted(self.runs)}" * (self.runs > 1)

    def lines(self, most: int = MOST_REASONS) -> list[str]:
        """A line for each reason, after its count."""
        found = self.reasons(most)
        width = max((len(f"{count:,}") for count, _, _ in found), default=0)
        return [
            f"  {count:>{width},} × {printable(' '.join(text.split()))}" for count, text, _ in found
        ]


def account(found: Mapping[str, Failures]) -> list[str]:
    """Lines for a terminal, given the failures by the place where they happened."""
    lines = []
    for place, own in list(found.items())[:MOST_PLACES]:
        example = next((run for _, _, run in own.reasons(1) if run), None)
        more = f" (see `feasilab show {example}`)" if example else ""
        lines += [f"On {place}, {own.summary}{more}:", *own.lines()]
    if rest := list(found)[MOST_PLACES:]:
        lines.append(f"Evaluations also failed on {listing(rest)}. The report has them all.")
    return lines


def by_group(connection: Connection, chosen: ColumnElement[bool]) -> dict[int, Failures]:
    """`chosen` is a condition on groups or studies. Built-in problems have no entry."""
    columns = ("run_id", "evaluations", "failed_evaluations", "failures")
    failing = union_all(
        select(results.c.group_id, *results.c[columns]).where(HAS_FAILURES),
        select(runs.c.group_id, *best_so_far.c[columns]).join(runs).where(HAS_FAILURES),
    ).subquery()
    joined = failing.join(run_groups, run_groups.c.id == failing.c.group_id).join(studies)
    sums = func.sum(failing.c.evaluations), func.sum(failing.c.failed_evaluations)
    totals = select(failing.c.group_id, func.count(), sums[0], sums[1])
    totals = totals.select_from(joined).where(chosen)
    found: dict[int, Failures] = defaultdict(Failures)
    for group, count, made, failed in connection.execute(totals.group_by(failing.c.group_id)):
        found[group] = Failures(count, int(made or 0), int(failed or 0))
    if found:
        latest = select(*failing.c["group_id", "run_id", "failures"]).select_from(joined)
        latest = latest.where(chosen).order_by(failing.c.run_id.desc()).limit(MOST_RUNS_READ)
        for group, run_id, text in connection.execute(latest):
            found[group].note(json.loads(text), run_id)
    return dict(found)


def of_studies(connection: Connection, names: Sequence[str]) -> dict[int, Failures]:
    return by_group(connection, studies.c.name.in_(names))


def of_run(run: Mapping[str, Any]) -> Failures:
    """From what `single_run.read` gives."""
    evaluations = run["evaluations"] or run["progress"] or 0
    found = Failures(1, evaluations, run["failed_evaluations"] or 0)
    found.note(run["failures"], run["run_id"])
    return found
