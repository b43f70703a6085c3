"""Repeats a sample of a study's runs."""

import logging
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.selection import StoredGroup, select
from feasilab.service.plugins import own_code
from feasilab.service.store import single_run
from feasilab.service.store.database import Database
from feasilab.service.words import counted, duration, listing
from feasilab.service.worker.runner import Runner, Setup
from feasilab.service.worker.verification import check_versions, repeat

log = logging.getLogger(__name__)

_COLUMNS = ("run_id", "problem", "method", "seed", "same", "difference")


def verify_study(
    database: Database,
    home: Path,
    selection: Selection,
    count: int | None,
    seed: int,
    plugins: Sequence[Path],
    confirm: Callable[[float], None] | None = None,
) -> list[dict[str, Any]]:
    """A row for each run. `confirm` is told the seconds that they took, and may raise to stop."""
    with database.read() as connection:
        groups = {each.row.id: each for each in select(connection, selection, log.warning)}
        runs = single_run.finished(connection, list(groups))
    runs = _repeatable(home, groups, runs, listing(selection.studies))
    chosen = _spread(groups, runs, random.Random(seed))[:count]
    if (seconds := sum(run.seconds or 0 for run in chosen)) >= 1:
        log.warning("Repeating %s, which took %s.", counted(len(chosen)), duration(seconds))
        if confirm:
            confirm(seconds)
    rows = []
    with closing(Runner(Setup.here(plugins))) as runner:
        for run in sorted(chosen, key=lambda run: run.run_id):
            try:
                compared = repeat(database, home, run.run_id, runner)
                difference = listing(row["value"] for row in compared if not row["same"])
            except FeasilabError as error:
                log.warning("%s", error)
                difference = "could not be repeated"
            group = groups[run.group_id]
            values = run.run_id, group.problem, group.method, run.seed, not difference
            rows.append(dict(zip(_COLUMNS, (*values, difference or None), strict=True)))
    return rows


def _repeatable(
    home: Path, groups: dict[int, StoredGroup], runs: Sequence[Any], study: str
) -> list[Any]:
    """One version of a plugin can be loaded at a time, so the runs of its others must wait."""
    sizes = Counter(run.group_id for run in runs)
    ours = [e for e in map(groups.__getitem__, sizes) if e.spec.engine and not e.spec.is_campaign]
    if not ours:
        raise InputError(f"{study} has no finished run that feasilab computed, so none to verify.")
    if outside := len(runs) - sum(sizes[each.row.id] for each in ours):
        log.warning("Left out %s that were imported or measured by hand.", counted(outside))
    offered = own_code.on_offer()
    given = {need[0] for each in ours for need in each.spec.needs.items() if need in offered}
    lacking = [each for each in ours if not each.spec.needs.items() <= offered]
    unmet = [each for each in lacking if not each.spec.needs.keys() <= given]
    if unmet or len(lacking) == len(ours):
        check_versions(home, study, [each.row for each in unmet or lacking])
    if lacking:
        labels = listing(f"{each.method} on {each.problem}" for each in lacking)
        log.warning(
            "Left out %s that another version of a plugin made: %s. `feasilab plugins` lists the "
            "versions.",
            counted(sum(sizes[each.row.id] for each in lacking)),
            labels,
        )
    ids = {each.row.id for each in ours} - {each.row.id for each in lacking}
    return [run for run in runs if run.group_id in ids]


def _spread(groups: dict[int, StoredGroup], runs: list[Any], rng: random.Random) -> list[Any]:
    """In a random order, but each method comes once before any comes twice, as does each group."""
    runs = sorted(runs, key=lambda r: (groups[r.group_id].spec.key, r.seed))  # the same in any home
    rng.shuffle(runs)
    of_group: Counter[int] = Counter()
    of_method: dict[int, Counter[str]] = defaultdict(Counter)

    def turn(run: Any) -> tuple[int, int]:
        of_group[run.group_id] += 1
        round_, method = of_group[run.group_id], groups[run.group_id].method
        of_method[round_][method] += 1
        return round_, of_method[round_][method]

    return sorted(runs, key=turn)
