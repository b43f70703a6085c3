"""Opens a database: creates the schema, migrates it, or refuses it."""

import atexit
import logging
import os
import shutil
import sqlite3
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect

from feasilab import migrations
from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.store import campaign_models  # noqa: F401  adds its tables to `metadata`
from feasilab.service.store.database import Database, NoRoom, Unavailable, sqlite_url
from feasilab.service.store.models import metadata

log = logging.getLogger(__name__)

# Listed here so that opening a current database need not import Alembic.
REVISIONS = tuple(f"{number:04}" for number in range(1, 15))
VERSION_TABLE = "feasilab_schema"
MIGRATION_LOCK = 0x6665_6173_696C_6162
BUSY_PATIENCE_SECONDS = 120
OLDEST_SQLITE = (3, 31)


def open_database(url: str, upgrade: bool = False, patience: float = 0) -> Database:
    """A database with the current schema.

    An empty one gets the schema, and an older SQLite file is backed up and migrated. An older
    PostgreSQL may have workers of the older release on it, so it is migrated only with `upgrade`.
    A server that does not answer may be restarting, and is given `patience` seconds.
    """
    database = Database(url)
    if database.path:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            raise InputError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and feasilab needs 3.31 "
                "or later. "
                "Use a Python from conda-forge or uv, or name a PostgreSQL in FEASILAB_DB."
            )
        if _is_read_only(database.path):
            return _open_archive(url, database.path)
    began, told = time.monotonic(), False
    try:
        while True:
            try:
                _make_current(database, upgrade)
                return database
            except NoRoom:
                raise
            except Unavailable as error:
                limit = BUSY_PATIENCE_SECONDS if error.busy else patience if error.down else 0
                if time.monotonic() - began >= limit:
                    raise InputError(f"cannot open {error}") from None
                if error.down and not told:
                    log.warning("Waiting up to %.0f s for %s", limit, error)
                    told = True
                time.sleep(0.1)
    except BaseException:
        database.close()
        raise


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table(VERSION_TABLE):
        return None
    return connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()


def migrate(connection: Connection, revision: str = "head") -> None:
    from alembic import command

    command.upgrade(alembic_config(connection), revision)


def alembic_config(connection: Connection | None = None) -> Any:
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    folder = Path(migrations.__file__).parent
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def is_ours(url: str) -> bool:
    """Whether this is the URL of a database that feasilab has made."""
    with suppress(FeasilabError), closing(Database(url)) as database:
        if database.path:
            with (
                suppress(sqlite3.Error),
                closing(sqlite3.connect(f"{database.path.as_uri()}?mode=ro", uri=True)) as file,
            ):
                found = file.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [VERSION_TABLE])
                return found.fetchone() is not None
        else:
            with database.read() as connection:
                return stored_revision(connection) is not None
    return False


def _is_read_only(path: Path) -> bool:
    return path.exists() and not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK))


def _open_archive(url: str, path: Path) -> Database:
    """SQLite reads a log of recent commits only with the index beside it, which it cannot make."""
    log_file, index = (Path(f"{path}-{ending}") for ending in ("wal", "shm"))
    has_log = log_file.exists() and log_file.stat().st_size > 0
    if index.exists() or not has_log:
        database = Database(url, f"{path.as_uri()}?{'mode=ro' if has_log else 'immutable=1'}")
        with database.read() as connection:
            if checked_revision(database, connection) == REVISIONS[-1]:
                return database
        database.close()
    folder = Path(tempfile.mkdtemp(prefix="feasilab-archive-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        for each in (path, *[log_file] * has_log):
            shutil.copyfile(each, folder / each.name)
    except OSError as error:
        raise FeasilabError(
            f"cannot copy {path} to {folder} to read it: {error.strerror}."
        ) from None
    with closing(Database(sqlite_url(folder / path.name))) as copy, copy.write() as connection:
        checked_revision(copy, connection)
        migrate(connection)
    return Database(url, f"{(folder / path.name).as_uri()}?mode=ro")


def _make_current(database: Database, upgrade: bool) -> None:
    with database.read() as connection:
        if checked_revision(database, connection) == REVISIONS[-1]:
            return
    with database.write() as connection:
        if not database.is_sqlite:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
        # Another process may have done the work while this one waited for the lock.
        revision = checked_revision(database, connection)
        if revision == REVISIONS[-1]:
            return
        if revision is None:
            _refuse_foreign_tables(database, connection)
        elif database.path:
            _back_up(database.path, revision)
        elif not upgrade:
            raise FeasilabError(
                f"database {database.where} has the older schema {revision}. "
                "Stop its workers, back it up, and run `feasilab db upgrade`."
            )
        migrate(connection)


def checked_revision(database: Database, connection: Connection) -> str | None:
    revision = stored_revision(connection)
    if revision is not None and revision not in REVISIONS:
        raise FeasilabError(
            f"database {database.where} was written by a newer release of feasilab: its schema is "
            f"{revision}, and this release knows up to {REVISIONS[-1]}. Upgrade feasilab."
        )
    return revision


def _refuse_foreign_tables(database: Database, connection: Connection) -> None:
    if taken := sorted(set(inspect(connection).get_table_names()) & set(metadata.tables)):
        raise InputError(
            f'database {database.where} belongs to another program: it has a table "{taken[0]}". '
            "Give feasilab a database of its own."
        )


def _back_up(path: Path, revision: str) -> None:
    """Copy the file as it stands. The caller holds the write lock, so nothing can change it."""
    backup = path.with_name(f"{path.name}.schema-{revision}.{time.strftime('%Y%m%d-%H%M%S')}.bak")
    try:
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(backup)) as copy:
            source.backup(copy)
    except sqlite3.Error as error:
        backup.unlink(missing_ok=True)
        raise FeasilabError(f"cannot back up {path} before migrating it: {error}") from None
    log.info("Migrating %s. The old file is kept as %s.", path, backup.name)
