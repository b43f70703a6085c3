"""The rows of a CSV file as people and programs save it."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, zip_longest
from pathlib import Path

from feasilab.problems.errors import InputError
from feasilab.service.exchange.columns import IOH_VALUES, gist
from feasilab.service.exchange.csv_numbers import is_number
from feasilab.service.exchange.rows import (
    LINES_ABOVE_HEADER,
    Layout,
    Line,
    Record,
    Rows,
    cleaned,
    under_header,
)

LONGEST = csv.field_size_limit()
DELIMITERS = ",;\t| "
_NO_RECORD = re.compile(r"\s*([#%](\s|$)|$)")


def read_csv(path: Path, content: str, columns: Layout) -> Rows:
    if not content.strip():
        raise InputError(f"{path}: the file is empty.")
    texts, place = content.split("\n"), f"{path}, line"
    start, delimiter, headings = _find_header(texts, columns)
    records = _records(place, texts, start, delimiter)
    if {"number", "params", "state"} <= set(headings) and (second := next(records, None)):
        # Optuna's header of two levels, as in "params" above "x1".
        if any(second[1][: headings.index("number") + 1]):
            records = chain([second], records)
        else:
            pairs = zip_longest(headings, second[1], fillvalue="")
            headings = ["_".join(filter(None, pair)) for pair in pairs]
    rows = under_header(place, (start, headings), records, columns, delimiter)
    # Where headers repeat and the first is garbled, the rows below it must not be lost.
    known = rows.header.cells
    figures = [headings.index(known[name]) for name in columns.numeric if name in known]
    for number, text in enumerate(texts[: start - 1], 1):
        row = next(csv.reader([text[:LONGEST]], delimiter=delimiter, skipinitialspace=True), [])
        if len(row) == len(headings) and sum(is_number(row[i]) for i in figures) > 1:
            raise Line(place, number, {}).error(
                f"it holds results, but the header is on line {start}."
            )
    return rows


def _find_header(texts: list[str], columns: Layout) -> tuple[int, str, list[str]]:
    """Its line number, its delimiter and its cells. With no known heading, the widest line."""
    best: tuple[tuple[bool, int, int], int, str, list[str]] = ((False, 0, 0), 1, ",", [])
    for number, text in enumerate(texts[:LINES_ABOVE_HEADER], 1):
        for delimiter in DELIMITERS if len(text) < LONGEST else "":
            row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            has_key, known = columns.likeness(row)
            # A title is words between spaces too, but so is IOHprofiler's header.
            is_prose = delimiter == " " and known < len(row) - 1 and not _is_iohs(row)
            score = has_key, known, 0 if known else len(row)
            if not is_prose and score > best[0]:
                best = score, number, delimiter, cleaned(row)
    return best[1:]


def _is_iohs(row: list[str]) -> bool:
    return gist(row[1]) in map(gist, IOH_VALUES.split())


def _records(place: str, texts: list[str], start: int, delimiter: str) -> Iterator[Record]:
    """Each record below the header, with the line on which it begins."""
    body = ("\n" if _NO_RECORD.match(text) else text + "\n" for text in texts[start:])
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    number = start + 1
    try:
        for row in reader:
            if reader.line_num + start == len(texts) and any(c.endswith("\n") for c in row):
                raise csv.Error("a quotation mark opens a cell and none closes it")
            yield number, cleaned(row)
            number = start + reader.line_num + 1
    except csv.Error as error:
        raise Line(place, number, {}).error(f"{error}.") from None
