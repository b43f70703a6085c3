"""Tells packs and databases from tables of results, and opens them."""

import os
import re
import stat
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from feasilab.problems.errors import InputError
from feasilab.service.sharing.pack_layout import MANIFEST
from feasilab.service.sharing.pack_reading import open_pack
from feasilab.service.sharing.sources import Source, StoredStudy
from feasilab.service.store import other_database, shared_rows
from feasilab.service.store.database import Database, sqlite_url
from feasilab.service.store.merging import Inconsistent
from feasilab.service.studies.specs import NewerFormat
from feasilab.service.tables.cells import printable

_URL = re.compile(r"[\w+]+://")
_SQLITE, _ZIP = b"SQLite format 3\0", b"PK\x03\x04"
_OF_A_WORKBOOK = {"[Content_Types].xml", "mimetype"}
_EMBEDDED = "feasilab.db"


@dataclass(frozen=True)
class Origin:
    """A pack, or else a database."""

    name: str
    """For messages. It has no password."""
    pack: Path | None = None
    database: Database | None = None

    @classmethod
    def of(cls, given: str | Path) -> "Origin | None":
        """None for what can only be a table of results."""
        if re.match(r"postgres[\w+]*:/", text := str(given)):
            text = re.sub(r":/+", "://", text, count=1)  # a Path drops the second slash
        if _URL.match(text):
            return cls._of_database(text)
        path = Path(os.path.expanduser(given))
        try:
            if path.is_dir():
                return cls._of_database(sqlite_url(_file_in(path)))
            if not stat.S_ISREG(path.stat().st_mode):  # a pipe can be read only once
                return None
            head = _SQLITE if other_database.may_be_open(path) else _head(path)
        except OSError as error:
            raise InputError(f"{given}: {error.strerror}.") from None
        if head == _SQLITE:
            return cls._of_database(sqlite_url(path))
        return cls(text, pack=path) if _is_pack(path, head) else None

    @classmethod
    def _of_database(cls, url: str) -> "Origin":
        database = Database(url)
        return cls(database.where, database=database)

    @contextmanager
    def studies(self, max_bytes: float) -> Iterator[Sequence[Source]]:
        """Whatever is wrong with their rows, also inside the block, is told of this origin."""
        try:
            if self.database:
                home = self.database.path and self.database.path.parent
                with (
                    other_database.reading(self.database) as (database, connection),
                    ExitStack() as queries,
                ):
                    names = shared_rows.study_names(connection)
                    yield [StoredStudy(name, database, connection, home, queries) for name in names]
            else:
                with open_pack(self.pack or Path(), self.name, max_bytes) as pack:
                    yield [pack]
        except Inconsistent as error:
            kind = "pack" if self.pack else "database"
            cause = printable(f"{self.name}: this {kind} is damaged: {error}")
            raise InputError(f"{cause}. Nothing was imported.") from None
        except NewerFormat as error:
            raise InputError(printable(f"{self.name}: {error}")) from None


def _file_in(folder: Path) -> Path:
    for file in (folder / _EMBEDDED, folder / ".feasilab" / _EMBEDDED):
        if file.is_file():
            return file
    hint = " It is an unpacked pack: name the zip file." * (folder / MANIFEST).exists()
    raise InputError(f"{folder}: this folder is no feasilab home, as it has no {_EMBEDDED}.{hint}")


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(len(_SQLITE))


def _is_pack(path: Path, head: bytes) -> bool:
    """A workbook is a zip file too. Where the file is damaged, its name decides."""
    if not head.startswith(_ZIP):
        return path.suffix.lower() == ".zip"
    try:
        with zipfile.ZipFile(path) as archive:
            return _OF_A_WORKBOOK.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, RuntimeError):
        return not re.fullmatch(r"\.(xls.?|ods|csv)", path.suffix.lower())
