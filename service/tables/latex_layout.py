"""Where a LaTeX table breaks: long text into lines, and a large table into several floats.

Sizes are estimates for the class `article`, in lines and in widths of a digit. The limits are our
own choice. TeX makes up for any error by scaling.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from feasilab.service.tables.cells import Figure, printable
from feasilab.service.tables.table import Table

LINES_ON_A_PAGE = 44
FEWEST_ROWS = 16
COLUMN, LINE = 45, 69
"""The widths of one of two columns, and of a whole line."""
WIDEST = LINE / 0.55
"""A table that would have to shrink further is split."""
PADDING = 1.2
LONGEST_TEXT, SHORTEST_HEADING = 44, 16
LONGEST_NAME = 24
"""A section with a longer name has it on a line of its own, and not in the first column."""

_BREAKS = re.compile(r"(?<= )|(?<=[,+-])(?=[^\W\d])|(?<=\w)(?=[\[@])")

Lines = Sequence[str | Figure]


@dataclass(frozen=True)
class Part:
    """What one float holds."""

    rows: range
    columns: list[int]
    is_wide: bool
    """Whether it should span both columns of a page that has two."""


class Layout:
    def __init__(self, table: Table) -> None:
        self.table, self.numeric = table, table.numeric()
        self.rows = [[_lines(cell, LONGEST_TEXT) for cell in row] for row in table.written()]
        self.headings = [self._heading(i) for i in range(len(table.columns))]
        self.has_headings = any(len(name) > LONGEST_NAME for name in table.sections or ())
        self.is_grouped = self.has_headings or (
            table.sections is not None and not all(map(self.opens_section, range(len(self.rows))))
        )
        self.caption = (table.title or ", ".join(table.columns[:8]) or "No rows").rstrip(".") + "."
        # Counted for a narrow column, unless the float spans the page.
        room = LINE if self._width(range(len(self.headings))) > COLUMN else COLUMN
        notes = 0.65 * len(" ".join(table.notes)) / room
        self.lines_of_text = min(2 + len(self.caption) / room + notes, LINES_ON_A_PAGE / 2)

    def opens_section(self, row: int) -> bool:
        return row == 0 or self.table.rows[row][0] != self.table.rows[row - 1][0]

    def parts(self) -> list[Part]:
        return [
            Part(rows, columns, self._width(columns) > COLUMN)
            for columns in self._column_sets()
            for rows in self._pages(columns)
        ]

    def _heading(self, column: int) -> Lines:
        longest = max((len(str(line)) for row in self.rows for line in row[column]), default=0)
        return _lines(self.table.columns[column], max(longest + 2, SHORTEST_HEADING))

    def _width(self, columns: Sequence[int]) -> float:
        cells = [self.headings, *self.rows]
        return sum(PADDING + max(_width(line) for row in cells for line in row[i]) for i in columns)

    def _column_sets(self) -> list[list[int]]:
        """As few as fit, of about equal width. Each is led by the columns that name a row."""
        shown = range(self.has_headings, len(self.headings))
        keys, rest = (
            [i for i in shown if i < self.table.keys],
            shown[self.table.keys - shown.start :],
        )
        widths = [self._width([i]) for i in rest]
        room = max(WIDEST - self._width(keys), COLUMN)
        share = sum(widths) / max(math.ceil(sum(widths) / room), 1)
        sets, used = [[*keys]], 0.0
        for column, width in zip(rest, widths, strict=True):
            if used and (used + width > room or used + width / 2 > share):
                sets.append([*keys])
                used = 0
            sets[-1].append(column)
            used += width
        return sets

    def _pages(self, columns: Sequence[int]) -> Iterator[range]:
        """A page ends with a section if it can, and totals are not left alone on the last."""
        heading = max((len(self.headings[i]) for i in columns), default=1)
        room = max(LINES_ON_A_PAGE - self.lines_of_text - heading - 1, FEWEST_ROWS)
        start, count = 0, len(self.rows)
        while True:
            end, used = start, 0.0
            while end < count and (end == start or used + self._height(end, columns) <= room):
                used += self._height(end, columns)
                end += 1
            if end >= count - self.table.totals:
                yield range(start, count)
                return
            if self.is_grouped:
                end = next(filter(self.opens_section, range(end, start, -1)), end)
            yield range(start, end)
            start = end

    def _height(self, row: int, columns: Sequence[int]) -> float:
        above = (0.2 + self.has_headings) * (self.is_grouped and self.opens_section(row))
        return above + max(len(self.rows[row][i]) for i in columns)


def _lines(cell: str | Figure, longest: int) -> Lines:
    """A name breaks only where it has a space or a sign, however long it is."""
    if isinstance(cell, Figure):
        return [cell]
    lines = [""]
    for piece in _BREAKS.split(printable(cell)):
        if lines[-1] and len((lines[-1] + piece).rstrip()) > longest:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def _width(cell: str | Figure) -> float:
    return sum(
        0.6 if sign in " .,:;-()[]fijlrt" else 1.5 if sign.isupper() or sign in "±+=−%@mw" else 1
        for sign in str(cell)
    )
