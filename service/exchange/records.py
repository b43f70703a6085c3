"""The rows of a JSON or a Parquet file, such as `export` writes."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.service.exchange.rows import (
    MAX_BYTES,
    MOST_CELLS,
    Layout,
    Record,
    Rows,
    cell_text,
    under_header,
)

_VALUE = re.compile(r"\S")
_ROWS_AT_ONCE = 100


def read_json(path: Path, text: str, columns: Layout) -> Rows:
    """A list with an object for each row, or such an object on each line."""
    decoder, values, end = json.JSONDecoder(), [], 0
    try:
        while start := _VALUE.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this JSON is damaged: {error.msg}."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{path}: this JSON is nested too deeply, or a number is too long."
        ) from None
    rows = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    if not all(isinstance(row, dict) and not _holds_columns(row) for row in rows):
        raise InputError(
            f"{path}: this JSON is no list with an object for each row. "
            'pandas writes one with to_json(orient="records", double_precision=15).'
        )
    headings = list(dict.fromkeys(name for row in rows for name in row))
    _check_size(path, len(rows) * len(headings))
    return _table(path, headings, ([*map(row.get, headings)] for row in rows), columns)


def read_parquet(path: Path, columns: Layout) -> Rows:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with path.open("rb") as opened:
            about = parquet.read_metadata(opened)
            stated = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
            _check_size(path, about.num_rows * about.num_columns, stated)
            # As a dictionary, a text that is repeated takes its room only once.
            names = [each.path for each in about.schema if each.physical_type == "BYTE_ARRAY"]
            file = parquet.ParquetFile(opened, read_dictionary=names)
            return _table(path, file.schema_arrow.names, _rows_of(path, file), columns)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(f"{path}: this Parquet file is damaged or cut short.") from None


def _rows_of(path: Path, file: Any) -> Iterator[tuple[Any, ...]]:
    size = 0
    for batch in file.iter_batches(_ROWS_AT_ONCE):
        values = [each.to_pylist() for each in batch.columns]
        size += sum(
            len(e) for column in values for e in column if isinstance(e, str | bytes | list)
        )
        _check_size(path, 0, size)
        yield from zip(*values, strict=True)


def _holds_columns(row: dict[str, Any]) -> bool:
    return bool(row) and all(isinstance(each, dict | list) for each in row.values())


def _check_size(path: Path, cells: int, size: int = 0) -> None:
    if cells > MOST_CELLS or size > MAX_BYTES:
        raise InputError(
            f"{path}: the table has more than {MOST_CELLS:,} cells or "
            f"{MAX_BYTES:,} bytes. Split it, or for a study of feasilab use `pack`."
        )


def _table(path: Path, headings: list[str], rows: Iterable[Iterable[Any]], columns: Layout) -> Rows:
    if not any(headings):
        raise InputError(f"{path}: the table is empty.")
    records: Iterator[Record] = ((k, [*map(_text, row)]) for k, row in enumerate(rows, 1))
    return under_header(f"{path}, row", (1, [*map(cell_text, headings)]), records, columns)


def _text(value: Any) -> str:
    return json.dumps(value, default=str) if isinstance(value, dict | list) else cell_text(value)
