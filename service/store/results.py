"""Writes results."""

from collections.abc import Sequence

from sqlalchemy import Connection

from feasilab.service.store import outbox
from feasilab.service.store.database import insert, now
from feasilab.service.store.models import curve_points, environments, result_details, results
from feasilab.service.store.rows import ResultRows


def save(connection: Connection, finished: Sequence[tuple[int, int, ResultRows]]) -> None:
    """Store each (run id, group id, result) with its curve, and its entry in the outbox."""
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
                **result.summary,
            }
            for run_id, group_id, result in finished
        ],
    )
    connection.execute(
        result_details.insert(),
        [{"run_id": run_id, **result.details} for run_id, _, result in finished],
    )
    if points := [(run_id, *row) for run_id, _, result in finished for row in result.curve]:
        # Curves are most of the rows. As tuples they skip SQLAlchemy's work on each parameter.
        mark = "?" if connection.dialect.name == "sqlite" else "%s"
        names, marks = ", ".join(curve_points.c.keys()), ", ".join([mark] * len(curve_points.c))
        connection.exec_driver_sql(f"INSERT INTO curve_points ({names}) VALUES ({marks})", points)
    outbox.note_results(connection, [(run_id, group_id) for run_id, group_id, _ in finished])
