"""Claims, leases, and the end of each attempt."""

import json
import uuid
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, and_, bindparam, func, select

from feasilab.service.store import journal, live_runs, outbox, past_sets, progress, results
from feasilab.service.store.attempts import Claim, Ending, Outcome
from feasilab.service.store.database import fitting, insert, now
from feasilab.service.store.models import IS_QUEUED, IS_RUNNING, attempts, run_groups, runs, workers
from feasilab.service.store.refiling import refile

MAX_CRASHES = 3
MAX_LOSSES = 100

_HELD = select(
    *runs.c["id", "group_id", "claim_token", "worker_id", "claimed_at"],
    *runs.c["attempts", "crashes", "losses"],
).order_by(runs.c.id)
_NEXT = (
    select(runs.c.id, runs.c.priority)
    .where(IS_QUEUED, runs.c.needs == bindparam("wanted"))
    .order_by(runs.c.priority.desc(), runs.c.id)
)
Settled = list[tuple[Outcome, str]]
"""Outcomes that were accepted, each with the new status of its run."""

_NEVER_BEGUN = ("unstarted", "lacking", "outdated")
_UNCLAIMED = dict.fromkeys(("claim_token", "worker_id", "claimed_at", "lease_until"))


def servable(connection: Connection, on_offer: Set[tuple[str, str]]) -> list[str]:
    """The values of `needs` that a worker with these plugins, at these versions, can meet."""
    if not on_offer:
        return ["{}"]
    every = connection.scalars(select(run_groups.c.needs).distinct())
    return [needs for needs in every if json.loads(needs).items() <= on_offer]


def unservable(connection: Connection, served: Sequence[str]) -> set[tuple[str, str]]:
    """All that is needed by the queued runs whose needs are not among these."""
    others = select(run_groups.c.needs).distinct().where(run_groups.c.needs.not_in(served))
    return {
        need
        for needs in connection.scalars(others).all()
        if connection.scalar(_NEXT.limit(1), {"wanted": needs})
        for need in json.loads(needs).items()
    }


def claim(
    connection: Connection,
    worker_id: str,
    count: int,
    lease: float,
    needs: Sequence[str] = ("{}",),
    but: Collection[str] = (),
) -> list[Claim]:
    """Take a lease on up to `count` runs: the highest priority first, then the oldest.

    `but` has the digests of problems to pass over.
    """
    for wanted in _by_urgency(connection, needs):
        token = uuid.uuid4().hex
        # SQLite has one writer at a time. On PostgreSQL, claimers pass over each other's rows.
        chosen = _NEXT.add_columns(*runs.c["seed", "group_id", "keep_evaluations", "progress"])
        chosen = chosen.add_columns(*runs.c["spares_calls", "looks_for_noise"])
        chosen = chosen.where(*_not_of(but)).limit(count).with_for_update(skip_locked=True)
        rows = connection.execute(chosen, {"wanted": wanted}).all()
        if rows:
            connection.execute(
                runs.update()
                .where(runs.c.id.in_([row.id for row in rows]))
                .values(
                    status="running",
                    attempts=runs.c.attempts + 1,
                    claim_token=token,
                    worker_id=worker_id,
                    claimed_at=now(connection),
                    lease_until=now(connection) + lease,
                )
            )
            groups = run_groups.c.id.in_({row.group_id for row in rows})
            specs = select(*run_groups.c["id", "spec", "past_digest"]).where(groups)
            stored = connection.execute(specs).all()
            spec_of = {row.id: row.spec for row in stored}
            past_of = {g.id: past_sets.read(connection, g.id) for g in stored if g.past_digest}
            return [
                Claim(
                    run_id=row.id,
                    token=token,
                    spec=spec_of[row.group_id],
                    seed=row.seed,
                    keep_evaluations=row.keep_evaluations,
                    journal=() if row.progress is None else journal.read(connection, row.id),
                    past=past_of.get(row.group_id),
                    spares_calls=row.spares_calls,
                    looks_for_noise=row.looks_for_noise,
                )
                for row in rows
            ]
    return []


def has_work(connection: Connection, needs: Sequence[str], but: Collection[str] = ()) -> bool:
    """Whether any run with such needs is queued or running."""
    # One statement sees one snapshot. On PostgreSQL two would both miss a run that is requeued
    # between them, and a draining worker would leave it behind.
    queued, running = (
        select(runs.c.id).where(state, runs.c.needs.in_(needs), *_not_of(but)).exists()
        for state in (IS_QUEUED, IS_RUNNING)
    )
    return bool(connection.scalar(select(queued | running)))


def count_work(connection: Connection, needs: Sequence[str], but: Collection[str] = ()) -> int:
    """How many runs with such needs are queued or running."""
    counted = select(func.count()).where(runs.c.needs.in_(needs), *_not_of(but))
    return sum(connection.scalar(counted.where(state)) or 0 for state in (IS_QUEUED, IS_RUNNING))


def count_workers(connection: Connection) -> int:
    """Those that are alive."""
    alive = select(func.count()).where(workers.c.alive_until > now(connection))
    return connection.execute(alive).scalar_one()


def renew(connection: Connection, claims: Collection[Claim], lease: float) -> list[Claim]:
    """Extend the leases, and return the claims that hold no longer."""
    if not claims:
        return []
    ours = runs.c.id.in_([each.run_id for each in claims])
    tokens = {row.id: row.claim_token for row in connection.execute(_HELD.where(ours))}
    held = [each for each in claims if tokens.get(each.run_id) == each.token]
    if held:
        # A locked row is being settled or cancelled. Waiting for it could end in a deadlock.
        unlocked = (
            select(runs.c.id)
            .where(runs.c.id == bindparam("run"), runs.c.claim_token == bindparam("token"))
            .with_for_update(skip_locked=True)
            .correlate(None)
        )
        connection.execute(
            runs.update()
            .where(runs.c.id.in_(unlocked))
            .values(lease_until=now(connection) + lease),
            [{"run": each.run_id, "token": each.token} for each in held],
        )
    return [each for each in claims if tokens.get(each.run_id) != each.token]


def settle(connection: Connection, outcomes: Collection[Outcome]) -> Settled:
    """End these attempts and store their results.

    A claim's token is never issued twice, so a worker that lost its lease matches no row.
    """
    if not outcomes:
        return []
    ours = runs.c.id.in_([each.claim.run_id for each in outcomes])
    rows = connection.execute(_HELD.where(ours).with_for_update(key_share=True))
    by_claim = {(row.id, row.claim_token): row for row in rows}
    accepted = [
        (row, each)
        for each in outcomes
        if (row := by_claim.pop((each.claim.run_id, each.claim.token), None))
    ]
    statuses = _end(connection, [(row, each.ending, each.detail) for row, each in accepted])
    results.save(
        connection, [(row.id, row.group_id, each.result) for row, each in accepted if each.result]
    )
    progress.delete(connection, [row.id for row, each in accepted if each.result])
    for row, each in accepted:
        if each.present:
            refile(connection, row.id, each.present)
    return [(each, status) for (_, each), status in zip(accepted, statuses, strict=True)]


def requeue_expired(connection: Connection) -> int:
    """Give the runs of lost workers back to the queue, and count them."""
    expired = _HELD.where(IS_RUNNING, runs.c.lease_until < now(connection)).order_by(None)
    rows = connection.execute(expired.with_for_update(skip_locked=True, key_share=True)).all()
    _end(connection, [(row, "lost", "its worker stopped renewing the lease") for row in rows])
    return len(rows)


def cancel(connection: Connection, chosen: ColumnElement[bool]) -> int:
    """Cancel the chosen runs that are queued or running. A worker notices at its next heartbeat."""
    # Queued runs go first: one that is claimed meanwhile is then found among the running.
    waiting = select(runs.c.group_id).where(IS_QUEUED, chosen).order_by(runs.c.id)
    queued = connection.scalars(waiting.with_for_update(key_share=True)).all()
    live_runs.note_endings(connection, and_(IS_QUEUED, chosen))
    connection.execute(runs.update().where(IS_QUEUED, chosen).values(status="cancelled"))
    outbox.note_changes(connection, queued)
    rows = connection.execute(_HELD.where(IS_RUNNING, chosen).with_for_update(key_share=True)).all()
    _end(connection, [(row, "cancelled", None) for row in rows])
    return len(queued) + len(rows)


def announce(connection: Connection, worker: Mapping[str, Any], lease: float) -> None:
    """Note that a worker is alive, and will be for `lease` seconds."""
    until = now(connection) + lease
    latest = {name: worker[name] for name in ("slots", "lacks")}
    connection.execute(
        insert(connection, workers)
        .values(**worker, started_at=now(connection), alive_until=until)
        .on_conflict_do_update(index_elements=["id"], set_={"alive_until": until, **latest})
    )


def _not_of(problems: Collection[str]) -> list[ColumnElement[bool]]:
    if not problems:
        return []
    groups = select(run_groups.c.id).where(run_groups.c.problem_digest.in_(problems))
    return [runs.c.group_id.not_in(groups)]


def _urgency(row: Any) -> tuple[int, int]:
    return -row.priority, row.id


def _by_urgency(connection: Connection, needs: Sequence[str]) -> Sequence[str]:
    if len(needs) < 2:
        return needs
    heads = {each: connection.execute(_NEXT.limit(1), {"wanted": each}).first() for each in needs}
    urgency = {each: _urgency(head) for each, head in heads.items() if head}
    return sorted(urgency, key=urgency.__getitem__)


def _end(
    connection: Connection, endings: Sequence[tuple[Row[Any], Ending, str | None]]
) -> list[str]:
    """Put each attempt on record, and give its run a new status. The caller has locked the rows."""
    if not endings:
        return []
    endings = [(row, ending, fitting(connection, detail)) for row, ending, detail in endings]
    made = [
        {
            "run_id": row.id,
            "worker_id": row.worker_id,
            "started_at": row.claimed_at,
            "outcome": ending,
            "detail": detail,
        }
        for row, ending, detail in endings
        if ending not in _NEVER_BEGUN
    ]
    if made:
        connection.execute(attempts.insert().values(ended_at=now(connection)), made)
    broken_off = [row.id for row, ending, _ in endings if ending in ("crashed", "lost")]
    paying = progress.paying_tokens(connection, broken_off)
    states = [
        _next_state(row, ending, detail, has_paid=paying.get(row.id) == row.claim_token)
        for row, ending, detail in endings
    ]
    alike = defaultdict(list)  # most runs end alike, and then share a statement
    for (row, _, _), state in zip(endings, states, strict=True):
        alike[*state.items()].append(row.id)
    for values, ids in alike.items():
        connection.execute(
            runs.update().where(runs.c.id.in_(ids)).values(_UNCLAIMED | dict(values))
        )
    ended = zip(endings, states, strict=True)
    if given_up := [each[0] for each, state in ended if state["status"] in ("failed", "cancelled")]:
        live_runs.note_endings(connection, runs.c.id.in_([row.id for row in given_up]))
        outbox.note_changes(connection, (row.group_id for row in given_up))
    return [state["status"] for state in states]


def _next_state(
    row: Row[Any], ending: Ending, detail: str | None, has_paid: bool
) -> dict[str, Any]:
    """An attempt that took the journal further counts toward no limit: the run is getting on."""
    crashes = row.crashes + (ending == "crashed" and not has_paid)
    losses = row.losses + (ending == "lost" and not has_paid)
    failure = None
    if ending in ("raised", "timeout"):
        failure = detail
    elif ending == "crashed" and crashes >= MAX_CRASHES:
        failure = f"crashed {crashes} times: {detail}"
    elif ending == "lost" and losses >= MAX_LOSSES:
        failure = f"lost {losses} times: {detail}"
    status = ending if ending in ("done", "cancelled") else "queued"
    return {
        "status": "failed" if failure is not None else status,
        "failure": failure,
        "attempts": row.attempts - (ending in ("released", *_NEVER_BEGUN)),
        "crashes": crashes,
        "losses": losses,
    }
