"""Notes what MLflow has yet to learn, in the transaction that makes it true."""

from collections.abc import Iterable, Sequence

from sqlalchemy import ColumnElement, Connection, func, select, true

from feasilab.service.store.models import runs
from feasilab.service.store.outbox_models import mlflow_groups, outbox


def note_results(connection: Connection, finished: Sequence[tuple[int, int]]) -> None:
    """These runs, given as (run id, group id), now have a result."""
    if rows := [{"run_id": run, "group_id": group, "search": False} for run, group in finished]:
        connection.execute(outbox.insert(), rows)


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


def backlog(connection: Connection) -> int:
    """How many results, and changes to groups, are still unpublished."""
    return connection.execute(select(func.count()).select_from(outbox)).scalar_one()
