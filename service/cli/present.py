"""The commands that make something to look at: `plot` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

from feasilab.service.analysis.options import ALPHA, Selection
from feasilab.service.cli.compare import (
    AlphaOption,
    AtOption,
    BaselineOption,
    EntrantsOption,
    MethodFilter,
    ProblemFilter,
    RenameOption,
    Studies,
    TargetOption,
)
from feasilab.service.cli.options import DbOption, PluginsOption, open_lab
from feasilab.service.output_files import default_name
from feasilab.service.report.options import OFFSPRING, TRIALS, PlotKind

_PLANE = "Two variables: region and progress"


def plot(
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="STUDY...", help="One or several. A progress map needs none."),
    ] = None,
    kind: Annotated[
        PlotKind | None,
        typer.Option(
            "--kind",
            "-k",
            case_sensitive=False,
            metavar="KIND",
            help=f"{', '.join(PlotKind)}. By default convergence, or front if there is one.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .png, .svg or .pdf. By default STUDY-KIND.png."),
    ] = None,
    problems: ProblemFilter = None,
    methods: MethodFilter = None,
    rename: RenameOption = None,
    title: Annotated[str | None, typer.Option(help="In place of its own. '' gives none.")] = None,
    at: AtOption = None,
    target: TargetOption = None,
    alpha: AlphaOption = ALPHA,
    tau: Annotated[
        float | None,
        typer.Option(
            help="In a profile, a run has solved its problem once only this share is left of the "
            "way from the start to the best value found. By default a data profile takes 1e-3, "
            "and a performance profile counts success."
        ),
    ] = None,
    setting: Annotated[
        str | None,
        typer.Option(help="The setting of a sweep, or the two of a map, as in f,cr."),
    ] = None,
    window: Annotated[
        str | None,
        typer.Option(help="The part to show, as in 14..16,0..3.", rich_help_panel=_PLANE),
    ] = None,
    sigma: Annotated[
        float | None,
        typer.Option(help="The step size. By default 2.5% of each side.", rich_help_panel=_PLANE),
    ] = None,
    offspring: Annotated[
        int, typer.Option(help="Children of each parent.", rich_help_panel=_PLANE)
    ] = OFFSPRING,
    trials: Annotated[
        int, typer.Option(help="Experiments at each point.", rich_help_panel=_PLANE)
    ] = TRIALS,
    plugins: PluginsOption = None,
    db: DbOption = None,
) -> None:
    """Draw a plot to PNG, SVG or PDF, and print its path.

    \b
    Examples:
      feasilab plot demo -p g06,g07 -o convergence.pdf
      feasilab plot demo --kind critical-difference
      feasilab plot demo --kind data-profile --tau 1e-5 --rename runarsson-sr=SR
      feasilab plot grid --kind sweep-map --setting f,cr
      feasilab plot beam --kind front
      feasilab plot --kind progress -p g11 -m stochastic-ranking -m over-penalty
    """
    with open_lab(db, plugins) as lab:
        kind = kind or lab._usual_plot(Selection.of(studies, problems, methods, rename))
        output = output or default_name(studies or (), f"{kind}.png")
        lab.plot(
            studies,
            kind,
            output,
            problems=problems,
            methods=methods,
            rename=rename,
            at=at,
            target=target,
            alpha=alpha,
            tau=tau,
            title=title,
            setting=setting,
            window=window,
            sigma=sigma,
            offspring=offspring,
            trials=trials,
        )
    print(output)


def report(
    studies: Studies,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="By default STUDY-report.html.")
    ] = None,
    problems: ProblemFilter = None,
    methods: MethodFilter = None,
    rename: RenameOption = None,
    baseline: BaselineOption = None,
    alpha: AlphaOption = ALPHA,
    entrants: EntrantsOption = True,
    plugins: PluginsOption = None,
    db: DbOption = None,
) -> None:
    """Write one HTML page with the finding, tables, plots, settings and references.

    \b
    Examples:
      feasilab report demo -o report.html
      feasilab report demo older --baseline deb -p classic
    """
    with open_lab(db, plugins) as lab:
        print(
            lab.report(
                studies,
                output,
                problems=problems,
                methods=methods,
                rename=rename,
                baseline=baseline,
                alpha=alpha,
                entrants=entrants,
            )
        )
