"""Performance and data profiles. `analysis/profiles.py` defines them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from feasilab.problems.accuracy import short
from feasilab.service.analysis import profiles
from feasilab.service.analysis.data import Data, Sample
from feasilab.service.analysis.profiles import Criterion, Profile
from feasilab.service.report.options import TAU
from feasilab.service.report.plots import style
from feasilab.service.report.plots.log_ticks import log_ticks
from feasilab.service.report.plots.style import Look, NothingToDraw
from feasilab.service.sheets.sheet import accuracy_in_words
from feasilab.service.words import counted

MARKS = 6
"""On each line."""


def performance_profile(data: Data, criterion: Criterion) -> Figure:
    if len(data.colours) < 2:
        raise NothingToDraw("a performance profile needs two methods with finished runs.")
    blocks = _shared(data)
    found = profiles.performance_profiles(data, blocks, criterion)
    figure, axes = _steps("Performance profile", data, blocks, criterion, found, start=1)
    axes.set_xlabel("evaluations ÷ the fewest of any method")
    return figure


def data_profile(data: Data, criterion: Criterion) -> Figure:
    criterion = Criterion(tau=TAU) if criterion == Criterion() else criterion
    shared = _shared(data)
    blocks = [block for block in shared if profiles.dimension(data, block)]
    unsized = {block[0].problem for block in shared} - {block[0].problem for block in blocks}
    data.leave_out(unsized, "with an unknown number of variables")
    if not blocks:
        raise NothingToDraw("a data profile needs the number of variables. --plugin gives it.")
    found = profiles.data_profiles(data, blocks, criterion)
    # Few early successes would stretch the axis over decades that show nothing.
    start = min((each.at[each.share >= 0.02].min(initial=np.inf) for each in found), default=1)
    figure, axes = _steps("Data profile", data, blocks, criterion, found, start / 1.5)
    axes.set_xlabel("evaluations ÷ (variables + 1)")
    return figure


def _shared(data: Data) -> list[list[Sample]]:
    blocks = {name: b for name, b in data.by_problem.items() if len(b) == len(data.colours)}
    if not blocks:
        raise NothingToDraw("a profile needs a problem that every method ran. -m picks methods.")
    data.leave_out(data.by_problem.keys() - blocks.keys(), "since not every method has runs")
    return list(blocks.values())


def _steps(
    name: str,
    data: Data,
    blocks: Sequence[Sequence[Sample]],
    criterion: Criterion,
    found: Sequence[Profile],
    start: float,
) -> tuple[Figure, Axes]:
    title = f"{name} of {data.name}, over {counted(len(blocks), 'problem')}"
    figure, (axes,) = style.panels(title, size=(6.0, 3.2))
    axes.set_title(_in_words(data, blocks, criterion), color=style.GREY, size=9)
    start = start if np.isfinite(start) else 1
    end = max(2 * start, *(1.3 * each.at.max(initial=0) for each in found))
    for place, (sample, profile) in enumerate(zip(blocks[0], found, strict=True)):
        shares = (np.arange(MARKS) + (place + 0.5) / len(found)) / MARKS
        marks = start * (end / start) ** shares
        x = np.unique([start, *profile.at[profile.at > start], *marks, end])
        y = np.append(0, profile.share)[np.searchsorted(profile.at, x, "right")]
        look, every = Look(sample.colour).line, np.searchsorted(x, marks).tolist()
        axes.step(x, y, where="post", markevery=every, label=sample.method, **look)
    if not any(len(each.at) for each in found):
        axes.text(0.5, 0.5, "no run solved its problem", transform=axes.transAxes, ha="center")
    axes.set(xscale="log", xlim=(start, end), ylim=(-0.02, 1.02), ylabel="share of runs solved")
    log_ticks(axes.xaxis, 8, in_decades=False)
    style.legend(figure, {name: Look(number).line for name, number in data.colours.items()})
    return figure, axes


def _in_words(data: Data, blocks: Sequence[Sequence[Sample]], criterion: Criterion) -> str:
    if criterion.tau:
        return (
            f"Solved: feasible, and within τ = {short(criterion.tau)} of the way to the best found"
        )
    error = short(criterion.target) if criterion.target else accuracy_in_words(data)
    kinds = {"found" if block[0].best_known is None else "known" for block in blocks}
    best = " or ".join(sorted(kinds, reverse=True))
    return f"Solved: feasible, and within {error} of the best {best}"
