"""The commands that print tables of results: `compare` and `rank`."""

from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from feasilab.service.analysis.options import ALPHA, Comparison, Selection
from feasilab.service.cli.flags import flag, with_flags
from feasilab.service.cli.options import DbOption, open_lab
from feasilab.service.cli.output import Format, Printing

if TYPE_CHECKING:
    from feasilab.service.sheets.sheet import Sheet

Studies = Annotated[list[str], typer.Argument(metavar="STUDY...", help="One study, or several.")]
ProblemFilter = Annotated[
    list[str] | None,
    typer.Option("--problem", "-p", help="Only these problems, as in g01..g13,g24 or classic."),
]
MethodFilter = Annotated[
    list[str] | None,
    typer.Option("--method", "-m", help="Only these methods: names, labels, or text with *."),
]
RenameOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="OLD=NEW",
        help="Show a method or a problem under another name. Repeat it for each. -m, -p and "
        "--baseline take either name.",
    ),
]

BaselineOption: TypeAlias = Annotated[str | None, flag(Comparison, "baseline")]
AtOption: TypeAlias = Annotated[int | None, flag(Comparison, "at")]
TargetOption: TypeAlias = Annotated[float | None, flag(Comparison, "target")]
AlphaOption: TypeAlias = Annotated[float, flag(Comparison, "alpha")]
EntrantsOption = Annotated[
    bool, typer.Option(help="Set the published entrants beside yours in a competition's score.")
]


@with_flags
def compare(
    studies: Studies,
    *,
    problems: ProblemFilter = None,
    methods: MethodFilter = None,
    rename: RenameOption = None,
    asked: Comparison,
    printing: Printing,
    db: DbOption = None,
) -> None:
    """Print the results of each method on each problem.

    \b
    Examples:
      feasilab compare demo
      feasilab compare demo --baseline deb -p g01..g06 --format latex
      feasilab compare demo --table paper --baseline deb --rename deb=GA
      feasilab compare demo --table cec
      feasilab compare demo older --at 5000
    """
    with open_lab(db) as lab:
        selection = Selection.of(studies, problems, methods, rename)
        print_sheet(lab.comparison_sheet(selection, asked), printing)


@with_flags
def rank(
    studies: Studies,
    *,
    problems: ProblemFilter = None,
    methods: MethodFilter = None,
    rename: RenameOption = None,
    baseline: BaselineOption = None,
    by_problem: Annotated[
        bool, typer.Option("--by-problem", help="Print each rank-sum test, with its effect size.")
    ] = False,
    score: Annotated[
        bool, typer.Option("--score", help="Print only the score of CEC 2017, 2020 or 2021.")
    ] = False,
    entrants: EntrantsOption = True,
    at: AtOption = None,
    alpha: AlphaOption = ALPHA,
    printing: Printing,
    db: DbOption = None,
) -> None:
    """Say which method is better across problems, and how surely.

    Without --baseline, the tests are against the method that ranks best.

    \b
    Examples:
      feasilab rank demo
      feasilab rank demo --baseline deb --by-problem
      feasilab rank mine --score --format latex
    """
    selection = Selection.of(studies, problems, methods, rename)
    asked = Comparison(baseline=baseline, at=at, alpha=alpha)
    with open_lab(db) as lab:
        print_sheet(lab.rank_sheet(selection, asked, by_problem, score, entrants), printing)


def print_sheet(sheet: "Sheet", how: Format | Printing) -> None:
    from feasilab.service.lab.results import warn

    printing = how if isinstance(how, Printing) else Printing(format=how)
    printing.print(sheet.tables(printing.format))
    warn(sheet.warnings)
