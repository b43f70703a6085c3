"""What analysis reads. Rows come in batches, so that memory stays flat in a large study."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Boolean, Connection, Row, Select, column, func, select, table

from feasilab.service.store.groups import study_id
from feasilab.service.store.models import (
    IS_NOT_DONE,
    best_so_far,
    curve_points,
    environments,
    front_curves,
    result_details,
    results,
    run_groups,
    runs,
    studies,
)

IDS_AT_ONCE = 500
ROWS_AT_ONCE = 10_000

SUMMARY_COLUMNS = (
    *("study", "problem", "method", "budget", "runs", "feasible_rate", "success_rate"),
    *("best", "median", "mean", "worst", "std", "success_performance"),
)
DIGESTS = ("problem_digest", "method_digest")
CURVE_COLUMNS = tuple(curve_points.c.keys())

Batches = Iterator[Sequence[Any]]


def groups_of(connection: Connection, study: str) -> Sequence[Row[Any]]:
    """A study's groups, in the order in which they were added."""
    owned = run_groups.c.study_id == study_id(connection, study)
    return connection.execute(select(run_groups).where(owned).order_by(run_groups.c.id)).all()


def not_done(connection: Connection, group_ids: Sequence[int]) -> dict[str, int]:
    """The number of runs in each status other than done."""
    query = select(runs.c.status, func.count()).where(IS_NOT_DONE).group_by(runs.c.status)
    counts: dict[str, int] = defaultdict(int)
    for batch in batches(connection, query, runs.c.group_id, group_ids):
        for status, count in batch:
            counts[status] += count
    return dict(counts)


def warnings(connection: Connection, group_ids: Sequence[int]) -> list[str]:
    """What the runs warned of, each thing once."""
    query = select(results.c.warnings).where(results.c.warnings.is_not(None)).distinct()
    found = batches(connection, query, results.c.group_id, group_ids)
    return sorted({text for batch in found for (each,) in batch for text in json.loads(each)})


def unfinished(connection: Connection, group_ids: Sequence[int]) -> list[Row[Any]]:
    """The runs that have a best point so far, and no result."""
    query = (
        select(best_so_far, *runs.c["group_id", "seed", "status"])
        .join_from(best_so_far, runs)
        .where(IS_NOT_DONE, best_so_far.c.best_x.is_not(None))
        .order_by(runs.c.group_id, runs.c.seed)
    )
    return [
        row for batch in batches(connection, query, runs.c.group_id, group_ids) for row in batch
    ]


def summary(connection: Connection, study: str) -> list[dict[str, Any]]:
    view = table("method_summary", *map(column, SUMMARY_COLUMNS))
    query = select(view, *(column(f"group_{name}").label(name) for name in DIGESTS))
    return [row._asdict() for row in connection.execute(query.where(view.c.study == study))]


def finished(connection: Connection, group_ids: Sequence[int], columns: Sequence[str]) -> Batches:
    """The seed and these columns of `results`."""
    query = select(runs.c.seed, *(results.c[name] for name in columns)).join_from(results, runs)
    return batches(connection, query, results.c.group_id, group_ids)


def values_at(connection: Connection, group_ids: Sequence[int], evaluations: int) -> Batches:
    """Run id, evaluations, best_f and violation of each curve's last point within a budget."""
    earlier = curve_points.alias()
    last = (
        select(func.max(earlier.c.evaluations))
        .where(earlier.c.run_id == results.c.run_id, earlier.c.evaluations <= evaluations)
        .scalar_subquery()
    )
    point = (curve_points.c.run_id == results.c.run_id) & (curve_points.c.evaluations == last)
    query = select(*list(curve_points.c)[:4]).join_from(results, curve_points, point)
    return batches(connection, query, results.c.group_id, group_ids)


def curves(connection: Connection, group_ids: Sequence[int]) -> Batches:
    query = (
        select(curve_points)
        .join_from(runs, curve_points)
        .order_by(runs.c.group_id, runs.c.seed, curve_points.c.evaluations)
    )
    return batches(connection, query, runs.c.group_id, group_ids)


def documents(connection: Connection, group_ids: Sequence[int], name: str) -> dict[int, str | None]:
    """A JSON column by run id: targets, checkpoints, point or best_x."""
    holder = results if name in results.c else result_details
    query = select(runs.c.id, holder.c[name]).join_from(runs, holder)
    found = batches(connection, query, runs.c.group_id, group_ids)
    return {run_id: text for batch in found for run_id, text in batch}


def provenance(connection: Connection, group_ids: Sequence[int]) -> list[dict[str, Any]]:
    """For each environment: its host and versions, its runs, and when the first and last ended."""
    ended = results.c.finished_at
    query = (
        select(environments, func.count(), func.min(ended), func.max(ended))
        .join_from(results, environments)
        .group_by(*environments.c)
    )
    found: dict[str, dict[str, Any]] = {}
    for batch in batches(connection, query, results.c.group_id, group_ids):
        for key, host, version, libraries, count, first, last in batch:
            fresh = {"host": host, "version": version, "libraries": libraries, "runs": 0}
            row = found.setdefault(key, {**fresh, "first": first, "last": last})
            row["runs"] += count
            row["first"], row["last"] = min(row["first"], first), max(row["last"], last)
    return list(found.values())


def run_rows(connection: Connection, group_ids: Sequence[int], columns: Sequence[str]) -> Batches:
    """These columns of the view `run_results`, whatever the status; then the described point."""
    flags = ("feasible", "success", "imported", "is_from_past")
    view = table("run_results", *(column(c, Boolean if c in flags else None) for c in columns))
    # JSON comes from the tables, as it was stored: PostgreSQL's view would spell it anew.
    stored = {"settings": run_groups.c.settings, "best_x": result_details.c.best_x}
    stored["objectives"] = run_groups.c.objectives
    query = (
        select(*(stored.get(name, view.c[name]) for name in columns), result_details.c.point)
        .select_from(runs.join(run_groups).outerjoin(result_details))
        .join(view, runs.c.id == view.c.run_id)
        .order_by(runs.c.group_id, runs.c.seed)
    )
    return batches(connection, query, runs.c.group_id, group_ids)


def allow_pauses(connection: Connection) -> None:
    """Let this transaction, which locks no row, stand idle for as long as it likes."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")


def curve_rows(connection: Connection, group_ids: Sequence[int]) -> Batches:
    """Its run's study, problem, method, budget and seed; each curve point; digests; indicators;
    and its `curve_error`."""
    view = table("run_curves", *map(column, (*curve_points.c.keys(), "curve_error")))
    names = (studies.c.name, run_groups.c.problem, run_groups.c.method, run_groups.c.budget)
    is_then = front_curves.c.evaluations == view.c.evaluations
    query = (
        select(*names, runs.c.seed, *view.c[:-1], *run_groups.c[DIGESTS])
        .add_columns(*front_curves.c["hypervolume", "igd_plus"], view.c.curve_error)
        .select_from(runs.join(run_groups).join(studies).join(view, view.c.run_id == runs.c.id))
        .outerjoin(front_curves, (front_curves.c.run_id == runs.c.id) & is_then)
        .order_by(runs.c.group_id, runs.c.seed, view.c.evaluations)
    )
    return batches(connection, query, runs.c.group_id, group_ids)


def batches(
    connection: Connection, query: Select[*tuple[Any, ...]], key: Any, ids: Sequence[int]
) -> Batches:
    for start in range(0, len(ids), IDS_AT_ONCE):
        some = query.where(key.in_(ids[start : start + IDS_AT_ONCE]))
        yield from connection.execute(some.execution_options(yield_per=ROWS_AT_ONCE)).partitions()
