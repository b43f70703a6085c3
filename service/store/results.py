"""Writes results."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Table

from feasilab.service.store import outbox
from feasilab.service.store.bulk import insert_rows
from feasilab.service.store.database import insert, now
from feasilab.service.store.models import (
    curve_points,
    environments,
    front_curves,
    front_points,
    result_details,
    results,
)
from feasilab.service.store.rows import ResultRows

_NO_FRONT = dict.fromkeys(("front_points", "hypervolume", "igd_plus"))
"""Results with one objective and with several are inserted together, so they need the same keys."""


def save(connection: Connection, finished: Sequence[tuple[int, int, ResultRows]]) -> None:
    """Store each (run id, group id, result) with its curve, front and entry in the outbox."""
    if not finished:
        return
    hosts = {each["id"]: each for _, _, result in finished if (each := result.environment)}
    if hosts:
        add_environment = insert(connection, environments).on_conflict_do_nothing()
        connection.execute(add_environment, [hosts[key] for key in sorted(hosts)])
    connection.execute(
        results.insert().values(finished_at=now(connection)),
        [
            {
                "run_id": run_id,
                "group_id": group_id,
                "environment_id": result.environment and result.environment["id"],
                **_NO_FRONT,
                **result.summary,
            }
            for run_id, group_id, result in finished
        ],
    )
    connection.execute(
        result_details.insert(),
        [{"run_id": run_id, **result.details} for run_id, _, result in finished],
    )
    _add_rows(connection, curve_points, {run_id: each.curve for run_id, _, each in finished})
    if several := {run_id: each for run_id, _, each in finished if "front_points" in each.summary}:
        set_fronts(connection, {run_id: each.front for run_id, each in several.items()})
        _add_rows(
            connection, front_curves, {run: each.front_curve for run, each in several.items()}
        )
    outbox.note_results(connection, [(run_id, group_id) for run_id, group_id, _ in finished])


def set_fronts(connection: Connection, fronts: Mapping[int, Sequence[Sequence[Any]]]) -> None:
    """Give each run these rows of `front_points`, in place of any front that it had so far."""
    connection.execute(front_points.delete().where(front_points.c.run_id.in_(fronts)))
    _add_rows(connection, front_points, fronts)


def _add_rows(
    connection: Connection, table: Table, by_run: Mapping[int, Sequence[Sequence[Any]]]
) -> None:
    rows = [(run_id, *row) for run_id, own in by_run.items() for row in own]
    insert_rows(connection, table.name, table.c.keys(), rows)
