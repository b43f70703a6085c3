"""Rows as a table, in no format yet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from feasilab.service.tables import cells
from feasilab.service.tables.cells import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

Rows: TypeAlias = "Sequence[Mapping[str, Any]] | DataFrame"


@dataclass(frozen=True)
class Table:
    """Plain values under named columns. Only the formats for people show title and notes."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: str | None = None
    notes: Sequence[str] = ()
    keys: int = 1
    """How many leading columns name a row. They repeat where a wide table is split."""
    sections: Mapping[str, str] | None = None
    """If given, rows that share their first cell stand together, under this remark on it."""
    totals: int = 0
    """How many of the last rows sum up the others, and stand under a rule."""
    label: str | None = None
    """For LaTeX. It must not change as runs are added."""

    @classmethod
    def of(
        cls, rows: Rows, columns: Sequence[str] | None = None, title: str | None = None
    ) -> "Table":
        if isinstance(rows, Sequence):
            names = list(columns or dict.fromkeys(name for row in rows for name in row))
            values: Any = ([row.get(name) for name in names] for row in rows)
        else:
            frame = rows if columns is None else rows[list(columns)]
            names, values = list(frame.columns), frame.itertuples(index=False, name=None)
        plain = [[cells.plain(value) for value in row] for row in values]
        return cls([str(name) for name in names], plain, title)

    @classmethod
    def filled(
        cls, rows: Sequence[Mapping[str, Any]], title: str, notes: Sequence[str] = ()
    ) -> "Table":
        """Without the columns that are empty in every row."""
        names = dict.fromkeys(name for row in rows for name in row)
        kept = [name for name in names if any(row.get(name) not in (None, "") for row in rows)]
        return cls(kept, [[row.get(name) for name in kept] for row in rows], title, notes)

    def written(self) -> list[list[str | Figure]]:
        """The rows for people: each number a Figure, and all else text."""
        written = [_written(column) for column in zip(*self.rows, strict=True)]
        return [list(row) for row in zip(*written, strict=True)]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, which stand to the right."""
        return [any(_is_number(row[i]) for row in self.rows) for i in range(len(self.columns))]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Figure) and not isinstance(value, bool)


def _written(column: Sequence[Any]) -> list[str | Figure]:
    digits = cells.digits_to_tell_apart(value for value in column if isinstance(value, float))

    def write(value: Any) -> str | Figure:
        if isinstance(value, Figure):
            return value
        if _is_number(value):
            return Figure(f"{value:.{digits}g}" if isinstance(value, float) else str(value))
        return cells.as_text(value)

    return [write(value) for value in column]
