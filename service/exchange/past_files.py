"""A CSV or .xlsx file of settings and values, as people save it."""

import gc
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError
from feasilab.problems.past.cells import ENDINGS, MISSING, Cells
from feasilab.problems.past.evaluations import PastEvaluations
from feasilab.problems.past.headings import Headings, unit_in
from feasilab.problems.past.rows import past_headings, past_of
from feasilab.problems.problem import Problem
from feasilab.service.exchange.csv_numbers import infinity, not_a_number, readings_of
from feasilab.service.exchange.rows import Rows
from feasilab.service.exchange.stray_rows import only_evaluations
from feasilab.service.exchange.table_files import read_table
from feasilab.service.tables.cells import printable

log = logging.getLogger(__name__)

_PLAIN_SIGNS = {mark: str.maketrans("", "", "0123456789+-eE\n" + mark) for mark in ".,"}


def read_past_file(
    problem: Problem, path: str | Path, warnings: list[str] | None = None
) -> PastEvaluations:
    """As `read_past`, from a file. Warnings are logged, unless a list is given for them."""
    said: list[str] = [] if warnings is None else warnings
    headings = past_headings(problem)
    with _no_collection():
        rows = read_table(Path(path).expanduser(), headings)
        evaluations = only_evaluations(rows, headings.numeric, (), said)
        if evaluations.lines and evaluations.lines[0] is not rows.lines[0]:  # a row of units
            below = {name: unit_in(text) for name, text in rows.lines[0].cells.items()}
            headings.units |= {name: unit for name, unit in below.items() if unit}
        cells = FileCells(evaluations, headings)
        past = past_of(problem, headings, cells, said)
    _refuse_unnamed_total(past, cells)
    for text in said if warnings is None else ():
        log.warning(text)
    return past


class FileCells(Cells):
    """Unlike `Numbers`, it lets a file mix decimal points and commas, where each cell is clear.

    That happens when a spreadsheet takes the numbers of another country for text.
    """

    def __init__(
        self,
        rows: Rows,
        headings: Headings,
        decimal: str | None = None,
        way_out: str = "Write it with one more decimal or with none, or save the file as .xlsx.",
    ) -> None:
        self._rows, self._numeric = rows, headings.numeric
        self._decimal, self._way_out = decimal, way_out
        self._texts: dict[str, list[str]] = {}
        self.source = rows.header.place.rpartition(", ")[0]
        self.present, self.ignored = rows.header.cells.keys(), rows.ignored

    def __len__(self) -> int:
        return len(self._rows.lines)

    def place(self, row: int) -> str:
        line = self._rows.lines[row]
        return f"{line.place} {line.number}" if line.number else line.place

    def error(self, row: int, cause: str) -> InputError:
        return InputError(printable(f"{self.place(row)}: {cause}"))

    def texts(self, column: str) -> list[str]:
        if column not in self._texts:
            self._texts[column] = [line.cells.get(column, "") for line in self._rows.lines]
        return self._texts[column]

    def numbers(self, column: str, expected: Vector | None = None) -> Vector:
        texts = self.texts(column)
        whole, mark = "\n".join(texts), self._mark
        # Most columns hold only plain numbers with the file's mark, which need no closer look.
        if mark and not whole.translate(_PLAIN_SIGNS[mark]) and whole.count("\n") < len(texts):
            with suppress(ValueError):
                plain = whole.replace(",", ".").split("\n")
                return np.array([float(text or "nan") for text in plain]) + 0.0
        wanted = np.full(len(texts), np.nan) if expected is None else expected
        return np.array([self._number(i, column, text, wanted[i]) for i, text in enumerate(texts)])

    def _number(self, row: int, column: str, text: str, expected: float) -> float:
        if self._mark and not text.translate(_PLAIN_SIGNS[self._mark]):
            with suppress(ValueError):
                return float(text.replace(",", ".")) + 0.0
        if text.lower() in MISSING or text.lower() in ENDINGS:
            return np.nan
        if (infinite := infinity(text)) is not None:
            return infinite
        readings = {
            mark: float(value) + 0.0
            for mark, value in readings_of(text).items()
            if self._decimal in (None, mark) or float(value) == expected
        }
        if not readings:
            raise self.error(row, not_a_number(column, text, self._decimal))
        if expected in readings.values():
            return expected
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._mark and self._mark in text:
            return readings[self._mark]
        low, high = sorted(readings.values(), key=abs)
        raise self.error(
            row, f'{column} is "{text}", which could be {low:g} or {high:g}. {self._way_out}'
        )

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark of the numbers that can be read in only one way. None if both occur."""
        if self._decimal or not self._rows.delimiter:
            return self._decimal or self._mark_of_a_workbook()
        shown = self._marks_shown()
        if len(shown) > 1:
            return None
        return shown[0] if shown else "," if self._rows.delimiter == ";" else "."

    def _mark_of_a_workbook(self) -> str | None:
        """Its true numbers have a point, whatever the user sees. Only its texts can differ."""
        return None if "," in self._marks_shown() else "."

    def _marks_shown(self) -> list[str]:
        whole = "\n".join("\n".join(self.texts(name)) for name in self._numeric)
        return [
            mark
            for mark in ".,"
            if mark in whole
            and any(
                readings_of(found[0]).keys() == {mark}
                for found in re.finditer(rf"^[^\n{mark}]*[{mark}].*", whole, re.MULTILINE)
            )
        ]


def _refuse_unnamed_total(past: PastEvaluations, cells: Cells) -> None:
    """With no label, only its figures give away a last row of totals."""
    table = np.hstack([past.x, past.values])
    others, last = table[:-1], table[-1:]
    if len(others) < 3 or not np.isfinite(table).all() or (others == last).all(axis=1).any():
        return
    if np.allclose(last, others.sum(axis=0), rtol=1e-9, atol=0):
        raise cells.error(
            len(cells) - 1, "the row is the sum of those above. Delete it if it is no evaluation."
        )


@contextmanager
def _no_collection() -> Iterator[None]:
    """A long table is a million small objects, over which the collector would go many times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
