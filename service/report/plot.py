"""`plot`, from its options to a figure and a file."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from matplotlib.figure import Figure

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.reading import read
from feasilab.service.analysis.selection import select
from feasilab.service.output_files import replacing
from feasilab.service.report.options import PlotKind, PlotOptions
from feasilab.service.report.plots import drawing, progress_map, style
from feasilab.service.store.database import Database

FORMATS = ("png", "svg", "pdf")
_ALSO_UNFINISHED = (
    PlotKind.convergence,
    PlotKind.violation,
    PlotKind.evaluations,
    PlotKind.variables,
    PlotKind.front,
    PlotKind.parallel,
)


def usual_kind(database: Database, selection: Selection) -> PlotKind:
    """Fronts if the newest version of each selected problem has them, and else convergence."""
    with database.read() as connection:
        groups = select(connection, selection, lambda _: None)
    newest = [each for each in groups if not each.problem_version.is_older] or groups
    has_fronts = newest and all(each.spec.objectives for each in newest)
    return PlotKind.front if has_fronts else PlotKind.convergence


def plot(
    database: Callable[[], Database],
    selection: Selection,
    options: PlotOptions,
    output: Path | None,
) -> tuple[Figure, list[str]]:
    """The figure and its warnings. A progress map of no study opens no database."""
    format = output.suffix[1:].lower() if output else "png"
    if format not in FORMATS:
        raise InputError(f"{output}: a plot's file name ends in .png, .svg or .pdf.")
    notices: list[str] = []
    with ExitStack() as stack:
        file = stack.enter_context(replacing(output)) if output else None
        stack.enter_context(drawing.styled(notices))
        if not selection.studies and options.kind is PlotKind.progress:
            if selection.renames:
                raise InputError("--rename needs a study, whose labels it changes.")
            figure = progress_map.of_names(selection.problems, selection.methods, options, notices)
        else:
            data = read(database(), selection, options.at)
            data.require_runs(finished=options.kind not in _ALSO_UNFINISHED)
            figure = drawing.draw(data, options)
            notices += [*data.warnings, *data.omissions]
        if options.title is not None:
            title = style.title_for(options.title, figure.get_figwidth())
            figure.suptitle(title).set_in_layout(bool(title))
        if file:
            file.write(drawing.to_bytes(figure, format))
    return figure, notices
