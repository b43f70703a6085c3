"""Options that several commands share, and the lab that they act on."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from feasilab.service import Lab

DbOption = Annotated[
    str | None,
    typer.Option(
        "--db",
        metavar="URL",
        help="The database, in place of FEASILAB_DB or the embedded one.",
        show_default=False,
    ),
]
PluginsOption = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A Python file of problems and methods."),
]
JobsOption = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", metavar="N", help="Runs at once. By default, one for each usable core."
    ),
]
NoMlflowOption = Annotated[
    bool,
    typer.Option("--no-mlflow", help="Leave publishing to another worker or sync."),
]
LeaseOption = Annotated[
    float,
    typer.Option(
        metavar="SECONDS", help="How long after this worker falls silent its runs are requeued."
    ),
]
TimeoutOption = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Fail a run that takes longer."),
]
DaskOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Execute runs on this Dask scheduler."),
]


def open_lab(db: str | None, plugins: Sequence[Path] | None = None) -> "Lab":
    from feasilab.service import Lab

    return Lab(db=db, plugins=plugins or ())


def say(text: str) -> None:
    """Tell the user something that is not data."""
    print(text, file=sys.stderr, flush=True)


def counted(count: int, noun: str = "run") -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
