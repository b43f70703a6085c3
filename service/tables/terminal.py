"""The terminal view of a table. Text wraps, a number never does, and a wide table is split.

Rich's own Table cuts cells short to fit, and takes seconds over a few thousand rows.
"""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from feasilab.service.tables.cells import Figure, printable
from feasilab.service.tables.table import Table

WIDTH = 100
GAP = "  "
NARROWEST_TEXT = 24
NARROWEST_LABEL = 8


@dataclass
class _Column:
    heading: str
    cells: list[str | Figure]
    right: bool
    wanted: int
    needed: int
    overhangs: bool = False
    """A cell that is too wide takes a line of its own above the row, and is not wrapped."""


def lay_out(table: Table, width: int, bold: bool) -> str:
    columns, headings = _columns(table, width)
    keys = table.keys - (table.sections is not None)
    title = _wrap(printable(table.title), width) if table.title else []
    lines = [_bold(line, bold) for line in title]
    for number, part in enumerate(_parts(columns, keys, width)):
        lines += [""] * (number > 0) + _lines(part, width, headings, table.totals, bold)
    if not table.rows:
        lines.append("(no rows)")
    lines += [""] * bool(table.notes)
    for note in table.notes:
        lines += _wrap(printable(note), width)
    return "\n".join(lines) + "\n"


def fits(table: Table, width: int = WIDTH) -> bool:
    """Whether each row takes one line."""
    columns, _ = _columns(table, width)
    return sum(column.wanted + len(GAP) for column in columns) - len(GAP) <= width


def _columns(table: Table, width: int) -> tuple[list[_Column], dict[int, list[str]]]:
    """The columns, and by row the lines that open a section. These replace the first column."""
    rows = table.written()
    columns = [
        _column(name, [row[i] for row in rows], width) for i, name in enumerate(table.columns)
    ]
    if table.sections is None:
        return columns, {}
    names = [str(row[0]) for row in rows]
    headings = {
        i: _wrap(printable(f"{name} ({table.sections[name]})"), width)
        for i, name in enumerate(names)
        if i == 0 or name != names[i - 1]
    }
    label = columns[1]
    label.overhangs, label.needed = True, min(label.needed, NARROWEST_LABEL)
    return columns[1:], headings


def _column(heading: str, cells: Sequence[str | Figure], width: int) -> _Column:
    heading = printable(heading)
    mark = max((len(cell.mark) for cell in cells if isinstance(cell, Figure)), default=0)
    # Marks hang to the right of the digits, so that the numbers stay in line.
    shown = [
        printable(cell)
        if isinstance(cell, str)
        else Figure(cell.text, cell.bold, cell.mark.ljust(mark))
        for cell in cells
    ]
    numbers = max((len(str(cell)) for cell in shown if isinstance(cell, Figure)), default=0)
    text = max((cell_len(cell) for cell in shown if isinstance(cell, str)), default=0)
    word = max(map(cell_len, heading.split()), default=0)
    needed = max(numbers, min(max(text, word), NARROWEST_TEXT, width // 3), 1)
    return _Column(heading, shown, numbers > 0, max(needed, text, cell_len(heading)), needed)


def _fit(columns: Sequence[_Column], width: int) -> bool:
    return sum(column.needed + len(GAP) for column in columns) - len(GAP) <= width


def _parts(columns: list[_Column], keys: int, width: int) -> list[list[_Column]]:
    """The columns in sets that fit the width, each led by the columns that name a row."""
    while keys and not all(_fit([*columns[:keys], each], width) for each in columns[keys:]):
        keys -= 1
    parts = [columns[:keys]]
    for column in columns[keys:]:
        if not _fit([*parts[-1], column], width):
            parts.append(columns[:keys])
        parts[-1].append(column)
    return [part for part in parts if part]


def _widths(columns: Sequence[_Column], width: int) -> list[int]:
    """Spare room goes to text before headings, and first to the column that lacks least."""
    widths = [column.needed for column in columns]
    spare = max(0, width - sum(widths) - len(GAP) * (len(columns) - 1))
    for right in (False, True):
        short = [i for i, column in enumerate(columns) if column.right == right]
        short.sort(key=lambda i: columns[i].wanted - widths[i])
        for place, i in enumerate(short):
            more = min(columns[i].wanted - widths[i], spare // (len(short) - place))
            widths[i] += more
            spare -= more
    return widths


def _lines(
    columns: Sequence[_Column], width: int, headings: dict[int, list[str]], totals: int, bold: bool
) -> list[str]:
    widths = _widths(columns, width)

    def row(cells: Sequence[str | Figure], heavy: bool = False) -> list[str]:
        stacks = [
            [_pad(line, room, column.right, heavy or (bold and _is_bold(cell))) for line in stack]
            for cell, column, room in zip(cells, columns, widths, strict=True)
            for stack in [_wrap(str(cell), room)]
        ]
        return [
            GAP.join(text or " " * room for text, room in zip(line, widths, strict=True)).rstrip()
            for line in zip_longest(*stacks)
        ]

    lines = row([column.heading for column in columns], bold)
    lines.append(rule := GAP.join("-" * room for room in widths))
    for i, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        lines += [rule] * (i == len(columns[0].cells) - totals)
        if i in headings:
            lines += [""] * (i > 0) + [_bold(line, bold) for line in headings[i]]
        if columns[0].overhangs and cell_len(str(cells[0])) > widths[0]:
            lines += _wrap(str(cells[0]), sum(widths))
            cells = ("", *cells[1:])
        lines += row(cells)
    return lines


def _is_bold(cell: str | Figure) -> bool:
    return isinstance(cell, Figure) and cell.bold


def _wrap(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    # A label such as de+epsilon[f=0.5,cr=0.9] breaks best after a comma or before a bracket.
    parted = re.sub(r"(?<=,)(?![\d ])|(?=\[)", "\t", text)
    lines = textwrap.wrap(
        parted, width, expand_tabs=False, replace_whitespace=False, break_on_hyphens=False
    )
    return [piece for line in lines for piece in chop_cells(line.replace("\t", ""), width)] or [""]


def _pad(text: str, width: int, right: bool, bold: bool) -> str:
    room = " " * (width - cell_len(text))
    return room + _bold(text, bold) if right else _bold(text, bold) + room


def _bold(text: str, bold: bool) -> str:
    return f"\x1b[1m{text}\x1b[0m" if bold else text
