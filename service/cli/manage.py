"""`cancel`, `retry`, `delete` and `verify`."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from feasilab.problems.errors import InputError
from feasilab.service.cli.options import DbOption, PluginsOption, open_lab, say
from feasilab.service.cli.output import Format, FormatOption, print_table
from feasilab.service.words import counted

if TYPE_CHECKING:
    from feasilab.service import Lab

WORTH_ASKING_SECONDS = 60

Texts = list[str] | None
Targets = Annotated[Texts, typer.Argument(metavar="STUDY | RUN...", help="A study, or runs' ids.")]
Study = Annotated[Texts, typer.Option("--study", "-s", hidden=True)]
RunIds = Annotated[
    Texts, typer.Option("--run", metavar="IDS", help="Runs, even if a study has that name.")
]
Problems = Annotated[Texts, typer.Option("--problem", "-p", metavar="LIST", help="Only these.")]
Methods = Annotated[Texts, typer.Option("--method", "-m", metavar="LIST", help="Only these.")]


def cancel(
    targets: Targets = None,
    study: Study = None,
    runs: RunIds = None,
    problems: Problems = None,
    methods: Methods = None,
    db: DbOption = None,
) -> None:
    """Cancel queued and running runs.

    \b
    Examples:
      feasilab cancel ry -p g10
      feasilab cancel 17 18
    """
    lab = open_lab(db)
    say(f"Cancelled {counted(lab.cancel(**_chosen(lab, locals())))}.")


def retry(
    targets: Targets = None,
    study: Study = None,
    runs: RunIds = None,
    problems: Problems = None,
    methods: Methods = None,
    db: DbOption = None,
) -> None:
    """Queue failed and cancelled runs again.

    Example: feasilab retry ry && feasilab worker --drain
    """
    lab = open_lab(db)
    say(f"Queued {counted(lab.retry(**_chosen(lab, locals())))} again.")


def delete(
    targets: Targets = None,
    study: Study = None,
    runs: RunIds = None,
    problems: Problems = None,
    methods: Methods = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    db: DbOption = None,
) -> None:
    """Delete runs and their results, for good.

    The next worker, or sync, deletes them in MLflow too.

    Example: feasilab delete ry -m runarsson-over --yes
    """
    lab = open_lab(db)
    chosen = _chosen(lab, locals())
    if not yes:
        runs_meant = counted(lab.delete(**chosen, dry_run=True))
        if not sys.stdin.isatty():
            raise InputError(f"this would delete {runs_meant} for good. Add --yes to do it.")
        typer.confirm(f"Delete {runs_meant} for good?", abort=True, err=True)
    say(f"Deleted {counted(lab.delete(**chosen))}.")


def verify(
    run: Annotated[str | None, typer.Argument(help="The run's id.")] = None,
    study: Annotated[
        str | None, typer.Option("--study", "-s", help="Its runs, in place of one.")
    ] = None,
    sample: Annotated[
        int | None, typer.Option(metavar="N", help="Only N, spread over methods and problems.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Another draws another sample.")] = 1,
    problems: Problems = None,
    methods: Methods = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask, however long.")] = False,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Execute stored runs again, and check that every number is the same.

    \b
    Examples:
      feasilab verify 17
      feasilab verify --study demo --sample 10 --plugin handler.py
    """

    def confirm(seconds: float) -> None:
        if seconds >= WORTH_ASKING_SECONDS and not yes and sys.stdin.isatty():
            typer.confirm("Go on?", abort=True, err=True)

    rows = open_lab(db, plugins).verify(
        run,
        study=study,
        sample=sample,
        seed=seed,
        problems=problems,
        methods=methods,
        confirm=confirm,
    )
    print_table(rows, format)
    if others := int((~rows["same"]).sum()):
        of_study = f"the stored result did not come again in {others:,} of {counted(len(rows))}"
        say(f"error: {of_study if study else f'run {run} gives another result now'}.")
        raise typer.Exit(1)
    subject = f"Verified {counted(len(rows))}: each" if study else f"Run {run}"
    say(f"{subject} gives the same result, bit for bit.")


def _chosen(lab: "Lab", given: dict[str, Any]) -> dict[str, Any]:
    """A number is a run's id, unless a study has that name."""
    studies, runs = list(given["study"] or ()), list(given["runs"] or ())
    names = {row["study"] for row in lab.snapshot().studies}
    for target in given["targets"] or ():
        is_id = target.replace(",", "").isdecimal() and target not in names
        (runs if is_id else studies).append(target)
    filters = {name: given[name] for name in ("problems", "methods")}
    return {"study": studies or None, "runs": runs or None, **filters}
