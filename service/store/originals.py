"""Reads what MLflow gets a copy of."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Select, func, select, text

from feasilab.service.store.campaign_models import campaign_runs
from feasilab.service.store.models import (
    IS_NOT_DONE,
    best_so_far,
    curve_points,
    environments,
    result_details,
    results,
    run_groups,
    runs,
)
from feasilab.service.studies.json_text import digest
from feasilab.service.studies.specs import Spec

Row = Mapping[Any, Any]
Curve = list[Any]
"""Rows of `curve_points`, in order."""

RUNS_IN_MEDIAN_CURVE = 1000

_LIVE = runs.join(
    best_so_far, (best_so_far.c.run_id == runs.c.id) & best_so_far.c.noted_at.is_not(None)
)
_SUMMARY = text(
    "SELECT runs, feasible_rate, success_rate, best, median, mean, worst, std, success_performance "
    "FROM method_summary "
    "WHERE study = :study AND problem = :problem AND method = :method AND budget = :budget"
)


@dataclass(frozen=True)
class GroupState:
    """A group that has results, or runs that are long enough to be shown under way."""

    id: int
    spec: Spec
    problem: str
    method: str
    maximize: bool
    best_known: float | None
    results_key: str
    """Changes whenever a result is added or deleted."""
    complete: bool
    """No run is queued or running."""
    started_at: float
    finished_at: float
    problem_digest: str
    method_digest: str
    edition: int = 0
    """Of a campaign's run. It rises when a correction makes the published curves untrue."""


def group_state(connection: Connection, group_id: int) -> GroupState | None:
    """None if the group has nothing to show, or has been deleted."""
    count, total, newest, started_at, finished_at = connection.execute(
        select(
            func.count(),
            func.sum(results.c.run_id),
            func.max(results.c.run_id),
            func.min(results.c.finished_at - func.coalesce(results.c.seconds, 0)),
            func.max(results.c.finished_at),
        ).where(results.c.group_id == group_id)
    ).one()
    if not count:
        times = select(func.min(best_so_far.c.started_at), func.max(best_so_far.c.updated_at))
        started_at, finished_at = connection.execute(
            times.select_from(_LIVE).where(runs.c.group_id == group_id)
        ).one()
        if started_at is None:
            return None
    row = connection.execute(select(run_groups).where(run_groups.c.id == group_id)).one()
    unfinished = select(runs.c.id).where(
        IS_NOT_DONE, runs.c.group_id == group_id, runs.c.status.in_(("queued", "running"))
    )
    edition = select(campaign_runs.c.edition).join(runs).where(runs.c.group_id == group_id)
    spec = Spec.loads(row.spec)
    restated = (connection.scalar(edition) or 0) if spec.is_campaign else 0
    return GroupState(
        *(group_id, spec, row.problem, row.method, row.maximize, row.best_known),
        results_key=digest([count, int(total or 0), newest, *[restated] * bool(restated)]),
        complete=connection.scalar(unfinished.limit(1)) is None,
        started_at=started_at,
        finished_at=finished_at,
        problem_digest=row.problem_digest,
        method_digest=row.method_digest,
        edition=restated,
    )


def recorded_copies(connection: Connection, group_id: int) -> dict[int, str | None]:
    """For each of the group's results, the id of its MLflow run."""
    done = select(runs.c.id, runs.c.mlflow_run_id).join(results)
    rows = connection.execute(done.where(results.c.group_id == group_id))
    return {row.id: row.mlflow_run_id for row in rows}


def live_runs(connection: Connection, group_id: int) -> dict[int, Row]:
    """The group's runs that MLflow shows before they have a result."""
    live = select(best_so_far, *runs.c["seed", "status", "mlflow_run_id"]).select_from(_LIVE)
    return {
        row.run_id: row._mapping
        for row in connection.execute(live.where(runs.c.group_id == group_id))
    }


def results_with_curves(
    connection: Connection, run_ids: Collection[int]
) -> list[tuple[Row, Curve]]:
    rows = connection.execute(
        select(
            results,
            *runs.c["seed", "mlflow_run_id", "progress"],
            *result_details.c["best_x", "point"],
            *environments.c["host", "version"],
        )
        .select_from(results.join(runs).join(result_details).outerjoin(environments))
        .where(results.c.run_id.in_(run_ids))
        .order_by(results.c.run_id)
    ).all()
    curves = _curves(connection, run_ids)
    return [(row._mapping, curves[row.run_id]) for row in rows]


def summary_with_curves(
    connection: Connection, study: str, group: GroupState
) -> tuple[Row, list[Curve]]:
    """The group's row of `method_summary` with its failed evaluations, and its first curves."""
    labels = {"problem": group.problem, "method": group.method, "budget": group.spec.budget}
    summary: Row = connection.execute(_SUMMARY, {"study": study, **labels}).mappings().first() or {}
    failed = select(func.sum(results.c.failed_evaluations)).where(results.c.group_id == group.id)
    summary = summary and {**summary, "failed_evaluations": connection.scalar(failed)}
    first = select(results.c.run_id).where(results.c.group_id == group.id)
    first = first.order_by(results.c.run_id).limit(RUNS_IN_MEDIAN_CURVE)
    return summary, list(_curves(connection, first).values())


def _curves(connection: Connection, run_ids: Collection[int] | Select[Any]) -> dict[int, Curve]:
    points = select(curve_points).where(curve_points.c.run_id.in_(run_ids))
    curves: dict[int, Curve] = defaultdict(list)
    for point in connection.execute(points.order_by(*curve_points.c["run_id", "evaluations"])):
        curves[point.run_id].append(point)
    return curves
