"""How every command prints a table."""

import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import typer

from feasilab.problems.errors import InputError
from feasilab.service.studies.options import option
from feasilab.service.tables.formats import Format, render
from feasilab.service.tables.labels import check_label, label_of, labelled
from feasilab.service.tables.table import Rows, Table
from feasilab.service.tables.terminal import WIDTH

__all__ = ["Format", "FormatOption", "Printing", "print_table", "show"]

NARROWEST_TERMINAL = 60

FormatOption = Annotated[
    Format, typer.Option("--format", case_sensitive=False, help="How to print the table.")
]


@dataclass(frozen=True, kw_only=True)
class Printing:
    """How to print tables that may go into a paper."""

    format: Format = option(Format.table, help="How to print the table.")
    caption: str | None = option(None, help="The first table's title, as plain text.")
    label: str | None = option(
        None,
        help="Its LaTeX label, by default such as tab:STUDY-summary. Further tables add -2, -3 "
        "and so on, and the further parts of a large one add :2, :3.",
    )

    def __post_init__(self) -> None:
        if self.label is not None:
            if self.format is not Format.latex:
                raise InputError(f"--label belongs to --format latex, not {self.format}.")
            check_label(self.label)
        if self.caption is not None and self.format.is_data:
            raise InputError(f"--format {self.format} holds only the rows: leave out --caption.")

    def print(self, tables: Sequence[Table]) -> None:
        if self.caption and tables:
            first = replace(tables[0], title=self.caption, label=label_of(tables[0]))
            tables = [first, *tables[1:]]
        for number, table in enumerate(labelled(tables, self.label)):
            sys.stdout.write("\n" * (number > 0))
            show(table, self.format)
        sys.stdout.flush()


def print_table(
    rows: Rows, format: Format, columns: Sequence[str] | None = None, title: str | None = None
) -> None:
    """Print mappings or a DataFrame to stdout. JSON and CSV leave the title out."""
    show(Table.of(rows, columns, title), format)


def show(table: Table, format: Format) -> None:
    terminal = sys.stdout.isatty()
    width = max(shutil.get_terminal_size().columns, NARROWEST_TERMINAL) if terminal else WIDTH
    bold = terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    sys.stdout.write(render(table, format, width=min(width, WIDTH), bold=bold))
