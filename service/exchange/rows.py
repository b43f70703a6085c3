"""The rows of a table of results, under the names of the columns that we know."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from feasilab.problems.errors import InputError
from feasilab.service.tables.cells import from_spreadsheet, printable

LINES_ABOVE_HEADER = 100
MAX_BYTES, MOST_CELLS = 200_000_000, 30_000_000
"""Of a table once it is unpacked. Both are our own choice."""
_NAMING = ("problem", "method", "seed", "budget", "dimension")
# What comes along when text is pasted: marks that do not show, and spaces that look like any other.
_INVISIBLE = "\ufeff\u00ad\u200b\u200e\u200f\u2060"
_SPACES = "\u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_AS_SEEN = str.maketrans(_SPACES, " " * len(_SPACES), _INVISIBLE)

Record = tuple[int, list[str]]
"""A line's number and its cells."""


class NoRows(InputError):
    """A table has its header, and nothing below it."""


@dataclass(frozen=True, slots=True)
class Line:
    place: str
    """What stands before its number in a message, such as "rival.csv, line"."""
    number: int
    cells: dict[str, str]
    """By the name of each known column that the file has."""
    whole: Sequence[str] = ()
    """Every cell, known or not."""
    follows_header: bool = False

    @property
    def run_key(self) -> tuple[str, ...]:
        """The cells that the rows of one run have in common."""
        return tuple(self.cells.get(name, "") for name in _NAMING)

    def error(self, cause: str) -> InputError:
        return InputError(printable(f"{self.place} {self.number}: {cause}"))


@dataclass(frozen=True)
class Rows:
    header: Line
    lines: list[Line]
    delimiter: str
    ignored: list[str]
    """The headings that we do not know."""


class Layout(Protocol):
    """The columns that a kind of table has."""

    @property
    def numeric(self) -> Sequence[str]: ...

    def likeness(self, cells: Sequence[str]) -> tuple[bool, int]:
        """Whether a row names a column of results, and how many columns it names in all."""

    def places(self, headings: Sequence[str]) -> dict[str, int]:
        """Where each known column stands. Raises `InputError` if one is lacking or in doubt."""


def under_header(
    place: str, header: Record, records: Iterable[Record], columns: Layout, delimiter: str = ""
) -> Rows:
    start, headings = header
    try:
        places = columns.places(headings)
    except InputError as error:
        raise Line(place, start, {}).error(str(error)) from None
    top = Line(place, start, {name: headings[i] for name, i in places.items()}, headings)
    width = max(i for i, heading in enumerate(headings) if heading) + 1
    lines, fresh = [], True
    for number, row in records:
        if not any(row) or row == headings:
            fresh = fresh or any(row)
            continue
        cells = {name: row[i] for name, i in places.items() if i < len(row)}
        line, fresh = Line(place, number, cells, row, fresh), False
        # Some programs leave out the empty cells at a row's end. Between spaces, any may be gone.
        if delimiter and (any(row[width:]) or (delimiter == " " and len(row) < width)):
            hint = " A number with a comma in it needs quotes." * (
                len(row) > width and delimiter == ","
            )
            raise line.error(f"it has {len(row)} cells, and the header has {width}.{hint}")
        lines.append(line)
    if not lines:
        raise NoRows(*top.error("no row follows the header.").args)
    ignored = [each for i, each in enumerate(headings) if each and i not in places.values()]
    return Rows(top, lines, delimiter, ignored)


def as_seen(text: str) -> str:
    """The one spelling of all the texts that look like this one."""
    return unicodedata.normalize("NFC", text.translate(_AS_SEEN)).strip()


def cleaned(row: Sequence[str]) -> list[str]:
    """`clean` for each cell. Most rows are plain enough to need only their spaces taken off."""
    whole = "".join(row)
    is_plain = whole.isascii() and "'" not in whole and '"' not in whole
    return [*map(str.strip if is_plain else clean, row)]


def clean(cell: str) -> str:
    cell = as_seen(cell)
    # ="007" is how a spreadsheet is told to keep text.
    is_kept = len(cell) > 2 and cell[:2] == '="' and cell[-1] == '"' and '"' not in cell[2:-1]
    return cell[2:-1] if is_kept else from_spreadsheet(cell)


def cell_text(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else clean(str(value))
    text = repr(value).removesuffix(".0")
    # In text, 1.234 could be a thousand and more. A cell's number leaves no doubt.
    return text + "0" if text[-4:-3] == "." and abs(value) < 1000 else text
