"""`import` of a pack or another database: its studies join ours, all of them or none."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feasilab.problems.errors import InputError, unknown
from feasilab.service.exchange import importing
from feasilab.service.plugins import copies
from feasilab.service.plugins.copies import Copy
from feasilab.service.sharing import checks
from feasilab.service.sharing.front_shapes import CheckedFronts
from feasilab.service.sharing.note import verifying
from feasilab.service.sharing.origins import Origin
from feasilab.service.sharing.sources import Source, needs_of, unfinished
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.store import merging as store
from feasilab.service.store.database import Database
from feasilab.service.store.merging import Arriving, Difference, Merged
from feasilab.service.studies.request import study_name
from feasilab.service.tables.cells import printable
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, listing

log = logging.getLogger(__name__)

COLUMNS = (*importing.COLUMNS, "differing")
MOST_LISTED = 10


@dataclass(frozen=True)
class Plan:
    """A study that is to be merged, with all that is read before the first write."""

    source: Source
    study: str
    """Its name here."""
    groups: dict[int, Arriving]
    plugins: list[Copy]
    left_out: str | None


def plans(
    origin: Origin, sources: Sequence[Source], study: str | None, only: str | None
) -> list[Plan]:
    """`study` is the name here of the one study that is meant, and `only` is its name there."""
    by_name = {each.study: each for each in sources}
    if not sources:
        raise InputError(f"{origin.name} holds no studies.")
    if only is None and study is not None and len(sources) > 1:
        if study not in by_name:
            raise InputError(
                f"{origin.name} holds the studies {listing(by_name)}. Leave out --study to merge "
                f'each under its own name, or say with --only which is to join "{study}".'
            )
        only = study
    if only is not None and only not in by_name:
        raise InputError(f"{origin.name}: {unknown('study', only, by_name)}")
    found = []
    for source in sources if only is None else [by_name[only]]:
        groups = checks.groups(source.rows("run_groups"), source.past)
        brought = printable(Path(origin.name).name if origin.pack else origin.name)
        plugins = [each.brought_by(brought) for each in source.plugins(needs_of(groups.values()))]
        left = source.left_behind()
        name = study_name(source.study if study is None else study)
        found.append(Plan(source, name, groups, plugins, unfinished(left) if left else None))
    return found


def merge(database: Database, home: Path, planned: Sequence[Plan], dry_run: bool) -> Sheet:
    filled = [each for each in planned if each.groups]

    def work(connection: Any) -> list[Merged]:
        merged = [
            store.merge(connection, e.study, e.groups, CheckedFronts(e.source.rows, e.groups))
            for e in filled
        ]
        if dry_run:
            connection.rollback()
        else:
            for copy in (copy for each in filled for copy in each.plugins):
                copies.save(home, copy)
        return merged

    rows, tables = [], []
    warnings = [
        f'"{e.source.study}" is merged without {e.left_out}.' for e in planned if e.left_out
    ]
    for plan, merged in zip(
        filled, database.transact(work, importing.PATIENCE_SECONDS), strict=True
    ):
        rows += (own := _rows(plan, merged))
        added = counted(sum(row["imported"] for row in own))
        title = f"{'Would import' if dry_run else 'Imported'} {added} into {plan.study}"
        notes = [f"{counted(merged.completed)} that had no result here took theirs."]
        if plan.plugins and not dry_run:
            log.info("%s", _on_code(plan, home))
        shown = COLUMNS[1:] if merged.differences else COLUMNS[1:-1]
        tables.append(replace(Table.of(own, shown, title), notes=notes * bool(merged.completed)))
        warnings += _warnings(plan, merged)
    return Sheet(COLUMNS, rows, tables, warnings)


def _labels(group: Arriving) -> tuple[str, str]:
    return (group.placed.problem, group.placed.method) if group.placed else group.labels


def _rows(plan: Plan, merged: Merged) -> list[dict[str, Any]]:
    differing = Counter(id(each.group) for each in merged.differences.values())
    values = (
        (plan.study, *_labels(e), e.group.spec.budget, e.added, e.held, differing[id(e)])
        for e in plan.groups.values()
    )
    return [dict(zip(COLUMNS, each, strict=True)) for each in values]


def _on_code(plan: Plan, home: Path) -> str:
    lines = ["This code came with the study, and was not run:"]
    lines += [each.described(home) for each in plan.plugins]
    lines += ["Once you have read it, this repeats some of the runs:"]
    return "\n".join(lines + [f"  {each}" for each in verifying(plan.study, plan.plugins, home)])


def _warnings(plan: Plan, merged: Merged) -> Iterator[str]:
    if found := list(merged.differences.values()):
        lines = [*map(_difference, found[:MOST_LISTED])]
        lines += [f"and {len(found) - MOST_LISTED:,} more"] * (len(found) > MOST_LISTED)
        yield (
            f'In "{plan.study}", ours is kept for {counted(len(found))} whose spec and seed gave '
            "another result there. `feasilab verify RUN` repeats ours, and --study NAME imports "
            "theirs apart." + "".join(f"\n  {line}" for line in lines)
        )
    if ids := [*map(str, merged.under_way)]:
        yield (
            f'In "{plan.study}", ours is kept for {counted(len(ids))} with no result yet, '
            f"but under way or with evaluations paid for: {listing(ids)}. "
            "To take theirs, delete those runs and import again."
        )
    for problem, count in merged.other_trials.items():
        yield (
            f'"{plan.study}" has its own campaign on {problem}, which is kept. Theirs has '
            f"{counted(count, 'result')} that ours lacks: import it with --study NAME, and then "
            "`ask --learn-from NAME`."
        )
    moved = (
        f"{theirs} is {ours}"
        for group in plan.groups.values()
        for theirs, ours in zip(group.labels, _labels(group), strict=True)
        if theirs != ours
    )
    if renamed := listing(moved):
        yield f'In "{plan.study}", labels tell versions apart, so their {renamed}.'


def _difference(found: Difference) -> str:
    problem, method = _labels(found.group)
    values = (
        "differs" if found.column == "best_x" else f"is {found.ours}, and theirs {found.theirs}"
    )
    return f"run {found.run_id} ({problem}, {method}, seed {found.seed}): {found.column} {values}"
