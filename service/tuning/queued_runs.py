"""Gets the results of runs through the queue, and puts those of one problem in order."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from shlex import quote

import numpy as np

from feasilab.problems.arrays import Matrix
from feasilab.problems.errors import FeasilabError
from feasilab.problems.fronts.indicators import hypervolume, reference_of
from feasilab.service.analysis.data import RUN, Array, Sample, to_array
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.order import run_places
from feasilab.service.analysis.selection import StoredGroup, select
from feasilab.service.store import analysis as store
from feasilab.service.store import fronts, run_states
from feasilab.service.store.database import Database, Unavailable
from feasilab.service.studies.specs import Group
from feasilab.service.words import counted
from feasilab.service.worker.background import BackgroundWorker

Submit = Callable[[str, Sequence[Group]], object]


@dataclass(frozen=True)
class Ended:
    """A run that is done or has failed."""

    group: StoredGroup
    row: Array | None
    """One element of the type `RUN`. None if it failed."""
    front: Matrix | None = None
    """Its objective values, if it has several and the problem has no reference for them."""


class QueuedRuns:
    def __init__(self, database: Database, submit: Submit, worker: BackgroundWorker) -> None:
        self._database, self._submit, self._worker = database, submit, worker

    def results(self, study: str, groups: Sequence[Group]) -> list[list[Ended]]:
        """For each group, its runs in the order of its seeds. Only missing ones are queued."""
        self._submit(study, groups)
        self._worker.to_come -= sum(len(group.seeds) for group in groups)
        with self._database.read() as connection:
            by_key = {g.row.spec_key: g for g in select(connection, Selection.of(study), None)}
        if any(group.spec.key not in by_key for group in groups):
            raise _deleted(study)
        stored = [by_key[group.spec.key] for group in groups]
        ids = [each.row.id for each in stored]
        wanted = [(i, seed) for i, group in zip(ids, groups, strict=True) for seed in group.seeds]
        states = self._wait(ids, wanted)
        if None in states:
            raise _deleted(study)
        if cancelled := states.count("cancelled"):
            raise FeasilabError(
                f'study "{study}" has {counted(cancelled, "cancelled run")}. After '
                f"`feasilab retry {quote(study)}`, the same command goes on from here."
            )
        lacking = [each.row.id for each in stored if _lacks_reference(each)]
        with self._database.read() as connection:
            rows = to_array(store.finished(connection, ids, (RUN.names or ())[1:]), RUN)
            values = fronts.objective_values(connection, lacking)
        rows["violation"] = np.nan_to_num(rows["violation"], nan=np.inf)
        done = {(int(row["group_id"]), int(row["seed"])): row for row in rows}

        def ended(group: StoredGroup, seed: int) -> Ended:
            row = done.get((group.row.id, seed))
            return Ended(group, row, None if row is None else values.get(int(row["run_id"])))

        pairs = zip(stored, groups, strict=True)
        return [[ended(each, seed) for seed in group.seeds] for each, group in pairs]

    def _wait(self, ids: Sequence[int], wanted: Sequence[tuple[int, int]]) -> list[str | None]:
        """The last status of each run, given as its group's id and its seed."""
        states: list[str | None] = ["queued"] * len(wanted)

        def unfinished() -> int:
            # A worker waits for a database that is away, and says so.
            with suppress(Unavailable), self._database.read() as connection:
                states[:] = map(run_states.of(connection, ids).get, wanted)
            return states.count("queued") + states.count("running")

        self._worker.wait_for(unfinished)
        return states


def with_hypervolumes(runs: Sequence[Ended]) -> Sequence[Ended]:
    """Where a problem states no reference, it is taken from these runs alone.

    One from the whole study would move as the study grows, and a resumed race would differ.
    """
    if not _lacks_reference(group := runs[0].group):
        return runs
    signs = np.array([-1.0 if each["maximize"] else 1.0 for each in group.spec.objectives or ()])
    reference = reference_of(signs * run.front for run in runs if run.front is not None)

    def measured(run: Ended) -> Ended:
        if run.row is None or run.front is None or reference is None:
            return run
        row = run.row.copy()
        row["hypervolume"] = hypervolume(signs * run.front, reference)
        return replace(run, row=row)

    return [measured(run) for run in runs]


def sample_of(runs: Sequence[Ended]) -> Sample:
    """Of those that are done."""
    rows = np.array([run.row for run in runs if run.row is not None], RUN)
    return Sample([runs[0].group], rows, runs[0].group.spec.budget)


def places(runs: Sequence[Ended]) -> Array:
    """Among runs of one problem, from 0, as `compare` orders them. Failed runs share the last."""
    found = np.full(len(runs), len(runs))
    if (is_done := np.array([run.row is not None for run in runs])).any():
        found[is_done] = run_places([sample_of(runs)])[0]
    return found


def failures(*runs: Iterable[Ended]) -> int:
    return sum(run.row is None for run in chain(*runs))


def _lacks_reference(group: StoredGroup) -> bool:
    return any(each["reference"] is None for each in group.spec.objectives or ())


def _deleted(study: str) -> FeasilabError:
    return FeasilabError(f'runs of study "{study}" were deleted. The same command repeats them.')
