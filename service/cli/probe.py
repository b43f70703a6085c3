"""`probe`: what makes a problem's constraints hard."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from feasilab.problems.errors import InputError
from feasilab.service.cli.flags import flag
from feasilab.service.cli.options import PluginsOption
from feasilab.service.cli.output import Format, FormatOption, print_table, show
from feasilab.service.plugins.loading import load_plugins
from feasilab.service.studies.request import StudyOptions


def probe(
    problems: Annotated[
        list[str],
        typer.Argument(metavar="PROBLEM...", help="Names, ranges, suites, or a study file."),
    ],
    samples: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Random points. By default 1e7, or 1e4 if each is a Python call."
        ),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="N", help="Of the random points.")] = "1",
    tolerance: Annotated[
        str | None, typer.Option(metavar="X", help="Of an equality. By default 1e-4.")
    ] = None,
    trust: Annotated[bool, flag(StudyOptions, "trust")] = False,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Measure a problem's feasible share, convexity, active constraints and penalty range.

    Nothing is queued or stored.

    \b
    Examples:
      feasilab probe g06
      feasilab probe classic --samples 1e8
      feasilab probe study.toml bracket
      feasilab probe suspension --plugin suspension.py
    """
    from feasilab.service.reproduce import probing

    files = [each for each in problems if each.lower().endswith((".toml", ".py"))]
    if len(files) > 1:
        raise InputError(f"give one study file, not {' and '.join(files)}.")
    load_plugins(plugins or [])
    names = [each for each in problems if each not in files]
    with redirect_stdout(sys.stderr):  # what a function prints stays out of the table
        records = probing.probe(names, files[0] if files else None, samples, seed, tolerance, trust)
    if format.is_data:
        print_table(records, format)
    else:
        show(probing.for_people(records), format)
