"""`enqueue`, `worker`, and `run`, which is both and then `compare`."""

import shlex
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from feasilab.service.analysis.options import (
    Comparison,
    Selection,
)
from feasilab.service.cli.compare import (
    print_sheet,
)
from feasilab.service.cli.early_checks import check_cluster, check_comparison
from feasilab.service.cli.flags import with_flags
from feasilab.service.cli.options import (
    DbOption,
    PluginsOption,
    open_lab,
    say,
)
from feasilab.service.cli.output import Format, FormatOption, print_table
from feasilab.service.studies.options import flags_of
from feasilab.service.studies.request import (
    StudyOptions,
    StudyRequest,
)
from feasilab.service.words import counted
from feasilab.service.worker.options import WorkOptions, usable_cores

if TYPE_CHECKING:
    from feasilab.service import Lab
    from feasilab.service.studies.specs import Group


@with_flags
def enqueue(
    study: StudyOptions,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Queue problems × methods × seeds, all or nothing.

    Runs that the study already holds are not queued again.

    \b
    Examples:
      feasilab enqueue -s sr -p g01..g13 -m runarsson-sr --seeds 1..30 --set pf=0.3,0.45
      feasilab enqueue -s grid -p cec2006 --engine de,es --handler feasibility,apm
      feasilab enqueue study.toml --budget 1e5 --dry-run
    """
    _enqueue(open_lab(db, plugins), study, format, listed=study.dry_run or format != Format.table)


@with_flags
def worker(
    options: WorkOptions,
    drain: Annotated[
        bool, typer.Option("--drain", help="Exit once nothing is left to do.")
    ] = False,
    plugins: PluginsOption = None,
    db: DbOption = None,
) -> None:
    """Execute queued runs, and wait for more.

    Ctrl-C or SIGTERM hands unfinished runs back to the queue.

    \b
    Examples:
      feasilab worker --drain
      feasilab worker -j 8 --plugin designs.py --timeout 3600
    """
    with suppress(KeyboardInterrupt), _head_start(options, expects_runs=drain):
        open_lab(db, plugins).work_with(replace(options, drain=drain))


@with_flags
def run(
    study: StudyOptions,
    options: WorkOptions,
    comparison: Comparison,
    drain: Annotated[bool, typer.Option("--drain", hidden=True)] = True,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Queue a study, work until the queue is empty, and compare.

    The same command again computes only what is missing.

    \b
    Examples:
      feasilab run -p welded-beam
      feasilab run -s ry -p g01..g13 -m runarsson-sr --seeds 1..30
      feasilab run study.toml
    """

    def check(name: str, groups: "Sequence[Group]") -> None:
        check_comparison(lab, name, groups, comparison)
        if not study.dry_run:
            check_cluster(options)

    with _head_start(options, expects_runs=not study.dry_run):
        lab = open_lab(db, plugins)
        name = _enqueue(lab, study, format, listed=study.dry_run, check=check)
        if study.dry_run:
            return
        try:
            lab.work_with(options)
        except KeyboardInterrupt:
            say("Stopped. The same command goes on from here.")
            raise typer.Exit(1) from None
    print_sheet(lab.comparison_sheet(Selection.of(name), comparison), format)
    for line in lab._closing_words(name):
        say(line)
    if failed := lab.snapshot(name).studies[0]["failed"]:
        say(
            f"error: {counted(failed)} failed. `feasilab status {shlex.quote(name)}` says why, "
            f"and `feasilab retry {shlex.quote(name)}` queues them again."
        )
        raise typer.Exit(1)


def _head_start(options: WorkOptions, expects_runs: bool) -> AbstractContextManager[None]:
    """Only a second core can make the first run begin sooner."""
    from feasilab.service.worker.child_process import head_start

    is_useful = expects_runs and not options.dask and usable_cores() > 1
    return head_start() if is_useful else nullcontext()


def _enqueue(
    lab: "Lab",
    study: StudyOptions,
    format: Format,
    listed: bool,
    check: "Callable[[str, Sequence[Group]], None] | None" = None,
) -> str:
    """Queue what the flags ask for, and return the study's name."""
    places = {name: flags[0].partition("/")[0] for name, flags in flags_of(StudyOptions).items()}
    rows = lab.enqueue_request(StudyRequest.of(study, places), _check=check)
    if listed:
        print_table(rows, format)
    new, held = (sum(row[count] for row in rows) for count in ("new", "held"))
    verb = "Would queue" if study.dry_run else "Queued"
    already = f" It already holds the other {held:,}." if held else ""
    say(f'{verb} {counted(new)} in study "{rows[0]["study"]}".{already}')
    return rows[0]["study"]
