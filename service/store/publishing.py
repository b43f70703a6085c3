"""A publisher's transactions: taking a batch from the outbox, and recording what became of it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, func, or_, select, true

from feasilab.service.store import publisher_lease
from feasilab.service.store.database import now
from feasilab.service.store.models import best_so_far, results, run_groups, runs, studies
from feasilab.service.store.outbox import note_changes, note_unqueued
from feasilab.service.store.outbox_models import mlflow_groups, outbox
from feasilab.service.studies.json_text import digest

# A request that was broken off may still take effect, as when a hung server wakes up. So the
# group is searched again: as soon as it is published, and after these many seconds.
CHECK_AFTER_SECONDS = (60, 3600, 86400)


@dataclass(frozen=True)
class Batch:
    """Entries of one group."""

    group_id: int
    study: str
    study_uid: str
    parent_id: str | None
    entry_ids: list[int]
    run_ids: list[int]
    search: bool
    """MLflow may differ from what SQL has on record."""
    broken: bool
    """An earlier try at these entries was broken off."""
    last: bool
    """The outbox held no more for this group."""


@dataclass
class Published:
    parent_id: str | None = None
    copies: dict[int, str] = field(default_factory=dict)
    """The MLflow run of each run of ours that was published or found."""
    live: dict[int, str] = field(default_factory=dict)
    """The same for runs that have no result."""
    missing: set[int] = field(default_factory=set)
    """Results outside the batch that MLflow turned out to lack."""


@dataclass(frozen=True)
class Carrier:
    """The first group of a study, whose parent run carries the study's report."""

    group_id: int
    study: str
    study_uid: str
    parent_id: str
    key: str
    finished_at: float
    """Of the study's latest result."""


def has_work(connection: Connection, token: str) -> bool:
    """Whether `take` would give this publisher a batch. Asking takes no lock."""
    due = connection.scalar(select(outbox.c.id).where(_due(connection)).limit(1))
    return due is not None and publisher_lease.is_open(connection, token)


def take(connection: Connection, token: str, size: int, busy: Collection[int] = ()) -> Batch | None:
    """The next batch of a group that is not `busy`. It stays in the outbox until `finish`.

    The entries tried least come first, so that a group which MLflow refuses blocks no other.
    """
    if not publisher_lease.acquire(connection, token):
        return None
    first = (
        select(outbox.c.group_id)
        .where(_due(connection), outbox.c.group_id.not_in(busy))
        .order_by(*outbox.c["tries", "id"])
    )
    while (group_id := connection.scalar(first.limit(1))) is not None:
        entries = connection.execute(
            select(outbox)
            .where(outbox.c.group_id == group_id, _due(connection))
            .order_by(outbox.c.tries.desc(), outbox.c.search.desc(), outbox.c.id)
            .limit(size + 1)
        ).all()
        taken = entries[:size]
        ids = [entry.id for entry in taken]
        if (group := _begin(connection, group_id)) is None:
            connection.execute(outbox.delete().where(outbox.c.id.in_(ids)))
            continue
        tried = outbox.update().where(outbox.c.id.in_(ids)).values(tries=outbox.c.tries + 1)
        connection.execute(tried)
        return Batch(
            **group._asdict(),
            entry_ids=ids,
            run_ids=sorted({entry.run_id for entry in taken if entry.run_id is not None}),
            search=any(entry.search or entry.tries for entry in taken),
            broken=any(entry.tries for entry in taken),
            last=len(entries) <= size,
        )
    return None


def finish(connection: Connection, token: str, batch: Batch, published: Published | None) -> None:
    """Record what became of a batch. Without `published` it failed, and stays in the outbox."""
    if not publisher_lease.renew(connection, token):
        # The publisher that took over may have made the same runs as this one.
        note_doubt(connection, batch.group_id)
    elif published:
        _record(connection, batch, published)
        publisher_lease.note_success(connection)


def _record(connection: Connection, batch: Batch, published: Published) -> None:
    copies = published.copies
    of_group = outbox.c.group_id == batch.group_id
    # The outbox before the runs, as in a deletion, so that the two cannot deadlock.
    connection.execute(outbox.delete().where(outbox.c.id.in_(batch.entry_ids)))
    if rows := [{"run": run_id, "copy": copy} for run_id, copy in sorted(copies.items())]:
        connection.execute(
            outbox.delete().where(of_group, outbox.c.run_id == bindparam("run")), rows
        )
    if rows := [
        {"run": run, "copy": copy} for run, copy in sorted((copies | published.live).items())
    ]:
        connection.execute(
            runs.update()
            .where(runs.c.id == bindparam("run"), runs.c.group_id == batch.group_id)
            .values(mlflow_run_id=bindparam("copy")),
            rows,
        )
    if not batch.last and copies.keys() - batch.run_ids:
        # The group's last batch completes its parent, and these may have been that batch's entries.
        note_changes(connection, [batch.group_id])
    ordered = sorted(published.missing)
    for start in range(0, len(ordered), 1000):
        note_unqueued(connection, results.c.run_id.in_(ordered[start : start + 1000]))
    connection.execute(
        mlflow_groups.update()
        .where(mlflow_groups.c.group_id == batch.group_id)
        .values(parent_id=published.parent_id)
    )
    if batch.broken:
        connection.execute(outbox.delete().where(of_group, outbox.c.due_at.is_not(None)))
        note_doubt(connection, batch.group_id)
        for delay in CHECK_AFTER_SECONDS:
            connection.execute(
                outbox.insert().values(
                    group_id=batch.group_id, search=True, due_at=now(connection) + delay
                )
            )


def note_doubt(connection: Connection, group_id: int) -> None:
    """MLflow must be searched for this group."""
    connection.execute(outbox.insert().values(group_id=group_id, search=True))


def note_doubts(connection: Connection, study_uid: str) -> None:
    """MLflow must be searched for every group that this study has or had."""
    begun = select(mlflow_groups.c.group_id, true()).where(mlflow_groups.c.study_uid == study_uid)
    connection.execute(outbox.insert().from_select(["group_id", "search"], begun))


def add_due_checks(connection: Connection) -> None:
    """Make the checks whose time has come a part of the backlog."""
    due = outbox.update().where(outbox.c.due_at <= now(connection))
    connection.execute(due.values(due_at=None))


def study_exists(connection: Connection, uid: str) -> bool:
    return connection.scalar(select(studies.c.id).where(studies.c.uid == uid)) is not None


def published_studies(connection: Connection) -> dict[str, str]:
    """The uid of each study that MLflow shows, by name, the newest study first."""
    with_results = select(run_groups.c.study_id).where(_has_something())
    rows = connection.execute(
        select(studies).where(studies.c.id.in_(with_results)).order_by(studies.c.id.desc())
    )
    return {row.name: row.uid for row in rows}


def stale_reports(connection: Connection, only_journalled: bool) -> list[Carrier]:
    """The studies whose results have changed since their report was made, or that have none."""
    totals = (
        select(
            run_groups.c.study_id,
            func.min(run_groups.c.id),
            func.count(),
            func.sum(results.c.run_id),
            func.max(results.c.finished_at),
        )
        .join_from(results, run_groups, run_groups.c.id == results.c.group_id)
        .group_by(run_groups.c.study_id)
    )
    if only_journalled:
        journalled = select(run_groups.c.study_id).join(runs).where(runs.c.progress.is_not(None))
        totals = totals.where(run_groups.c.study_id.in_(journalled.correlate(None)))
    found = []
    for _, first, count, total, finished_at in connection.execute(totals).all():
        row = connection.execute(
            select(mlflow_groups).where(mlflow_groups.c.group_id == first)
        ).first()
        if (
            row
            and row.parent_id
            and row.report_key != (key := digest([count, int(total), row.parent_id, finished_at]))
        ):
            found.append(Carrier(first, row.study, row.study_uid, row.parent_id, key, finished_at))
    return found


def note_report(connection: Connection, carrier: Carrier) -> None:
    ours = mlflow_groups.update().where(mlflow_groups.c.group_id == carrier.group_id)
    connection.execute(ours.values(report_key=carrier.key))


def _has_something() -> ColumnElement[bool]:
    """Of a row of `run_groups`: whether MLflow has anything to show of it."""
    live = select(runs.c.id).join(best_so_far).where(best_so_far.c.noted_at.is_not(None))
    return or_(
        select(results.c.run_id).where(results.c.group_id == run_groups.c.id).exists(),
        live.where(runs.c.group_id == run_groups.c.id).exists(),
    )


def _due(connection: Connection) -> ColumnElement[bool]:
    return or_(outbox.c.due_at.is_(None), outbox.c.due_at <= now(connection))


def _begin(connection: Connection, group_id: int) -> Any:
    """The group's row in `mlflow_groups`, or None if it never had anything to publish."""
    record = select(*mlflow_groups.c["group_id", "study", "study_uid", "parent_id"]).where(
        mlflow_groups.c.group_id == group_id
    )
    if found := connection.execute(record).first():
        return found
    owner = select(run_groups.c.id, studies.c.name, studies.c.uid).join(studies)
    connection.execute(
        mlflow_groups.insert().from_select(
            ["group_id", "study", "study_uid"],
            owner.where(run_groups.c.id == group_id, _has_something()),
        )
    )
    return connection.execute(record).first()
