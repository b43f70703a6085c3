"""The rows of an Excel workbook."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

from feasilab.problems.errors import InputError, unknown
from feasilab.service.exchange.rows import (
    LINES_ABOVE_HEADER,
    MAX_BYTES,
    MOST_CELLS,
    Layout,
    Record,
    Rows,
    cell_text,
    under_header,
)
from feasilab.service.words import listing

LONG_BYTES = 1_000_000
_UNCOMPUTED = re.compile(rb"<(?:/f|f(?: [^>]*)?/)>(?!<v>[^<])")
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d')


def read_workbook(path: Path, columns: Layout, sheet: str | None) -> Rows:
    """The sheet that is named, or the only one that has a header."""
    sheets = _sheets(path)
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{path}: {unknown('sheet', sheet, sheets)}")
    headers = {
        name: max(records[:LINES_ABOVE_HEADER], key=lambda record: columns.likeness(record[1]))
        for name, records in sheets.items()
        if records and sheet in (None, name)
    }
    if not headers:
        raise InputError(f"{path}: the sheet is empty.")
    scores = {name: columns.likeness(cells) for name, (_, cells) in headers.items()}
    if (
        len(tables := [name for name, (has_key, known) in scores.items() if has_key and known > 1])
        > 1
    ):
        raise InputError(
            f"{path}: the sheets {listing(tables)} each hold results. Save each as a file of "
            f'its own, or where the command has that flag, name one: --sheet "{tables[0]}".'
        )
    name = max(scores, key=scores.__getitem__)
    below = (record for record in sheets[name] if record[0] > headers[name][0])
    return under_header(f'{path}, sheet "{name}", row', headers[name], below, columns)


def sheet_count(path: Path) -> int:
    """Of those that hold anything."""
    return sum(map(bool, _sheets(path).values()))


def _sheets(path: Path) -> dict[str, list[Record]]:
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no results
            archive = zipfile.ZipFile(file)
            size = sum(each.file_size for each in archive.infolist())
            if size > MAX_BYTES:
                raise InputError(f"{path}: the workbook is too large. Save its sheet as CSV.")
            return _quickly(file) if size > LONG_BYTES and _is_plain(archive) else _closely(file)
    except InputError:
        raise
    except Exception:  # a damaged workbook can raise almost anything
        raise InputError(
            f"{path}: this is no .xlsx workbook, or it is damaged or has a password. "
            "Save it anew as .xlsx or as CSV."
        ) from None


def _closely(file: BinaryIO) -> dict[str, list[Record]]:
    from openpyxl import load_workbook

    values, formulas = (load_workbook(file, data_only=only) for only in (True, False))
    return {each.title: _records(each, formulas[each.title]) for each in values.worksheets}


def _quickly(file: BinaryIO) -> dict[str, list[Record]]:
    """Ten times as fast as openpyxl, but right only for a workbook that `_is_plain`."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    file.seek(0)
    book, sheets = CalamineWorkbook.from_filelike(file), {}
    for name in (each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        texts = ([*map(cell_text, row)] for row in rows)
        sheets[name] = [(number, row) for number, row in enumerate(texts, 1) if any(row)]
    return sheets


def _is_plain(archive: zipfile.ZipFile) -> bool:
    """calamine gives errors and uncomputed formulas as blanks, and makes every cell of a range."""
    parts = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]*", name)]
    for xml in map(archive.read, parts):
        if b"<sheetData" not in xml or b' t="e"' in xml or b"<mergeCell " in xml:
            return False
        if b"<f" in xml and _UNCOMPUTED.search(xml):
            return False
        last = re.match(rb'<row [^>]*?\br="(\d+)"', xml[max(xml.rfind(b"<row "), 0) :])
        far = max(set(_FAR_COLUMN.findall(xml)), key=lambda each: (len(each), each), default=b"Z")
        width = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(far)))
        if b"<row" in xml and not (last and int(last[1]) * width <= MOST_CELLS):
            return False
    return bool(parts)


def _records(values: Any, formulas: Any) -> list[Record]:
    # `iter_rows` would make every cell up to the last that has a style, which may be a billion.
    found: dict[int, dict[int, str]] = {}
    for (row, column), cell in formulas._cells.items():
        value = values.cell(row, column)
        # A formula that no spreadsheet has computed yet stays as text, and is refused as that.
        uncomputed = value.value is None and value.data_type == "n"
        if text := cell_text(cell.value if uncomputed else value.value):
            found.setdefault(row, {})[column] = text
    for merged in values.merged_cells.ranges:  # a name that stands beside several rows
        text = found.get(merged.min_row, {}).get(merged.min_col, "")
        for row in found.keys() & range(merged.min_row, merged.max_row + 1):
            found[row][merged.min_col] = text
    width = max((max(cells) for cells in found.values()), default=0)
    return [(row, [found[row].get(k + 1, "") for k in range(width)]) for row in sorted(found)]
