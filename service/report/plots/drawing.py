"""Draws the plot that was asked for, and turns it into a file's bytes."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import Data
from feasilab.service.analysis.profiles import Criterion
from feasilab.service.report.options import PlotKind, PlotOptions
from feasilab.service.report.plots import (
    fronts,
    journals,
    outcomes,
    over_time,
    plane,
    profiles,
    progress_map,
    style,
    sweep,
    sweep_map,
)
from feasilab.service.report.plots.grid import Grid

_OF_ONE_OBJECTIVE = (
    PlotKind.ecdf,
    PlotKind.performance_profile,
    PlotKind.data_profile,
    PlotKind.region,
    PlotKind.progress,
    PlotKind.variables,
)
LONGEST_SIDE = 30_000
"""In pixels, which bounds the memory that a PNG takes."""
_NO_DATE = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def styled(notices: list[str]) -> Iterator[None]:
    """Our style, for this block alone. Matplotlib's warnings of each glyph become one notice."""
    with matplotlib.rc_context(style.SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        yield
    others = [each for each in caught if not str(each.message).startswith("Glyph")]
    if len(others) < len(caught):
        notices.append("The plots' font lacks some characters of the names. SVG keeps them.")
    for each in others:
        warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def draw(data: Data, options: PlotOptions) -> Figure:
    plot = _plot(data, options)
    return plot.figure() if isinstance(plot, Grid) else plot


def _plot(data: Data, options: PlotOptions) -> Figure | Grid:
    if options.kind in _OF_ONE_OBJECTIVE:
        data = data.with_one_objective(f"--kind {options.kind}")
    match options.kind:
        case PlotKind.front | PlotKind.parallel:
            return fronts.fronts(data, is_parallel=options.kind is PlotKind.parallel)
        case PlotKind.ecdf:
            return over_time.ecdf(data, options.target)
        case PlotKind.performance_profile:
            return profiles.performance_profile(data, Criterion(options.tau, options.target))
        case PlotKind.data_profile:
            return profiles.data_profile(data, Criterion(options.tau, options.target))
        case PlotKind.sweep_map:
            return sweep_map.sweep_map(data, options.setting)
        case PlotKind.box:
            return outcomes.boxes(data)
        case PlotKind.critical_difference:
            return outcomes.critical_difference(Contest(data, None, options.alpha))
        case PlotKind.heatmap:
            return outcomes.heatmap(data)
        case PlotKind.sweep:
            return sweep.sweep(data, options.setting)
        case PlotKind.region:
            return plane.region(data, options.window)
        case PlotKind.evaluations:
            return journals.evaluations(style.first_panels(data, journals.of_study(data)))
        case PlotKind.variables:
            first, *others = journals.of_study(data)
            if others:
                data.warn(
                    f"The plot shows {first.group.problem} alone. -p chooses another problem."
                )
            return journals.variables(first)
        case PlotKind.progress:
            return progress_map.of_study(data, options)
    return over_time.medians(data, options.kind)


def to_bytes(figure: Figure, format: str) -> bytes:
    """As PNG, SVG or PDF. The same runs give the same bytes."""
    buffer = io.BytesIO()
    dpi = min(style.SETTINGS["savefig.dpi"], LONGEST_SIDE / max(figure.get_size_inches()))
    figure.savefig(buffer, format=format, dpi=dpi, metadata=_NO_DATE[format])
    return buffer.getvalue()
