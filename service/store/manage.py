"""Cancels, retries and deletes runs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, and_, bindparam, exists, func, select

from feasilab.problems.errors import InputError
from feasilab.service.store import campaign_runs, groups, journal, outbox, past_sets, queue
from feasilab.service.store.campaign_models import IS_CAMPAIGN
from feasilab.service.store.models import IS_NOT_DONE, run_groups, runs, studies

MAX_ID = 2**63 - 1


@dataclass(frozen=True)
class Chosen:
    """Whole groups, or single runs."""

    group_ids: Sequence[int] = ()
    run_ids: Sequence[int] = ()

    @property
    def condition(self) -> ColumnElement[bool]:
        column, ids = (
            (runs.c.id, self.run_ids) if self.run_ids else (runs.c.group_id, self.group_ids)
        )
        # Written into the statement, since there may be more than a database takes as parameters.
        return column.in_(bindparam(None, list(ids), expanding=True, literal_execute=True))


def held_runs(connection: Connection, run_ids: Sequence[int]) -> set[int]:
    return set(connection.scalars(select(runs.c.id).where(Chosen(run_ids=run_ids).condition)))


def existing_runs(connection: Connection, run_ids: Sequence[int]) -> Chosen:
    chosen = Chosen(run_ids=run_ids)
    found = held_runs(connection, run_ids)
    if missing := [each for each in run_ids if each not in found]:
        raise no_such_run(missing[0])
    return chosen


def no_such_run(run_id: int) -> InputError:
    return InputError(
        f"there is no run {run_id}. To list them: "
        'feasilab sql "SELECT run_id, study, problem, method, seed FROM run_results"'
    )


def has_study(connection: Connection, name: str) -> bool:
    return connection.scalar(select(studies.c.id).where(studies.c.name == name)) is not None


def count(connection: Connection, chosen: Chosen) -> int:
    return connection.scalar(select(func.count()).where(chosen.condition)) or 0


def cancel(connection: Connection, chosen: Chosen) -> int:
    campaigns = campaign_runs.cancel(connection, chosen.condition)
    return campaigns + queue.cancel(connection, and_(~IS_CAMPAIGN, chosen.condition))


def retry(connection: Connection, chosen: Chosen) -> int:
    """Queue the failed and cancelled ones again. Their earlier attempts stay on record."""
    failed = and_(IS_NOT_DONE, runs.c.status == "failed", chosen.condition)
    journal.forget_if_all_failed(connection, failed)
    queued = connection.execute(
        runs.update()
        .where(IS_NOT_DONE, runs.c.status.in_(("failed", "cancelled")), chosen.condition)
        .where(~IS_CAMPAIGN)
        .values(status="queued", failure=None, crashes=0, losses=0)
    )
    return queued.rowcount + campaign_runs.retry(connection, chosen.condition)


def delete(connection: Connection, chosen: Chosen) -> int:
    """Delete runs with all that they own, and any group or study that is left empty."""
    owners = select(run_groups.c.study_id).join(runs).where(chosen.condition)
    # Whoever adds to these studies, or stores a result in them, goes wholly before or after.
    study_ids = connection.scalars(
        select(studies.c.id)
        .where(studies.c.id.in_(owners))
        .order_by(studies.c.id)
        .with_for_update()
    ).all()
    locked = select(runs.c.group_id).where(chosen.condition).order_by(runs.c.id).with_for_update()
    sizes = Counter(connection.scalars(locked))
    outbox.note_deletion(connection, chosen.condition)
    connection.execute(runs.delete().where(chosen.condition))
    groups.resize(connection, [(group, -size) for group, size in sizes.items()])
    connection.execute(
        run_groups.delete().where(run_groups.c.study_id.in_(study_ids), run_groups.c.size == 0)
    )
    campaign_runs.after_deletion(connection, study_ids)
    past_sets.drop_unused(connection, study_ids)
    has_groups = exists().where(run_groups.c.study_id == studies.c.id)
    connection.execute(studies.delete().where(studies.c.id.in_(study_ids), ~has_groups))
    return sizes.total()
