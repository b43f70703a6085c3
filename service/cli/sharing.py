"""`pack` and `plugins`."""

from pathlib import Path
from typing import Annotated

import typer

from feasilab.service.cli.options import DbOption, PluginsOption, open_lab, say
from feasilab.service.cli.output import Format, FormatOption, print_table
from feasilab.service.sharing.options import Code


def pack(
    study: Annotated[str, typer.Argument(help="The study's name.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default STUDY-pack.zip.")
    ] = None,
    code: Annotated[
        Code,
        typer.Option(case_sensitive=False, help="Which plugins: checked ones show no password."),
    ] = Code.checked,
    plugins: PluginsOption = None,
    db: DbOption = None,
) -> None:
    """Write a study as one file, for a colleague or a reviewer to import.

    It holds the finished runs and the campaigns, the plugins that made them, and a note that says
    how to repeat them. Runs with no result are left out.

    Example: feasilab pack demo -o demo.zip
    """
    with open_lab(db, plugins) as lab:
        lab.pack(study, output, code=code)


def plugins(format: FormatOption = Format.table, db: DbOption = None) -> None:
    """List the copy that the home keeps of each version of a plugin.

    Copy a file back to undo an edit, or name it with --plugin as it lies.

    Example: feasilab plugins
    """
    with open_lab(db) as lab:
        rows = lab.plugin_copies()
    if len(rows) or format.is_data:
        print_table(rows, format)
    else:
        say("The home has no plugins yet. It keeps a copy of each that runs are queued with.")
