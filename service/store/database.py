"""Connections and transactions on SQLite or PostgreSQL, and their errors in plain words."""

import logging
import random
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import (
    URL,
    Connection,
    Double,
    Engine,
    NullPool,
    Table,
    create_engine,
    event,
    literal_column,
    make_url,
    text,
)
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.output_files import ROOM_ADVICE
from feasilab.service.passwords import redact

log = logging.getLogger(__name__)

Value = TypeVar("Value")

SQLITE_BUSY_SECONDS = 2
LONGEST_PAUSE_SECONDS = 5.0
STALLED_SECONDS = 30

_SQLITE_OPTIONS = {
    "timeout": SQLITE_BUSY_SECONDS,
    "isolation_level": None,
    # Each size of batch has its own long statements, so Python's default of 128 would hold 20 MB.
    "cached_statements": 32,
}
# A host that vanishes, or a network that is cut, must show as an error within half a minute.
_POSTGRESQL_OPTIONS = {
    "application_name": "feasilab",
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
# For each transaction, since a pooler such as PgBouncer shares sessions between clients.
_SETTINGS = (
    # A worker that is paused or cut off inside a transaction must not keep its rows locked.
    f"SET LOCAL idle_in_transaction_session_timeout = '{STALLED_SECONDS}s'; "
    # The views' subqueries make the planner overestimate, and compiling would cost seconds.
    "SET LOCAL jit = off; "
    # Below 1, floats are cut to 15 digits on their way to us.
    "SET LOCAL extra_float_digits = 3"
)
_UNTRANSLATABLE = ("22P05", "22021")
_SQLITE_PASSING = ("BUSY", "LOCKED", "FULL", "IOERR", "PROTOCOL", "CANTOPEN")
# A quota, or a limit on a file's size, shows as an error in writing and not as SQLITE_FULL.
_SQLITE_NO_ROOM = (
    "SQLITE_FULL",
    *(f"SQLITE_IOERR_{step}" for step in ("WRITE", "FSYNC", "TRUNCATE", "SHMOPEN", "SHMSIZE")),
)
_IDLE_TOO_LONG, _READ_ONLY, _DISK_FULL = "25P03", "25006", "53100"


class Unavailable(FeasilabError):
    """The database is locked, full or out of reach. Trying again later may work."""

    def __init__(self, message: str, busy: bool = False, down: bool = False) -> None:
        super().__init__(message)
        self.busy = busy
        """It is there, but locked or starting up."""
        self.down = down
        """Its server does not answer."""


class NoRoom(Unavailable):
    """The database cannot grow. That lasts until somebody makes room."""


class Database:
    def __init__(self, url: str, archive: str | None = None) -> None:
        """`archive` is the URI by which to read an SQLite file that cannot be written to."""
        self.archive = archive
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.path = Path(self.url.database or "") if self.is_sqlite else None
        self.where = str(self.path or redact(self.url.render_as_string()))
        """Its name for messages, without the password."""
        if self.is_sqlite:
            options: dict[str, Any] = _SQLITE_OPTIONS
        else:
            options = {k: v for k, v in _POSTGRESQL_OPTIONS.items() if k not in self.url.query}
            # Behind PgBouncer the next transaction may have another session, with no statements.
            options |= {"prepare_threshold": None, "client_encoding": "utf8"}
        self.engine = create_engine(
            self.url, connect_args=options, pool_pre_ping=not self.is_sqlite
        )
        if archive:
            event.listen(self.engine, "do_connect", partial(_connect_to_archive, archive))
        elif self.is_sqlite:
            event.listen(self.engine, "connect", _set_up_sqlite)

    @property
    def full_url(self) -> str:
        """With the password: for a child process's environment, never for its arguments."""
        return self.url.render_as_string(hide_password=False)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A transaction in which every query sees the same moment."""
        with self.plain_errors(), self.engine.connect() as connection:
            connection.exec_driver_sql(
                "BEGIN"
                if self.is_sqlite
                else f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; {_SETTINGS}"
            )
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction that commits if the block ends well."""
        with self.plain_errors(), self.engine.begin() as connection:
            # On SQLite, a transaction that begins by reading cannot wait for the write lock later.
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else _SETTINGS)
            yield connection

    def transact(
        self,
        work: Callable[[Connection], Value],
        patience: float | None = None,
        stop: threading.Event | None = None,
    ) -> Value:
        """Do `work` in one transaction, trying again with back-off while that is impossible.

        Raises `Unavailable` after `patience` seconds, or once `stop` is set. A full disk is waited
        for only if `patience` is None, as by a worker that has results to lose. If the connection
        breaks during the commit, `work` may take effect twice, so it must be harmless to repeat.
        """
        began, pause, told = time.monotonic(), 0.05, False
        while True:
            try:
                with self.write() as connection:
                    value = work(connection)
            except Unavailable as error:
                waited = time.monotonic() - began
                gives_up = patience is not None and (
                    waited >= patience or isinstance(error, NoRoom)
                )
                if gives_up or (stop and stop.is_set()):
                    raise
                if not told and waited > 1:
                    log.warning("Waiting: %s", error)
                    told = True
                (stop or threading.Event()).wait(pause * random.uniform(0.5, 1))
                pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
            else:
                if told:
                    log.info("The database is back.")
                return value

    def explain(self, error: BaseException) -> str:
        """The first line of a driver's message, without the password."""
        cause = redact(str(error).strip().split("\n")[0])
        password = str(self.url.password or "")
        # A short password would turn up in ordinary words, and the gaps would give it away.
        return cause.replace(password, "***") if len(password) >= 8 else cause

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            raise self._translate(error) from None

    def _translate(self, error: DBAPIError) -> FeasilabError:
        cause = self.explain(error.orig or error)
        message = f"database {self.where}: {cause}"
        if self.is_sqlite:
            name = getattr(error.orig, "sqlite_errorname", "")
            code = [*name.split("_"), ""][:2][-1]
            if name in _SQLITE_NO_ROOM:
                return NoRoom(f"{message}. {ROOM_ADVICE}")
            if code in ("CORRUPT", "NOTADB"):
                return FeasilabError(
                    f"{message}. The file is truncated, damaged, or no SQLite database. "
                    "Restore it from a backup, or move it away to start afresh."
                )
            if code == "READONLY":
                return FeasilabError(
                    f"{message}. To change it, copy the home to a writable folder."
                )
            if code in _SQLITE_PASSING:
                return Unavailable(message, busy=code in ("BUSY", "LOCKED", "PROTOCOL"))
        elif getattr(error.orig, "sqlstate", None) == _DISK_FULL:
            return NoRoom(f"{message}. Free some disk space on its server.")
        elif getattr(error.orig, "sqlstate", None) in _UNTRANSLATABLE:
            return InputError(
                f"{message}. Keep names to the letters of the database's encoding, or make a "
                "database in UTF-8: createdb --encoding UTF8 --template template0"
            )
        elif (
            isinstance(error, OperationalError | InterfaceError)
            or error.connection_invalidated
            or getattr(error.orig, "sqlstate", None) in (_IDLE_TOO_LONG, _READ_ONLY)
        ):
            # A server that answers, if only to refuse the login or the name, says FATAL.
            down = "FATAL" not in cause
            return Unavailable(message, busy="the database system is" in cause, down=down)
        return FeasilabError(message)


def end_stalled(connection: Connection, seconds: float = STALLED_SECONDS) -> int:
    """End the transactions of our own that hold locks, and whose client has fallen silent.

    PostgreSQL's own time-out misses two kinds. One that stopped within a batch of statements counts
    as active. One that stopped just after a batch is idle, but psycopg's last request for a flush
    has switched the timer off.
    """
    if connection.dialect.name == "sqlite":
        return 0
    query = text(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE datname = current_database() AND usename = current_user "
        "AND application_name = :ours AND wait_event_type = 'Client' "
        "AND backend_xid IS NOT NULL "
        "AND state_change < statement_timestamp() - make_interval(secs => :seconds)"
    )
    given = {"ours": _POSTGRESQL_OPTIONS["application_name"], "seconds": float(seconds)}
    return sum(connection.scalars(query, given))


def now(connection: Connection) -> Any:
    """The database's clock, in seconds since 1970, as an SQL expression."""
    return _SQLITE_NOW if connection.dialect.name == "sqlite" else _POSTGRESQL_NOW


_SQLITE_NOW = literal_column("((julianday('now') - 2440587.5) * 86400.0)", Double)
_POSTGRESQL_NOW = literal_column("date_part('epoch', statement_timestamp())", Double)


def insert(connection: Connection, table: Table) -> Any:
    """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
    if connection.dialect.name == "sqlite":
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)


def _parse(url: str) -> URL:
    forms = "Give sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME."
    try:
        parsed = make_url(url)
    except (ArgumentError, ValueError):
        # The text is not quoted back: in a malformed URL the password could be anywhere.
        raise InputError(f"the database URL cannot be read. {forms}") from None
    backend = parsed.drivername.partition("+")[0]
    if backend in ("postgres", "postgresql"):
        if "@" in f"{parsed.host}{parsed.database}":
            raise InputError("the database URL has a second @. In a password, write it as %40.")
        return parsed.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise InputError(f'"{backend}" is not a database that feasilab can use. {forms}')
    if parsed.database in (None, "", ":memory:"):
        raise InputError(f"workers cannot share a database in memory. {forms}")
    return URL.create("sqlite", database=str(Path(parsed.database or "").expanduser().absolute()))


def engine_for(url: str) -> Engine:
    """For another library's migrations."""
    return create_engine(url, poolclass=NullPool)


def sqlite_url(path: Path) -> str:
    return URL.create("sqlite", database=str(path)).render_as_string()


def _set_up_sqlite(connection: sqlite3.Connection, _: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _connect_to_archive(uri: str, *_: object) -> sqlite3.Connection:
    return sqlite3.connect(
        uri, SQLITE_BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )


def fitting(connection: Connection, message: str | None) -> str | None:
    """A message that must be stored, with any sign spelt out that the database may not hold."""
    if message is None or message.isascii() or connection.dialect.name == "sqlite":
        return message
    driver: Any = connection.connection.driver_connection
    is_whole = driver.info.parameter_status("server_encoding") in ("UTF8", "SQL_ASCII")
    return message if is_whole else message.encode("ascii", "backslashreplace").decode()
