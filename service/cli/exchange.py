"""The commands that take runs out of a study and bring others in: `export` and `import`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from feasilab.problems.errors import InputError
from feasilab.service.cli.compare import MethodFilter, ProblemFilter, Studies, print_sheet
from feasilab.service.cli.flags import with_flags
from feasilab.service.cli.options import DbOption, PluginsOption, open_lab, say
from feasilab.service.cli.output import Format, FormatOption
from feasilab.service.exchange.options import ExportFormat, ImportOptions


def export(
    studies: Studies,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file, in place of stdout.")
    ] = None,
    curves: Annotated[
        bool, typer.Option("--curves", help="Write the points of the curves, not the runs.")
    ] = False,
    evaluations: Annotated[
        bool,
        typer.Option("--evaluations", help="Write the journals: each point that was evaluated."),
    ] = False,
    fronts: Annotated[
        bool, typer.Option("--fronts", help="Write the points of the fronts of several objectives.")
    ] = False,
    format: Annotated[
        ExportFormat | None,
        typer.Option(case_sensitive=False, help="By default that of the file's name, else csv."),
    ] = None,
    problems: ProblemFilter = None,
    methods: MethodFilter = None,
    db: DbOption = None,
) -> None:
    """Write runs, curves, journals or fronts as CSV, JSON or Parquet.

    \b
    Examples:
      feasilab export demo > runs.csv
      feasilab export demo --curves -o curves.parquet
    """
    if format is ExportFormat.parquet and output is None and sys.stdout.isatty():
        raise InputError("Parquet is not text. Name a file with -o.")
    with open_lab(db) as lab:
        file = output or sys.stdout.buffer
        lab.export(
            studies,
            file,
            curves=curves,
            evaluations=evaluations,
            fronts=fronts,
            format=format,
            problems=problems,
            methods=methods,
        )
    if output:
        say(f"Wrote {output}.")


@with_flags
def import_results(
    file: Annotated[
        str, typer.Argument(help="A pack, a feasilab database (file, home or URL), or a table.")
    ],
    study: Annotated[
        str | None,
        typer.Option("--study", "-s", help="The study to add to, or to begin. A table needs it."),
    ] = None,
    *,
    options: ImportOptions,
    format: FormatOption = Format.table,
    plugins: PluginsOption = None,
    db: DbOption = None,
) -> None:
    """Merge a pack or another database, or add an outside solver's runs.

    A merged study keeps its name, and a run that both hold counts once. No code is run.

    \b
    A table is CSV, .xlsx, JSON or Parquet, with a row for each run or each evaluation.
    Columns: problem, method, seed, best_f, violation or feasible, budget or evaluations.
    Optional: evaluations_to_success, seconds, best_x.
    Optuna's trials and IOHprofiler's logs are read as they are.

    \b
    Examples:
      feasilab import colleague.zip
      feasilab import ../laptop/.feasilab --only demo -s joint
      feasilab import rival.csv -s demo
      feasilab import matlab.xlsx -s demo -m fmincon --column best_f=mass --dry-run
      feasilab import trials.csv -s demo -p g06 --seed 2
    """
    with open_lab(db, plugins) as lab:
        print_sheet(lab.import_sheet(file, study, options), format)
