"""Notes what MLflow has yet to learn, in the transaction that makes it true."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, exists, false, func, select, true

from feasilab.service.store.bulk import insert_rows
from feasilab.service.store.models import best_so_far, results, run_groups, runs
from feasilab.service.store.outbox_models import mlflow_groups, outbox, publisher_lease


def note_results(connection: Connection, finished: Sequence[tuple[int, int]]) -> None:
    """These runs, given as (run id, group id), now have a result."""
    rows = [(run, group, False) for run, group in finished]
    insert_rows(connection, outbox.name, ("run_id", "group_id", "search"), rows)


def note_live(connection: Connection, run_id: int, group_id: int) -> None:
    """This run has progress to publish. While MLflow is away, one entry stands for all of it."""
    waiting = (outbox.c.group_id == group_id) & (outbox.c.run_id == run_id) & (outbox.c.tries == 0)
    if connection.scalar(select(outbox.c.id).where(waiting).limit(1)) is None:
        connection.execute(outbox.insert().values(run_id=run_id, group_id=group_id, search=False))


def note_doubt_of_run(connection: Connection, run_id: int) -> None:
    """What MLflow may hold of this run is no longer true."""
    note_rows(connection, select(runs.c.group_id, runs.c.id, true()).where(runs.c.id == run_id))


def note_rows(connection: Connection, rows: Select[Any, Any, Any]) -> None:
    """`rows` gives each entry's group, run and whether to search."""
    connection.execute(outbox.insert().from_select(["group_id", "run_id", "search"], rows))


def note_changes(connection: Connection, group_ids: Iterable[int]) -> None:
    """Runs of these groups ended without a result, which may have completed the groups."""
    if rows := [{"group_id": group, "search": False} for group in sorted(set(group_ids))]:
        connection.execute(outbox.insert(), rows)


def note_deletion(connection: Connection, condition: ColumnElement[bool]) -> None:
    """The runs that match `condition` are about to be deleted."""
    # This waits for a publisher that is taking these entries, so the next statement sees its group.
    connection.execute(
        outbox.delete().where(outbox.c.run_id.in_(select(runs.c.id).where(condition)))
    )
    begun = select(mlflow_groups.c.group_id, true()).where(
        mlflow_groups.c.group_id.in_(select(runs.c.group_id).where(condition))
    )
    connection.execute(outbox.insert().from_select(["group_id", "search"], begun))


def note_everything(connection: Connection) -> None:
    """MLflow may lack anything, or be another MLflow altogether."""
    groups = select(results.c.group_id, true()).union(select(mlflow_groups.c.group_id, true()))
    connection.execute(outbox.insert().from_select(["group_id", "search"], groups))
    note_unqueued(connection, true())
    live = select(runs.c.group_id, runs.c.id, true()).join(best_so_far)
    note_rows(connection, live.where(best_so_far.c.noted_at.is_not(None)))
    connection.execute(mlflow_groups.update().values(report_key=None))


def note_unqueued(connection: Connection, condition: ColumnElement[bool]) -> None:
    """Add an entry for each of these results that has none."""
    queued = exists().where(
        outbox.c.group_id == results.c.group_id, outbox.c.run_id == results.c.run_id
    )
    rows = select(results.c.group_id, results.c.run_id, false()).where(condition, ~queued)
    note_rows(connection, rows.order_by(results.c.run_id))


def backlog(connection: Connection) -> int:
    """How many results, and changes to groups, are still unpublished."""
    return connection.execute(select(func.count()).where(outbox.c.due_at.is_(None))).scalar_one()


def backlog_by_study(connection: Connection) -> dict[int, int]:
    """The backlog of each study that has one, by the study's id."""
    rows = connection.execute(
        select(run_groups.c.study_id, func.count())
        .join_from(outbox, run_groups, run_groups.c.id == outbox.c.group_id)
        .where(outbox.c.due_at.is_(None))
        .group_by(run_groups.c.study_id)
    )
    return {row[0]: row[1] for row in rows}


def failures(connection: Connection) -> tuple[int, str | None]:
    """How many tries to publish ever failed, and why if the latest one did."""
    count, cause = connection.execute(select(*publisher_lease.c["failures", "failure"])).one()
    return count, cause
