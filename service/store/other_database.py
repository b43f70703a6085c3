"""Reads somebody else's database under the present schema, and changes nothing in it."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, MetaData, select

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.output_files import ROOM_ADVICE
from feasilab.service.store import schema
from feasilab.service.store.analysis import allow_pauses
from feasilab.service.store.bulk import ROWS_AT_ONCE
from feasilab.service.store.database import SQLITE_BUSY_SECONDS, Database, sqlite_url
from feasilab.service.store.shared_rows import COLUMNS

_TABLES = {*COLUMNS, "studies", "past_sets"}


@contextmanager
def reading(original: Database) -> Iterator[tuple[Database, Connection]]:
    """One moment of the database, through a connection to it or to a migrated copy of it."""
    with ExitStack() as stack:
        file = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="feasilab-")), "copy.db")
        copy = stack.enter_context(closing(Database(sqlite_url(file))))
        copy.where = original.where
        if original.path:
            _copy_file(original.path, file)
        database = copy if original.path else stack.enter_context(closing(original))
        with database.read() as connection:
            allow_pauses(connection)
            if (revision := schema.checked_revision(database, connection)) is None:
                raise InputError(f"{original.where} is a database, but not one of feasilab's.")
            if revision == schema.REVISIONS[-1]:
                yield database, connection
                return
            if not original.path:
                _copy_tables(original, connection, copy, revision)
        with copy.write() as connection:
            schema.migrate(connection)
        with copy.read() as connection:
            yield copy, connection


def may_be_open(path: Path) -> bool:
    """Whether an SQLite file has the log and the index that exist while anybody has it open.

    Only SQLite may then open it: closing a file in any other way drops this process's locks on it.
    """
    return all(Path(f"{path.resolve()}-{each}").exists() for each in ("wal", "shm"))


def _copy_file(given: Path, copy: Path) -> None:
    """Even to read, SQLite would leave a log and an index beside a file that has none."""
    path = given.resolve()
    try:
        while not may_be_open(path):
            before = _stamps(path)
            for ending in before:
                shutil.copyfile(f"{path}{ending}", f"{copy}{ending}")
            if _stamps(path) == before:
                return
            for ending in before:
                Path(f"{copy}{ending}").unlink()
        uri = f"{path.as_uri()}?mode=ro&readonly_shm=1"
        with (
            closing(sqlite3.connect(uri, SQLITE_BUSY_SECONDS, uri=True)) as source,
            closing(sqlite3.connect(copy)) as target,
        ):
            source.backup(target)
    except OSError as error:
        advice = f" It is read through a copy in {copy.parent.parent}. {ROOM_ADVICE}"
        is_ours = error.filename is None or error.filename2 or Path(error.filename) == copy
        raise FeasilabError(f"{given}: {error.strerror}.{advice * bool(is_ours)}") from None
    except sqlite3.Error as error:
        raise FeasilabError(f"{given}: {error}.") from None


def _stamps(path: Path) -> dict[str, tuple[int, int]]:
    """Of the file, and of any log of commits or journal of an unfinished transaction."""
    endings = ["", *(each for each in ("-wal", "-journal") if Path(f"{path}{each}").exists())]
    found = {ending: Path(f"{path}{ending}").stat() for ending in endings}
    return {ending: (each.st_size, each.st_mtime_ns) for ending, each in found.items()}


def _copy_tables(original: Database, source: Connection, copy: Database, revision: str) -> None:
    """Into an empty SQLite file, which gets the same older schema."""
    with copy.write() as target:
        schema.migrate(target, revision)
        (tables := MetaData()).reflect(target, only=lambda name, _: name in _TABLES)
        for table in tables.sorted_tables:
            with original.plain_errors():
                found = source.execute(select(table).execution_options(yield_per=ROWS_AT_ONCE))
                for batch in found.mappings().partitions():
                    with copy.plain_errors():
                        target.execute(table.insert(), [*map(dict, batch)])
