"""Stores the updates of runs under way, if their claims still hold."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection, select

from feasilab.service.store import journal, progress
from feasilab.service.store.attempts import Claim
from feasilab.service.store.database import now
from feasilab.service.store.models import runs
from feasilab.service.store.rows import RunUpdate


def save(connection: Connection, updates: Sequence[tuple[Claim, RunUpdate]]) -> None:
    """Saving the same updates again is harmless."""
    by_claim = defaultdict(list)
    for claim, update in updates:
        by_claim[claim].append(update)
    if not by_claim:
        return
    # The lock keeps a run from passing to another worker, who would then miss these rows.
    held = select(*runs.c["id", "claim_token"], now(connection).label("now"))
    held = held.where(runs.c.id.in_([claim.run_id for claim in by_claim])).order_by(runs.c.id)
    rows = {
        (row.id, row.claim_token): row
        for row in connection.execute(held.with_for_update(key_share=True))
    }
    for claim, own in by_claim.items():
        if row := rows.get((claim.run_id, claim.token)):
            journal.save(connection, claim.run_id, own)
            reports = [each.progress for each in own if each.progress]
            progress.save(connection, claim.run_id, row.now, reports, **_credit(claim, own))


def _credit(claim: Claim, updates: Sequence[RunUpdate]) -> dict[str, str | None]:
    """Note whether the next attempt would begin further on. If so, a crash counts for nothing."""
    credit: dict[str, str | None] = {}
    for update in updates:
        if update.is_advance:
            credit = {"paying_token": claim.token}
        elif update.truncation and update.truncation.last_kept == 0:
            credit = {"paying_token": None}
    return credit
