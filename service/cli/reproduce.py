"""`reproduce`: a publication's tables beside ours."""

import shlex
from typing import Annotated, Any

import typer

from feasilab.service.cli.compare import print_sheet
from feasilab.service.cli.early_checks import check_cluster
from feasilab.service.cli.flags import with_flags
from feasilab.service.cli.options import (
    DbOption,
    open_lab,
    say,
)
from feasilab.service.cli.output import Format, FormatOption, print_table, show
from feasilab.service.reproduce.published import SOURCES
from feasilab.service.words import counted
from feasilab.service.worker.options import WorkOptions


@with_flags
def reproduce(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=", ".join(SOURCES))],
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", "-t", metavar="LIST", help="Only these tables, such as 1.2."),
    ] = None,
    problems: Annotated[
        list[str] | None,
        typer.Option("--problem", "--problems", "-p", metavar="LIST", help="Only these problems."),
    ] = None,
    runs: Annotated[
        str | None, typer.Option(metavar="N", help="Runs for each row. By default as published.")
    ] = None,
    study: Annotated[
        str | None,
        typer.Option("--study", "-s", metavar="NAME", help='By default "reproduce-SOURCE".'),
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Queue nothing. Show what is done, and what is left."),
    ] = False,
    *,
    options: WorkOptions,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Run a publication's experiments, and set our results beside its tables.

    They form an ordinary study. The same command again computes only what is missing.
    "survey" runs every handler on the classic problems instead, and ranks them.

    \b
    Examples:
      feasilab reproduce runarsson-yao --table 1.2
      feasilab reproduce deb-2000 -p welded-beam --format markdown
      feasilab reproduce koziel-michalewicz-1999 --dry-run
      feasilab reproduce survey --runs 10
    """
    from feasilab.service.reproduce import layout
    from feasilab.service.reproduce.choice import chosen
    from feasilab.service.reproduce.survey import Survey

    experiments = chosen(open_lab(db), source, tables, problems, runs, study)
    if not dry_run:
        check_cluster(options)
        try:
            experiments.carry_out(options, _announce)
        except KeyboardInterrupt:
            say("Stopped. The same command goes on from here.")
            raise typer.Exit(1) from None
    if isinstance(experiments, Survey):
        print_sheet(experiments.ranking(), format)
    elif format.is_data:
        print_table(layout.records(experiments.outcomes()), format)
    else:
        show(layout.for_people(experiments.outcomes(), format), format)
    left, evaluations = experiments.remaining()
    if dry_run:
        say(f"{counted(left)} to go, with a budget of {evaluations:,} evaluations in all.")
    elif left:
        name = shlex.quote(experiments.study)
        say(
            f"error: {counted(left)} did not finish. `feasilab status {name}` says why, "
            f"and `feasilab retry {name}` queues them again."
        )
        raise typer.Exit(1)


def _announce(groups: list[dict[str, Any]]) -> None:
    new, held = (sum(group[count] for group in groups) for count in ("new", "held"))
    already = f" It already holds the other {held:,}." if held else ""
    say(f'Queued {counted(new)} in study "{groups[0]["study"]}".{already}')
