"""A finished run's explanation, and the calls that it paid for. No result depends on either."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, false, func, select

from feasilab.service.store.database import fitting, insert
from feasilab.service.store.manage import no_such_run
from feasilab.service.store.models import explanation_calls, explanations, runs
from feasilab.service.store.rows import JournalRow


def read(connection: Connection, run_id: int) -> str | None:
    return connection.scalar(select(explanations.c.findings).where(explanations.c.run_id == run_id))


def save(connection: Connection, run_id: int, findings: str) -> None:
    _lock(connection, run_id)
    add = insert(connection, explanations).values(run_id=run_id, findings=findings)
    connection.execute(
        add.on_conflict_do_update(index_elements=["run_id"], set_={"findings": findings})
    )


def forget(connection: Connection, run_id: int) -> None:
    connection.execute(explanations.delete().where(explanations.c.run_id == run_id))


def calls(connection: Connection, run_id: int) -> list[JournalRow]:
    own = explanation_calls.c
    query = select(*(false() if name == "probe" else own[name] for name in JournalRow._fields))
    found = connection.execute(query.where(own.run_id == run_id).order_by(own.number))
    return [*map(JournalRow._make, found)]


def add_call(connection: Connection, run_id: int, row: Mapping[str, Any]) -> None:
    """`row` is laid out as the journal's. It takes the next number, whoever else is adding."""
    _lock(connection, run_id)
    own = explanation_calls.c
    last = connection.scalar(select(func.max(own.number)).where(own.run_id == run_id)) or 0
    values = {name: value for name, value in row.items() if name in own}
    values["failure"] = row["failure"] and fitting(connection, row["failure"])
    connection.execute(
        explanation_calls.insert().values(values | {"run_id": run_id, "number": last + 1})
    )


def _lock(connection: Connection, run_id: int) -> None:
    held = select(runs.c.id).where(runs.c.id == run_id).with_for_update(key_share=True)
    if connection.scalar(held) is None:
        raise no_such_run(run_id)
