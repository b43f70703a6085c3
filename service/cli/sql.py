"""`feasilab sql`."""

import sys
from typing import Annotated

import typer

from feasilab.service.cli.flags import with_flags
from feasilab.service.cli.options import DbOption, open_lab
from feasilab.service.cli.output import Printing
from feasilab.service.tables.table import Table


@with_flags
def sql(
    query: Annotated[str, typer.Argument(help="One statement, or - to read it from stdin.")],
    printing: Printing,
    db: DbOption = None,
) -> None:
    """Query the database, read-only.

    The views are run_results, method_summary, run_curves, run_attempts, run_progress and
    run_evaluations. The aggregates median, stddev (of a sample) and stddev_pop work on SQLite
    too, and ignore NULLs.

    \b
    Examples:
      feasilab sql "SELECT * FROM method_summary WHERE study = 'ry'"
      feasilab sql "SELECT seed, best_f FROM run_results WHERE problem = 'g07'" --format csv
    """
    from feasilab.service.store import read_only

    text = sys.stdin.read() if query == "-" else query
    columns, rows = read_only.query(open_lab(db).database, text)
    printing.print([Table.of([dict(zip(columns, row, strict=True)) for row in rows], columns)])
