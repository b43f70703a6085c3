"""Reads and inserts many rows in the quickest way that each database has."""

import sqlite3
from collections.abc import Generator, Iterable, Sequence
from itertools import chain
from typing import Any

from sqlalchemy import Connection, Select
from sqlalchemy.exc import DBAPIError

ROWS_AT_ONCE = 2_000
SQLITE_PARAMETERS = 999
"""The most that one statement may have, before SQLite 3.32."""


def read_rows(
    connection: Connection, query: Select[*tuple[Any, ...]]
) -> Generator[list[tuple[Any, ...]], None, None]:
    """In batches. SQLite's come straight from its cursor, with 0 and 1 for truth values."""
    if connection.dialect.name != "sqlite":
        with connection.execute(query.execution_options(yield_per=ROWS_AT_ONCE)) as found:
            yield from ([*map(tuple, batch)] for batch in found.partitions())
        return
    with connection.execute(query) as found:
        try:
            while batch := found.cursor.fetchmany(ROWS_AT_ONCE):
                yield list(batch)
        except sqlite3.Error as error:
            raise DBAPIError.instance(None, None, error, sqlite3.Error) from None


def insert_rows(
    connection: Connection, table: str, names: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    insert_values(connection, table, names, [*chain.from_iterable(rows)])


def insert_values(
    connection: Connection, table: str, names: Sequence[str], values: Sequence[Any]
) -> None:
    """`values` has one row after another. They skip SQLAlchemy's work on each."""
    target, width = f"{table} ({', '.join(names)})", len(names)
    if connection.dialect.name != "sqlite":
        if values:
            _copy(connection, target, (values[k : k + width] for k in range(0, len(values), width)))
        return
    # Many rows to a statement save a third of the time. The last few go one by one.
    many = SQLITE_PARAMETERS // width * width
    end = len(values) - len(values) % many
    for start, stop, step in ((0, end, many), (end, len(values), width)):
        if given := [tuple(values[k : k + step]) for k in range(start, stop, step)]:
            marks = ", ".join([f"({', '.join('?' * width)})"] * (step // width))
            connection.exec_driver_sql(f"INSERT INTO {target} VALUES {marks}", given)


def _copy(connection: Connection, target: str, rows: Iterable[Sequence[Any]]) -> None:
    import psycopg

    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:
        raise DBAPIError.instance(None, None, error, psycopg.Error) from None
