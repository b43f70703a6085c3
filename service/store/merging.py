"""Adds another database's runs to a study. Whatever result the study holds stays as it is."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, Table, bindparam, exists, select
from sqlalchemy.exc import IntegrityError

from feasilab.service.store import groups, outbox
from feasilab.service.store.analysis import IDS_AT_ONCE
from feasilab.service.store.bulk import insert_rows, insert_values
from feasilab.service.store.campaign_models import A_PERSON, campaigns, trials
from feasilab.service.store.database import insert
from feasilab.service.store.manage import Chosen
from feasilab.service.store.models import (
    IS_NOT_DONE,
    best_so_far,
    environments,
    evaluations,
    front_points,
    result_details,
    results,
    run_groups,
    runs,
    workers,
)
from feasilab.service.store.shared_rows import NAMES, OF_CAMPAIGNS, OF_RUNS, Batch, Reader
from feasilab.service.studies.specs import Group

# What makes two results of one spec and seed the same. An older release stored all of these too.
_COMPARED = {
    results: ("feasible", "best_f", "violation", "evaluations", "front_points", "hypervolume"),
    result_details: ("best_x",),
}
_OF_A_TRIAL = ("trial", "status", "variables", "outputs")
_HAS_PAID = exists().where(evaluations.c.run_id == runs.c.id, evaluations.c.failure.is_(None))


class Inconsistent(Exception):
    """The rows that arrive do not fit together."""


@dataclass
class Arriving:
    """A group of the other database, and what became of its runs here."""

    group: Group
    labels: tuple[str, str]
    """Of its problem and its method there."""
    queued_at: tuple[float | None, float | None]
    """First and last."""
    placed: groups.Placed | None = None
    """None if it is of a campaign that the study has too."""
    added: int = 0
    held: int = 0

    @cached_property
    def needs(self) -> str:
        spec = self.group.spec
        return A_PERSON if spec.is_campaign else groups.needs_text(spec)


class Difference(NamedTuple):
    group: Arriving
    seed: int
    run_id: int
    column: str
    ours: Any
    theirs: Any


@dataclass
class Merged:
    differences: dict[int, Difference] = field(default_factory=dict)
    """By the id of our run."""
    completed: int = 0
    """How many of our runs had no result, and took theirs."""
    under_way: list[int] = field(default_factory=list)
    """Our runs that have no result, but are running or have paid for evaluations."""
    other_trials: Counter[str] = field(default_factory=Counter)
    """For each problem on which both have a campaign, the trials of theirs that ours lacks."""


class _Spot(NamedTuple):
    """Our run that stands for one of theirs."""

    id: int
    group: Arriving
    seed: int

    @property
    def group_id(self) -> int:
        return (self.group.placed and self.group.placed.group_id) or 0


def merge(
    connection: Connection, study: str, arriving: Mapping[int, Arriving], read: Reader
) -> Merged:
    """`arriving` goes by the ids that the rows give their groups."""
    try:
        return _Merge(connection, study, arriving, read).run()
    except IntegrityError as error:
        cause = str(error.orig).partition("\n")[0]
        raise Inconsistent(f"its rows do not fit together ({cause})") from None


class _Merge:
    def __init__(
        self, connection: Connection, study: str, arriving: Mapping[int, Arriving], read: Reader
    ) -> None:
        self._connection, self._study = connection, study
        self._arriving, self._read = arriving, read
        self._study_id = groups.lock_study(connection, study)
        own = select(*campaigns.c["problem", "id"]).where(campaigns.c.study_id == self._study_id)
        self._our_campaigns = {row.problem: row.id for row in connection.execute(own)}
        self._merged = Merged()
        # Each of these goes by their ids.
        self._known: set[int] = set()
        self._taken: dict[int, _Spot] = {}
        self._shared: dict[int, _Spot] = {}
        self._open: set[int] = set()

    def run(self) -> Merged:
        self._add_groups()
        self._add_runs()
        for table, more in ((environments, {}), (workers, {"alive_until": 0})):
            add = insert(self._connection, table).on_conflict_do_nothing()
            for batch in self._read(table.name):
                self._connection.execute(add, [row | more for row in _named(table.name, batch)])
        for table in OF_RUNS:
            self._add_parts(table)
        self._add_campaigns()
        finished = [(s.id, s.group_id) for k, s in self._taken.items() if k not in self._open]
        outbox.note_results(self._connection, finished)
        for spot in (self._taken[each] for each in self._open & self._taken.keys()):
            outbox.note_live(self._connection, spot.id, spot.group_id)
        return self._merged

    def _add_groups(self) -> None:
        for each in self._arriving.values():
            each.placed, each.added, each.held = None, 0, 0
        wanted = [
            each
            for each in self._arriving.values()
            if not (each.group.spec.is_campaign and each.group.spec.problem in self._our_campaigns)
        ]
        places = groups.place(self._connection, self._study, [each.group for each in wanted])
        for each, spot in zip(wanted, places, strict=True):
            each.placed = spot
        # Only these go through `add`, which would make a version that we hold the newest.
        new = [each for each, spot in zip(wanted, places, strict=True) if spot.group_id is None]
        places = groups.add(self._connection, self._study, [each.group for each in new])
        times = []
        for each, spot in zip(new, places, strict=True):
            each.placed, (first, last) = spot, each.queued_at
            times.append({"group": spot.group_id, "first_queued_at": first, "last_queued_at": last})
        if times:
            ours = run_groups.update().where(run_groups.c.id == bindparam("group"))
            self._connection.execute(ours, times)

    def _add_runs(self) -> None:
        of_study = runs.c.group_id.in_(
            select(run_groups.c.id).where(run_groups.c.study_id == self._study_id)
        )
        # No worker claims a locked run. One that is running is not waited for, and stays ours.
        idle = select(runs.c.id).where(
            of_study, IS_NOT_DONE, runs.c.status != "running", ~_HAS_PAID
        )
        idle = idle.order_by(runs.c.id).with_for_update(of=runs, key_share=True)
        replaceable = set(self._connection.scalars(idle))
        every = select(*runs.c["id", "group_id", "seed", "status", "attempts"]).where(of_study)
        held = {(row.group_id, row.seed): row for row in self._connection.execute(every)}

        new: dict[tuple[int, int], tuple[int, Arriving]] = {}
        for batch in self._read("runs"):
            added, completed = [], []
            for row in _named("runs", batch):
                theirs, group = row.pop("id"), self._group_of(row)
                self._note(theirs, row["status"], group)
                if group.placed is None:
                    group.held += 1
                    continue
                key = (row["group_id"], row["seed"]) = group.placed.group_id or 0, row["seed"]
                if (ours := held.get(key)) is None:
                    new[key] = theirs, group
                    token = A_PERSON if row["status"] == "running" else None
                    added.append(row | {"priority": 0, "needs": group.needs, "claim_token": token})
                elif ours.id in replaceable:
                    self._taken[theirs] = _Spot(ours.id, group, ours.seed)
                    attempts = ours.attempts + row["attempts"]
                    completed.append(row | {"run": ours.id, "failure": None, "attempts": attempts})
                else:
                    self._keep_ours(theirs, ours, group)
                    continue
                group.added += 1
            if added:
                insert_rows(self._connection, "runs", [*added[0]], [(*e.values(),) for e in added])
            self._complete(completed)
        for run in self._connection.execute(every):
            if found := new.get((run.group_id, run.seed)):
                self._taken[found[0]] = _Spot(run.id, found[1], run.seed)
        if any(not (each.added or each.held) for each in self._arriving.values()):
            raise Inconsistent("it has a group with no runs")
        groups.resize(self._connection, list(Counter(group for group, _ in new).items()))

    def _group_of(self, run: Mapping[str, Any]) -> Arriving:
        if run["group_id"] not in self._arriving:
            raise Inconsistent(f"it has a run of the unknown group {run['group_id']}")
        return self._arriving[run["group_id"]]

    def _note(self, theirs: int, status: str, group: Arriving) -> None:
        """Nothing that arrives may wait for a worker."""
        if theirs in self._known:
            raise Inconsistent(f"it has run {theirs} twice")
        self._known.add(theirs)
        if status != "done":
            if not (group.group.spec.is_campaign and status in ("running", "cancelled")):
                raise Inconsistent(f"its run {theirs} is not finished")
            self._open.add(theirs)

    def _keep_ours(self, theirs: int, ours: Row[Any], group: Arriving) -> None:
        group.held += 1
        if ours.status == "done":
            self._shared[theirs] = _Spot(ours.id, group, ours.seed)
        else:
            self._merged.under_way.append(ours.id)

    def _complete(self, rows: list[dict[str, Any]]) -> None:
        """Our runs keep their ids and their attempts, and lose what those had got so far."""
        if rows:
            self._connection.execute(runs.update().where(runs.c.id == bindparam("run")), rows)
            ids = select(runs.c.id).where(Chosen(run_ids=[row["run"] for row in rows]).condition)
            for table in (evaluations, best_so_far, front_points):
                self._connection.execute(table.delete().where(table.c.run_id.in_(ids)))
            self._merged.completed += len(rows)

    def _add_parts(self, table: Table) -> None:
        names, seen = NAMES[table.name] + ["group_id"] * (table is results), set()
        for batch in self._read(table.name):
            seen |= (owners := {row[0] for row in batch})
            ids = {theirs: self._taken[theirs].id for theirs in owners if theirs in self._taken}
            taken = batch if len(ids) == len(owners) else [row for row in batch if row[0] in ids]
            if table is results:
                taken = [(*row, self._taken[row[0]].group_id) for row in taken]
            # Curves have millions of rows, so their ids are replaced without making each anew.
            values = [*chain.from_iterable(taken)]
            values[:: len(names)] = map(ids.get, values[:: len(names)])
            insert_values(self._connection, table.name, names, values)
            if table in _COMPARED:
                self._compare(table, [row for row in batch if row[0] in self._shared])
        if strays := seen - self._known:
            raise Inconsistent(f"its {table.name} has a row of the unknown run {min(strays)}")
        if table in _COMPARED and (odd := seen ^ (self._known - self._open)):
            raise Inconsistent(f"its {table.name} does not agree with the status of run {min(odd)}")

    def _compare(self, table: Table, batch: Batch) -> None:
        for start in range(0, len(batch), IDS_AT_ONCE):
            rows = _named(table.name, batch[start : start + IDS_AT_ONCE])
            theirs = {self._shared[row["run_id"]].id: row for row in rows}
            query = select(*table.c["run_id", *_COMPARED[table]]).where(table.c.run_id.in_(theirs))
            for run_id, *values in self._connection.execute(query):
                row = theirs[run_id]
                for name, ours in zip(_COMPARED[table], values, strict=True):
                    if ours != row[name] and _value(ours) != _value(row[name]):
                        _, group, seed = self._shared[row["run_id"]]
                        found = Difference(group, seed, run_id, name, ours, row[name])
                        self._merged.differences.setdefault(run_id, found)

    def _add_campaigns(self) -> None:
        """Trials have their numbers from one campaign, so two campaigns are never joined."""
        ids: dict[int, int] = {}
        problems: dict[int, str] = {}
        for row in self._rows("campaigns"):
            problems[theirs := row.pop("id")] = row["problem"]
            if row["problem"] not in self._our_campaigns:
                row |= {"study_id": self._study_id, "run_id": self._campaign_run(row["run_id"])}
                (ids[theirs],) = self._connection.execute(
                    campaigns.insert(), row
                ).inserted_primary_key or (0,)
        links = [row for row in self._rows("campaign_runs") if row["campaign_id"] in ids]
        rows = [
            (self._campaign_run(row["run_id"]), ids[row["campaign_id"]], *[*row.values()][2:])
            for row in links
        ]
        if len(rows) != sum(spot.group.group.spec.is_campaign for spot in self._taken.values()):
            raise Inconsistent("it has a campaign's run without its campaign")
        insert_rows(self._connection, "campaign_runs", NAMES["campaign_runs"], rows)
        for table in OF_CAMPAIGNS:
            for batch in self._read(table.name):
                rows = [(ids[row[0]], *row[1:]) for row in batch if row[0] in ids]
                insert_rows(self._connection, table.name, NAMES[table.name], rows)
        both = {key: problem for key, problem in problems.items() if key not in ids}
        if both:
            self._count_other_trials(both)

    def _campaign_run(self, theirs: int | None) -> int:
        spot = self._taken.get(theirs or 0)
        if spot is None or not spot.group.group.spec.is_campaign:
            raise Inconsistent("it has a campaign without its run")
        return spot.id

    def _count_other_trials(self, problems: Mapping[int, str]) -> None:
        own = trials.c.campaign_id.in_(self._our_campaigns.values())
        query = select(*trials.c["campaign_id", *_OF_A_TRIAL]).where(own)
        ours = {tuple(row) for row in self._connection.execute(query)}
        for row in self._rows("trials"):
            if row["status"] in ("told", "failed") and (name := problems.get(row["campaign_id"])):
                trial = self._our_campaigns[name], *(row[each] for each in _OF_A_TRIAL)
                self._merged.other_trials.update([name] * (trial not in ours))

    def _rows(self, table: str) -> Iterator[dict[str, Any]]:
        return (row for batch in self._read(table) for row in _named(table, batch))


def _named(table: str, batch: Batch) -> list[dict[str, Any]]:
    return [dict(zip(NAMES[table], row, strict=True)) for row in batch]


def _value(stored: Any) -> Any:
    """Two releases may spell one point in two ways."""
    return json.loads(stored) if isinstance(stored, str) else stored
