"""`ask` and `tell`."""

import shlex
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from feasilab.problems.errors import InputError
from feasilab.service.campaigns.options import CampaignOptions, SheetOptions
from feasilab.service.cli.evaluate import assignments
from feasilab.service.cli.flags import with_flags
from feasilab.service.cli.options import DbOption, open_lab, say
from feasilab.service.cli.output import Format, FormatOption, print_table, show
from feasilab.service.tables.amounts import titled
from feasilab.service.tables.cells import Figure, printable
from feasilab.service.tables.table import Table
from feasilab.service.words import counted

if TYPE_CHECKING:
    from feasilab.problems.past.cells import Cells
    from feasilab.problems.past.headings import Headings

WIDTH = 100
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY_FILE")]


@with_flags
def ask(
    file: StudyFile,
    options: CampaignOptions,
    count: Annotated[
        int | None, typer.Option("--count", "-n", metavar="N", help="How many trials. Default 1.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="A CSV or .xlsx sheet to fill in."),
    ] = None,
    pending: Annotated[
        bool, typer.Option("--pending", help="No new trials: those that await a result.")
    ] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Propose trials of a measured problem, for you to carry out.

    \b
    Examples:
      feasilab ask mix.toml --count 4 -o batch.xlsx
      feasilab ask mix.toml --pending
    """
    from feasilab.algorithms.campaigns.entries import as_rows, columns_of
    from feasilab.algorithms.campaigns.trials import named, spelt

    campaign, trials = open_lab(db)._ask(file, options, count, output, pending)
    rows = as_rows(campaign.problem.box, campaign.headings, trials)
    units = campaign.problem.units
    if format.is_data or (trials and not output):
        if not format.is_data:  # a table for people would round what they have to set
            rows = [
                {k: Figure(spelt(v)) if isinstance(v, float) else v for k, v in row.items()}
                for row in rows
            ]
        table = Table.of(rows, columns_of(campaign.headings))
        if not format.is_data:
            table = replace(table, columns=[titled(e, units.get(e)) for e in table.columns])
        show(table, format)
    study = " ".join(map(shlex.quote, [str(file), *_flags(options)]))
    if not trials:
        say("No trial is pending.")
    elif output:
        say(
            f"Wrote {named(each.number for each in trials)} to {output}. Fill it in, and then: "
            f"feasilab tell {study} {shlex.quote(str(output))}"
        )
        if own := [f"{e} in {units[e]}" for e in columns_of(campaign.headings) if e in units]:
            say(f"Units: {', '.join(own)}.")
    elif format == Format.table:
        blanks = " ".join(f"{name}=..." for name in campaign.headings.values)
        say(f"\nTo give a result: feasilab tell {study} --trial {trials[0].number} {blanks}")
    if not pending and (over := campaign.spent + len(campaign.pending) - campaign.budget) > 0:
        say(f"That is {counted(over, 'trial')} beyond the budget, which is only a plan.")


@with_flags
def tell(
    file: StudyFile,
    options: CampaignOptions,
    how: SheetOptions,
    given: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SHEET | NAME=VALUE...]",
            help="A CSV or .xlsx file, or one trial's outputs and any settings that you changed.",
        ),
    ] = None,
    trial: Annotated[
        int | None,
        typer.Option(
            "--trial", "-t", metavar="N", help="Without it, the trial is of your own choosing."
        ),
    ] = None,
    failed: Annotated[
        str | None, typer.Option(metavar="WHY", help="It was tried, and gave no result.")
    ] = None,
    abandon: Annotated[bool, typer.Option("--abandon", help="It will not be tried.")] = False,
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="Kept with the trial.")] = None,
    correct: Annotated[
        bool, typer.Option("--correct", help="Replace what was told before, which stays on record.")
    ] = False,
    finish: Annotated[
        bool, typer.Option("--finish", help="Then end the campaign, with its best as the result.")
    ] = False,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Give the results of trials, and see the best so far.

    \b
    Examples:
      feasilab tell mix.toml batch.xlsx
      feasilab tell mix.toml --trial 3 strength=31.2 slump=80
      feasilab tell mix.toml --trial 4 --failed "mould leaked"
    """
    from feasilab.service.campaigns import summary
    from feasilab.service.campaigns.sheets import read_sheet, typed_row

    words = given or []
    sheets = [word for word in words if "=" not in word or Path(word).is_file()]
    is_of_one = trial is not None or failed is not None or abandon or note is not None
    if sheets and (len(words) > 1 or is_of_one):
        raise InputError(
            f'"{sheets[-1]}" is not NAME=VALUE. Tell either one sheet, or one trial\'s values.'
        )
    if failed is not None and abandon:
        raise InputError("a trial has either failed or is abandoned. Give one of the two.")
    if is_of_one and not words and (trial is None or (failed is None and not (abandon or note))):
        raise InputError("give --trial N, and then NAME=VALUE, --failed WHY or --abandon.")
    ours = {
        "trial": "" if trial is None else str(trial),
        "status": "failed" if failed is not None else "abandoned" if abandon else "",
        "note": "; ".join(filter(None, [failed, note])),
    }

    def read(headings: "Headings") -> "Cells":
        if sheets:
            return read_sheet(Path(sheets[0]).expanduser(), headings, how)
        return typed_row(headings, assignments(words), ours, how.decimal)

    outcome = open_lab(db)._tell(file, options, read, correct, finish)
    if format != Format.table:
        print_table([summary.as_data(outcome)], format)
        return
    for line in summary.in_lines(outcome):
        print(textwrap.fill(printable(line), WIDTH, subsequent_indent="  ", break_on_hyphens=False))


def _flags(options: CampaignOptions) -> list[str]:
    named = {"--study": options.study, "--problem": options.problem}
    return [word for flag, value in named.items() if value for word in (flag, value)]
