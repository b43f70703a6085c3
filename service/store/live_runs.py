"""Puts long runs in MLflow's outbox while they are under way, and again if they end unfinished."""

from sqlalchemy import ColumnElement, Connection, false, select

from feasilab.service.store import outbox, progress
from feasilab.service.store.database import now
from feasilab.service.store.models import IS_RUNNING, best_so_far, runs

LIVE_AFTER_SECONDS = 8
"""A run that has gone on for this long is shown in MLflow."""
LIVE_EVERY_SECONDS = 3


def note_progress(connection: Connection, worker_id: str) -> None:
    """Have MLflow look at those of this worker's long runs that have advanced."""
    clock, noted_at = now(connection), best_so_far.c.noted_at
    is_due = noted_at.is_(None) | (
        (noted_at < best_so_far.c.updated_at) & (noted_at < clock - LIVE_EVERY_SECONDS)
    )
    has_progress = best_so_far.c.run_id.is_not(None).label("has_progress")
    due = (
        select(runs.c.id, runs.c.group_id, has_progress, clock.label("now"))
        .outerjoin_from(runs, best_so_far)
        .where(IS_RUNNING, runs.c.worker_id == worker_id, is_due)
        .where((runs.c.claimed_at < clock - LIVE_AFTER_SECONDS) | noted_at.is_not(None))
        .with_for_update(of=runs, skip_locked=True, key_share=True)
    )
    for run in connection.execute(due).all():
        if not run.has_progress:  # the run's first evaluation has not ended
            progress.save(connection, run.id, run.now)
        connection.execute(
            best_so_far.update().where(best_so_far.c.run_id == run.id).values(noted_at=run.now)
        )
        outbox.note_live(connection, run.id, run.group_id)


def note_endings(connection: Connection, chosen: ColumnElement[bool]) -> None:
    """MLflow shows some of these runs as under way, and must learn of their new status."""
    live = select(runs.c.group_id, runs.c.id, false()).join(best_so_far)
    outbox.note_rows(connection, live.where(chosen, best_so_far.c.noted_at.is_not(None)))
