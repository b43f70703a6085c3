"""`feasilab init`."""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from feasilab.problems.errors import InputError
from feasilab.service.output_files import NO_ROOM, cannot_write

_EXAMPLES = {
    "formulas": ("template.toml", "run {}"),
    "command": ("command_template.toml", "evaluate {} --trust"),
    "measured": ("measured_template.toml", "ask {} --count 4 -o batch.xlsx"),
}
"""Each kind's file, and the command to try next."""


def init(
    file: Annotated[Path, typer.Argument(help="The file to create.")] = Path("study.toml"),
    command: Annotated[
        bool, typer.Option("--command", help="A study of an outside program.")
    ] = False,
    measured: Annotated[
        bool, typer.Option("--measured", help="A campaign of trials that you carry out by hand.")
    ] = False,
) -> None:
    """Write a commented study file to start from.

    Example: feasilab init beam.toml && feasilab run beam.toml
    """
    if command and measured:
        raise InputError("a model is either a command or measured. Give one of the two flags.")
    name, then = _EXAMPLES["command" if command else "measured" if measured else "formulas"]
    template = files("feasilab.service.studies").joinpath(name).read_text("utf-8")
    try:
        with file.open("x", encoding="utf-8") as output:
            output.write(template)
    except FileExistsError:
        raise InputError(f"{file} already exists. Name a new file: feasilab init FILE") from None
    except OSError as error:
        if error.errno in NO_ROOM:
            file.unlink(missing_ok=True)
            raise cannot_write(file, error) from None
        raise InputError(f"{file}: {error.strerror}.") from None
    then = then.format(shlex.quote(str(file)))
    typer.echo(f"Wrote {file}. Edit it, then: feasilab {then}", err=True)
