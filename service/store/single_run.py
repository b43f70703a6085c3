"""All that is on record about one run."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Row, Table, case, func, select, text

from feasilab.service.store import campaigns
from feasilab.service.store.analysis import batches
from feasilab.service.store.groups import study_id
from feasilab.service.store.manage import no_such_run
from feasilab.service.store.models import (
    best_so_far,
    curve_points,
    front_curves,
    front_points,
    result_details,
    results,
    run_groups,
    runs,
)

_JSON = ("settings", "best_x", "libraries", "spec", "point", "warnings")
_RESULT = text("SELECT * FROM run_results WHERE run_id = :run")
_PROGRESS = text("SELECT * FROM run_progress WHERE run_id = :run")
_ATTEMPTS = text(
    "SELECT host, pid, started_at, ended_at, outcome, detail FROM run_attempts "
    "WHERE run_id = :run ORDER BY started_at"
)


def read(connection: Connection, run_id: int) -> dict[str, Any]:
    """Its row of `run_results`, with its spec, its best point by name, and its attempts."""
    found = connection.execute(_RESULT, {"run": run_id}).mappings().first()
    if found is None:
        raise no_such_run(run_id)
    more = (
        select(run_groups.c.spec, *result_details.c["point", "note"], results.c.warnings)
        .add_columns(func.coalesce(results.c.failures, best_so_far.c.failures).label("failures"))
        .select_from(runs.join(run_groups).outerjoin(result_details).outerjoin(results))
        .outerjoin(best_so_far, best_so_far.c.run_id == runs.c.id)
        .where(runs.c.id == run_id)
    )
    run = _plain({**found, **connection.execute(more).mappings().one()})
    so_far = connection.execute(_PROGRESS, {"run": run_id}).mappings().first()
    run["so_far"] = so_far and _plain(dict(so_far))
    run["progress"] = so_far and so_far["evaluations"]
    run["warnings"] = run["warnings"] or []
    run["failures"] = json.loads(run["failures"] or "{}")
    if so_far:
        point = connection.scalar(select(best_so_far.c.point).where(best_so_far.c.run_id == run_id))
        run["point"] = point and json.loads(point)
    if campaign := campaigns.of_run(connection, run_id):
        return run | {"history": [], "campaign": campaign}
    history = connection.execute(_ATTEMPTS, {"run": run_id}).mappings()
    return run | {"history": [_plain(dict(row)) for row in history]}


def best_by_group(connection: Connection, study: str) -> dict[int, Row[Any]]:
    """Each group's best run, unless it was imported: `run_id`, `feasible` and `merit`.

    The merit is the objective in the sign in which lower is better, or else the violation. With
    several objectives it is minus the hypervolume, and None if the problem has no reference.
    """
    signed = case((run_groups.c.maximize, -results.c.best_f), else_=results.c.best_f)
    cost = func.coalesce(signed, -results.c.hypervolume)
    merit = case((results.c.feasible, cost), else_=results.c.violation)
    place = func.row_number().over(
        partition_by=results.c.group_id,
        order_by=(results.c.feasible.desc(), merit.nulls_last(), results.c.run_id),
    )
    ranked = (
        select(
            *results.c["group_id", "run_id", "feasible"], *run_groups.c["problem", "last_queued_at"]
        )
        .add_columns(merit.label("merit"), place.label("place"))
        .join_from(results, run_groups, run_groups.c.id == results.c.group_id)
        .where(run_groups.c.study_id == study_id(connection, study), ~run_groups.c.imported)
        .subquery()
    )
    return {
        row.group_id: row for row in connection.execute(select(ranked).where(ranked.c.place == 1))
    }


def finished(connection: Connection, group_ids: Sequence[int]) -> list[Row[Any]]:
    """The `run_id`, `group_id`, `seed` and `seconds` of each run that has a result."""
    query = select(*results.c["run_id", "group_id", "seconds"], runs.c.seed).join(runs)
    return [
        row for rows in batches(connection, query, results.c.group_id, group_ids) for row in rows
    ]


def group_of(connection: Connection, run_id: int) -> int | None:
    return connection.scalar(select(runs.c.group_id).where(runs.c.id == run_id))


def habits(connection: Connection, run_id: int) -> dict[str, Any]:
    """The fields of a `Claim` that are false for the runs of older releases."""
    own = select(*runs.c["spares_calls", "looks_for_noise"]).where(runs.c.id == run_id)
    return connection.execute(own).one()._asdict()


def curve(connection: Connection, run_id: int) -> list[tuple[Any, ...]]:
    return _own_rows(connection, curve_points, run_id)


def front_rows(connection: Connection, run_id: int) -> list[list[tuple[Any, ...]]]:
    """Its `front` and its `front_curve`, as in `ResultRows`."""
    return [_own_rows(connection, each, run_id) for each in (front_points, front_curves)]


def _own_rows(connection: Connection, table: Table, run_id: int) -> list[tuple[Any, ...]]:
    own = select(table).where(table.c.run_id == run_id).order_by(*table.primary_key)
    return [row[1:] for row in connection.execute(own)]


def _plain(row: dict[str, Any]) -> dict[str, Any]:
    """The same values from either database."""
    for name, value in row.items():
        if value is None:
            continue
        if name in _JSON and isinstance(value, str):
            row[name] = json.loads(value)
        elif name in ("feasible", "success", "imported", "is_from_past"):
            row[name] = bool(value)
        elif name.endswith(("_at", "_since")):
            row[name] = datetime.fromtimestamp(value, UTC).isoformat(timespec="seconds")
    if "spec" in row:
        row["settings"] = row["spec"]["settings"]  # PostgreSQL's jsonb would reorder them
        row["objectives"] = row["spec"].get("objectives")
    return row
