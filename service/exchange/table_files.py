"""A table in any kind of file. The content decides, since a name often says another kind."""

import re
from pathlib import Path

from feasilab.problems.errors import InputError
from feasilab.service.exchange.csv_rows import read_csv
from feasilab.service.exchange.records import read_json, read_parquet
from feasilab.service.exchange.rows import MAX_BYTES, Layout, Rows
from feasilab.service.exchange.workbooks import read_workbook
from feasilab.service.text_files import read_text

_ZIP, _OLD_OFFICE, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_OBJECT = re.compile(r"^[ \t\[]*\{", re.MULTILINE)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*("|\}|\Z)|\s*\[\s*(\[|\]?\s*\Z)')


def read_table(
    path: Path, columns: Layout, sheet: str | None = None, encoding: str | None = None
) -> Rows:
    """A workbook, or a file of CSV, JSON or Parquet."""
    if is_workbook(path):
        if encoding is not None:
            raise InputError(f"{path} is a workbook, so leave out --encoding.")
        return read_workbook(path, columns, sheet)
    if sheet is not None:
        raise InputError(f"{path} is no workbook, so leave out --sheet.")
    # A heading of CSV may begin with the same letters.
    if _head(path) == _PARQUET and (path.suffix.lower() not in (".csv", ".txt", ".tsv")):
        return read_parquet(path, columns)
    text = read_text(path, MAX_BYTES, encoding)
    is_named_json = path.suffix.lower() in (".json", ".jsonl") and _OBJECT.search(text)
    return (read_json if is_named_json or _JSON.match(text) else read_csv)(path, text, columns)


def is_workbook(path: Path) -> bool:
    return _head(path) in (_ZIP, _OLD_OFFICE)


def _head(path: Path) -> bytes:
    try:
        if not path.is_file():  # a pipe can be read only once
            return b""
        with path.open("rb") as file:
            return file.read(4)
    except (OSError, ValueError):
        return b""
