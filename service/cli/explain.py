"""`feasilab explain`."""

import shutil
import sys
import textwrap
from dataclasses import replace
from typing import Annotated

import typer

from feasilab.service.cli.options import DbOption, PluginsOption, open_lab
from feasilab.service.cli.output import Format, FormatOption, show
from feasilab.service.explaining.options import Part
from feasilab.service.tables.cells import for_markdown, printable
from feasilab.service.tables.labels import labelled
from feasilab.service.tables.terminal import WIDTH


def explain(
    run: Annotated[str, typer.Argument(help="The run's id.")],
    calls: Annotated[
        str,
        typer.Option(
            metavar="N",
            help="Let it pay for up to N calls of a costly model on this run. Needs --plugin.",
            show_default=False,
        ),
    ] = "0",
    scatter: Annotated[
        str | None,
        typer.Option(
            metavar="SIZE",
            help="Each limit's chance of being broken, under 1% or under width=0.05,height=1%.",
        ),
    ] = None,
    table: Annotated[
        Part | None,
        typer.Option(case_sensitive=False, help="Only this table. JSON and CSV give the limits."),
    ] = None,
    point: Annotated[
        str | None,
        typer.Option(metavar="N", help="With several objectives: this point, and not the knee."),
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Give prices in this objective, with the others held."),
    ] = None,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Say what each limit of a run's best point costs, or which limits conflict.

    \b
    Examples:
      feasilab explain 17
      feasilab explain 17 --point 40
      feasilab explain 17 --scatter 1%
      feasilab explain 17 --calls 20 --plugin amplifier.toml
    """
    from feasilab.service.explaining.sentences import sentences
    from feasilab.service.explaining.sheets import sheet

    explained = open_lab(db, plugins)._explained(run, calls, scatter, point, objective)
    parts = [table] if table else [Part.limits] if format.is_data else list(Part)
    tables = [each for part in parts for each in sheet(explained, part).tables(format)]
    said = [] if table or format.is_data else sentences(explained)
    if format == Format.latex and tables:
        tables[0], said = replace(tables[0], notes=[*said, *tables[0].notes]), []
    for text in said:
        print(
            for_markdown(text.replace("`", '"')) + "\n"
            if format == Format.markdown
            else fitted(text)
        )
    for place, each in enumerate(labelled(tables)):
        print(end="\n" * bool(place or (said and format == Format.table)))
        show(each, format)


def fitted(sentence: str) -> str:
    """On one line, unless a terminal shows it."""
    if not sys.stdout.isatty():
        return printable(sentence)
    width = min(shutil.get_terminal_size().columns, WIDTH)
    return textwrap.fill(printable(sentence), width, subsequent_indent="  ", break_on_hyphens=False)
