"""Plots of how runs ended: box plots, the heat map of success, and the critical difference."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from feasilab.service.analysis import order
from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import Array, Data, Sample
from feasilab.service.report.plots import errors, style
from feasilab.service.report.plots.grid import Grid, Panel, Scale
from feasilab.service.report.plots.style import Look, NothingToDraw
from feasilab.service.sheets import sheet
from feasilab.service.words import counted, listing

MOST_IN_A_BAND = 24
"""Problems side by side in a heat map."""


def boxes(data: Data) -> Grid:
    blocks = style.first_panels(data, list(data.by_problem.values()))
    methods, columns = list(data.colours), min(len(blocks), 3)
    measures = {"hypervolumes" if block[0].objectives else "errors": None for block in blocks}
    names = [style.tick_label(name) for name in methods]
    panels = []
    for k, block in enumerate(blocks):
        ticks = {float(row): name * (k % columns == 0) for row, name in enumerate(names)}
        rows = Scale((len(methods) - 0.4, -0.6), ticks=ticks)
        panels.append(panel := Panel(block[0].problem, errors.remark(block), y=rows))
        _boxes(panel, block, methods)
        panel.x.label = errors.title(block)
    title = f"Final {listing(measures)} in {data.name}: median, quartiles and range"
    size = (2.7, 0.8 + len(methods) * (0.3 if any("\n" in name for name in names) else 0.19))
    return Grid(title, panels, size=size, columns=columns, margin=style.label_room(methods))


def _boxes(panel: Panel, block: Sequence[Sample], methods: list[str]) -> None:
    """Infeasible runs lie beyond the worse edge. Their number stands at the right."""
    values = [errors.errors(sample, order.reference(block), sample.runs) for sample in block]
    is_plain = bool(block[0].objectives)
    limits = errors.limits(values, is_plain)
    if limits is None:
        panel.say("no feasible run")
        return
    panel.x = Scale(limits, is_log=not is_plain, most_ticks=3 if is_plain else 5)
    for sample, own in zip(block, values, strict=True):
        row, look = methods.index(sample.method), Look(sample.colour)
        five = np.array([own.min(), *errors.quartiles(own), own.max()])
        least, low, median, high, most = np.clip(five, -10 * limits[1], 10 * limits[1])
        panel.line([least, low, np.nan, high, most], [row] * 5, color=look.colour, linewidth=1)
        fill = to_rgba(look.colour, 0.3)
        panel.box(low, high, row - 0.31, row + 0.31, fc=fill, ec=look.colour, linewidth=1)
        panel.line([median], [row], label=sample.method, **{**look.point, "ms": 5})
        if lost := int(np.isinf(own).sum()):
            (level,) = panel.y.shares(row)
            panel.note(1.01, level, f"{lost} infeas.", ha="left", size=7, color=style.GREY)


def heatmap(data: Data) -> Figure:
    """Of the success rate, or of the feasible rate if no problem has a known optimum."""
    methods, problems = list(data.colours), list(data.by_problem)
    known = any(sample.best_known is not None for sample in data.samples)
    rates = np.full((len(methods), len(problems)), np.nan)
    for column, problem in enumerate(problems):
        for sample in data.by_problem[problem]:
            rate = sample.runs["success" if known else "feasible"].mean()
            rates[methods.index(sample.method), column] = rate
    bands = math.ceil(len(problems) / MOST_IN_A_BAND)
    across = math.ceil(len(problems) / bands)
    slanted = max(map(len, problems)) > 5
    slant: dict[str, Any] = (
        {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
    )
    figure, axes = style.panels(
        f"{'Successful' if known else 'Feasible'} runs in {data.name}",
        bands,
        (1 + 0.48 * across, 0.3 + 0.3 * len(methods) + slanted * style.label_room(problems) / 2),
        columns=1,
        margin=style.label_room(methods),
    )
    figure.set_layout_engine("constrained", hspace=0.12)  # so that names belong to the band above
    for band, panel in enumerate(axes):
        own = slice(band * across, (band + 1) * across)
        mesh = _shares(panel, rates[:, own])
        names = [style.tick_label(name) for name in problems[own]]
        panel.set_xticks(np.arange(len(names)) + 0.5, names, **slant)
        panel.set_yticks(np.arange(len(methods)) + 0.5, map(style.tick_label, methods))
        panel.set(xlim=(0, across), ylim=(len(methods), 0))
    bar = figure.colorbar(mesh, ax=axes, format=PercentFormatter(1), ticks=[0, 0.5, 1], pad=0.02)
    bar.ax.set_ylim(0, 1)
    return figure


def _shares(axes: Axes, rates: Array) -> QuadMesh:
    mesh = axes.pcolormesh(rates, cmap="Blues", vmin=-0.08, vmax=1, edgecolor="white", linewidth=1)
    for (row, column), rate in np.ndenumerate(rates):
        words = "–" if np.isnan(rate) else str(sheet.percent(float(rate)))
        look: dict[str, Any] = {"color": "white" if rate > 0.55 else "black", "in_layout": False}
        axes.text(column + 0.5, row + 0.5, words, ha="center", va="center", size=8, **look)
    axes.grid(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return mesh


def critical_difference(contest: Contest) -> Figure:
    """Demšar's (2006) diagram. A bar joins methods that the post-hoc test cannot tell apart."""
    friedman = contest.friedman
    if friedman is None or len(contest.shared) < 2:
        raise NothingToDraw("mean ranks need two methods, and two problems that all methods ran.")
    names, ranks = list(contest.mean_ranks), np.array(list(contest.mean_ranks.values()))
    count, half = len(names), (len(names) + 1) // 2
    if count == 2:
        test = f"sign test, p = {sheet.p_value(friedman.p)}"
        bars = [(0, 1)] * (friedman.p >= contest.alpha)
    else:
        distance = friedman.critical_difference(contest.alpha)
        test = f"Nemenyi's critical difference is {distance:.2f}"
        bars = cliques(ranks, distance)
    depth = 0.5 * len(bars) + 0.6
    figure, (axes,) = style.panels(
        f"Mean ranks in {contest.data.name}, over {counted(len(contest.shared), 'problem')}",
        size=(4.4, 0.5 + 0.24 * (depth + half)),
        margin=2 * (style.label_room(names) + 0.5),
    )
    edge = 0.04 * (count - 1)
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        look, left = Look(contest.data.colours[name]), place < half
        x, y = (1 - edge, depth + place) if left else (count + edge, depth + count - 1 - place)
        line = {**look.line, "linestyle": "-", "markevery": [0], "clip_on": False}
        axes.plot([rank, rank, x], [0, y, y], label=name, **line)
        label = style.tick_label(name)
        words = f"{label}  {rank:.2f} " if left else f" {rank:.2f}  {label}"
        axes.text(x, y, words, ha="right" if left else "left", va="center")
    for level, (first, last) in enumerate(bars, 1):
        ends = [ranks[first] - edge / 4, ranks[last] + edge / 4]
        axes.plot(ends, [0.5 * level - 0.1] * 2, color="black", linewidth=3, gid="clique")
    axes.set(xlim=(1 - edge, count + edge), ylim=(depth + half - 0.5, 0), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.xaxis.tick_top()
    axes.grid(False)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, count))
    note = f"A bar joins methods not told apart at α = {contest.alpha:g}: {test}."
    figure.supxlabel(note, color=style.GREY, size=8.5)
    return figure


def cliques(ranks: Sequence[float] | np.ndarray, distance: float) -> list[tuple[int, int]]:
    """The first and last index of each longest run of sorted ranks that spans under `distance`."""
    lasts = np.searchsorted(ranks, np.add(ranks, distance)) - 1
    return [
        (first, int(last))
        for first, last in enumerate(lasts)
        if last > first and (first == 0 or last > lasts[first - 1])
    ]
