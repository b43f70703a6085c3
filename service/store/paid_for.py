"""Finds the evaluations that the database holds, for runs that could learn from them."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, exists, func, select

from feasilab.service.store.analysis import batches
from feasilab.service.store.campaign_models import (
    HOLDS_TRIALS,
    IS_CAMPAIGN,
    campaign_runs,
    campaigns,
)
from feasilab.service.store.models import (
    evaluations,
    explanation_calls,
    results,
    run_groups,
    runs,
    studies,
)

_HAS_JOURNAL = exists().where(evaluations.c.run_id == runs.c.id)
# The journal of a campaign's ended run repeats its trials, and misses any later correction.
_IS_CURRENT = ~IS_CAMPAIGN | HOLDS_TRIALS


def runs_of_study(connection: Connection, study_id: int) -> Sequence[Row[Any]]:
    return _runs(connection, run_groups.c.study_id == study_id)


def runs_between(connection: Connection, first: int, last: int) -> Sequence[Row[Any]]:
    """Any run of a campaign stands for the one that holds its trials."""
    holders = select(campaigns.c.run_id).join(campaign_runs)
    holders = holders.where(campaign_runs.c.run_id.between(first, last))
    return _runs(connection, runs.c.id.between(first, last) | runs.c.id.in_(holders))


def _runs(connection: Connection, chosen: ColumnElement[bool]) -> Sequence[Row[Any]]:
    """The `id` and `group_id` of those that have a journal, or that learn."""
    has_any = _HAS_JOURNAL | run_groups.c.past_digest.is_not(None)
    query = select(*runs.c["id", "group_id"]).join(run_groups).where(chosen, has_any, _IS_CURRENT)
    return connection.execute(query.order_by(runs.c.id)).all()


def group(connection: Connection, group_id: int) -> Row[Any]:
    query = select(run_groups, studies.c.name.label("study")).join(studies)
    return connection.execute(query.where(run_groups.c.id == group_id)).one()


def groups_of_users_models(connection: Connection) -> Sequence[Row[Any]]:
    """The `id`, `model_digest` and `needs` of those with a journal. 0.2.0 stored only the needs."""
    is_users = run_groups.c.model_digest.is_not(None) | (run_groups.c.needs != "{}")
    is_journalled = exists().where(runs.c.group_id == run_groups.c.id, runs.c.progress.is_not(None))
    is_journalled = is_journalled.where(_IS_CURRENT)
    query = select(*run_groups.c["id", "model_digest", "needs"]).where(is_users, is_journalled)
    return connection.execute(query.order_by(run_groups.c.id)).all()


def counts(connection: Connection, group_id: int, with_probes: bool) -> Sequence[Any]:
    """For each run with a journal: its `run_id`, its `rows`, and how many of those `failed`."""
    sizes = func.count().label("rows"), func.count(evaluations.c.failure).label("failed")
    query = select(evaluations.c.run_id, *sizes).join(runs).where(runs.c.group_id == group_id)
    query = query if with_probes else query.where(~evaluations.c.probe)
    return connection.execute(query.group_by(evaluations.c.run_id)).all()


def journal_rows(
    connection: Connection, run_ids: Sequence[int], with_probes: bool
) -> Iterator[Any]:
    """Rows of `format`, `floats`, `failure` and `waited`, run by run, whatever their state.

    The calls that `explain` paid for follow them.
    """
    query = select(*evaluations.c["format", "floats", "failure", "waited"])
    query = query if with_probes else query.where(~evaluations.c.probe)
    query = query.order_by(*evaluations.c["run_id", "probe", "number"])
    for batch in batches(connection, query, evaluations.c.run_id, run_ids):
        yield from batch
    more = select(*explanation_calls.c["format", "floats", "failure", "waited"])
    more = more.order_by(*explanation_calls.c["run_id", "number"])
    for batch in batches(connection, more, explanation_calls.c.run_id, run_ids):
        yield from batch


def best_from_past(connection: Connection, group_ids: Sequence[int]) -> set[int]:
    """The finished runs of these groups whose best point is one that they learnt."""
    query = select(results.c.run_id).where(results.c.is_from_past)
    found = batches(connection, query, results.c.group_id, group_ids)
    return {row[0] for batch in found for row in batch}
