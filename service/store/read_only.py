"""Runs a user's own query, where the database itself refuses any change."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from decimal import Decimal
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.service.store.aggregates import add_aggregates
from feasilab.service.store.database import Database

Answer = tuple[list[str], list[list[Any]]]

_HINT = (
    "The views are run_results, method_summary, run_curves, run_attempts, run_progress and "
    "run_evaluations."
)


def query(database: Database, sql: str) -> Answer:
    """The names of the columns, and the rows."""
    if not sql.strip(" \n\t;"):
        raise InputError(f"sql: the query is empty. {_HINT}")
    if database.path is None:
        return _on_postgresql(database, sql)
    return _on_sqlite(database.archive or f"{database.path.as_uri()}?mode=ro", sql)


def _on_sqlite(uri: str, sql: str) -> Answer:
    def no_other_file(action: int, *_: Any) -> int:
        # A read-only connection could still create a file, with ATTACH or VACUUM INTO.
        return sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_ATTACH else sqlite3.SQLITE_OK

    faults: list[str] = []
    try:
        with closing(sqlite3.connect(uri, 60, uri=True)) as connection:
            connection.execute("PRAGMA query_only = ON")
            connection.set_authorizer(no_other_file)
            add_aggregates(connection, faults)
            # Ctrl-C is noticed only when Python code runs.
            connection.set_progress_handler(lambda: 0, 1_000_000)
            return _answer(connection.execute(sql))
    except (sqlite3.Error, ValueError) as error:
        raise _refused(faults[0] if faults else str(error)) from None


def _on_postgresql(database: Database, sql: str) -> Answer:
    import psycopg

    with database.read() as connection:
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")
        driver: Any = connection.connection.driver_connection
        try:
            # A pipeline takes single statements, so one cannot end the transaction and go on.
            with driver.pipeline():
                cursor = driver.execute(sql)
            return _answer(cursor)
        except (psycopg.Error, ValueError) as error:
            raise _refused(database.explain(error)) from None
        finally:
            connection.invalidate()  # with whatever the query has set or locked


def _answer(cursor: Any) -> Answer:
    if cursor.description is None:
        raise _refused("this is read-only, and that statement returns no rows")
    rows = [[float(v) if isinstance(v, Decimal) else v for v in row] for row in cursor]
    return _distinct([column[0] for column in cursor.description]), rows


def _distinct(names: Sequence[str]) -> list[str]:
    found: list[str] = []
    for name in names:
        choices = (
            f"{name}_{number}" if number > 1 else name for number in range(1, len(names) + 1)
        )
        found.append(next(each for each in choices if each not in found))
    return found


def _refused(cause: str) -> InputError:
    is_about_a_name = "no such table" in cause or cause.startswith("relation ")
    return InputError(f"sql: {cause.rstrip('.')}." + f" {_HINT}" * is_about_a_name)
