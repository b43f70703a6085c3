"""Plots against evaluations: medians with a quartile band, and the targets reached."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from feasilab.problems.accuracy import short
from feasilab.service.analysis import curves, order
from feasilab.service.analysis.data import Array, Data, Sample
from feasilab.service.report.options import PlotKind
from feasilab.service.report.plots import errors, journals, style
from feasilab.service.report.plots.grid import Grid, Panel, Scale
from feasilab.service.report.plots.log_ticks import log_ticks, power_of_ten
from feasilab.service.report.plots.style import Look, NothingToDraw
from feasilab.service.words import counted, listing

_NAMES = {
    PlotKind.convergence: ("Convergence", "error"),
    PlotKind.violation: ("Violation", "violation of the best point"),
    PlotKind.feasible_ratio: ("Feasible share of the population", "feasible ratio"),
    PlotKind.diversity: ("Diversity of the population", "deviation ÷ range"),
    PlotKind.igd_plus: ("Distance from the true front", "IGD+"),
}
_NO_DIVERSITY = 1e-12
_SMALLEST_VIOLATION = 1e-12

Series = tuple[Sample, Array, Array]
"""A sample, its evaluations, and the three quartiles at each."""


def medians(data: Data, kind: PlotKind) -> Grid:
    title, measure = _NAMES[kind]
    blocks = style.first_panels(data, _blocks(data, kind))
    drawn = [[s for sample in block if (s := _series(data, sample, kind))] for block in blocks]
    methods = {sample.method for series in drawn for sample, _, _ in series}
    of_best_point = kind in (PlotKind.convergence, PlotKind.violation)
    going = style.first_panels(
        data, list(journals.unfinished_by_problem(data).values()) * of_best_point
    )
    if not (methods or going):
        raise NothingToDraw(f"imported runs, and those with no evaluation, show no {kind}.")
    title = f"{title} in {data.name}" + ": median and quartiles" * bool(blocks)
    panels = []
    for block, series in zip(blocks, drawn, strict=True):
        is_convergence = kind is PlotKind.convergence
        absent = sum(not np.isfinite(median).any() for _, _, (_, median, _) in series)
        unseen = f" ({counted(absent, 'method')} infeasible)" * (0 < absent < len(series))
        panels.append(
            panel := Panel(block[0].problem + unseen, errors.remark(block) * is_convergence)
        )
        if of_best_point and (doubt := next(filter(None, (s.doubt_of_curves for s in block)), "")):
            panel.note(1, 1, doubt, size=8, ha="right", va="top")
        _draw(panel, series, kind)
        panel.x.label = "evaluations"
        panel.y.label = errors.title(block) if is_convergence else measure
    looks = {name: Look(number).line for name, number in data.colours.items() if name in methods}
    for rows in going:
        panel, key = journals.of_unfinished(data, rows, kind is PlotKind.violation)
        panels.append(panel)
        looks |= key
    return Grid(title, panels, looks)


def _blocks(data: Data, kind: PlotKind) -> list[list[Sample]]:
    if kind is not PlotKind.igd_plus:
        return list(data.by_problem.values())
    known = {each.problem for each in data.samples if np.isfinite(each.runs["igd_plus"]).any()}
    if not known:
        raise NothingToDraw(
            "IGD+ needs a feasible run on a problem with several objectives and a known true front."
        )
    data.leave_out(data.by_problem.keys() - known, "with no true front or no feasible run")
    return [block for problem, block in data.by_problem.items() if problem in known]


def _series(data: Data, sample: Sample, kind: PlotKind) -> Series | None:
    of_best_point = kind in (PlotKind.convergence, PlotKind.violation)
    if sample.imported and not of_best_point:  # not even a log has a population
        return None
    grid, points = curves.aligned(data, sample)
    if sample.imported and len(points) < len(sample.runs):  # only their ends are all known
        grid, points = np.array([sample.budget]), sample.runs[:, None]
    if not len(grid) or not (of_best_point or grid[-1]):
        return None
    grid = np.maximum(grid, 1)  # a run that made no evaluation needs a place on a log scale
    if kind is PlotKind.convergence:
        values = errors.errors(sample, order.reference(data.by_problem[sample.problem]), points)
    elif kind is PlotKind.igd_plus:
        values = np.maximum(np.nan_to_num(points["igd_plus"], nan=np.inf), 2 * _NO_DIVERSITY)
    elif kind is PlotKind.diversity:
        values = np.maximum(points["diversity"], _NO_DIVERSITY)
    elif kind is PlotKind.violation:
        values = np.where(points["violation"] > errors.HIGHEST, np.inf, points["violation"])
    else:
        values = points["feasible_ratio"]
    # Until a population exists, there is nothing to describe.
    first = 0 if of_best_point else min(int(np.searchsorted(grid, 10)), len(grid) - 1)
    return sample, grid[first:], errors.quartiles(values)[:, first:]


def _draw(panel: Panel, series: Sequence[Series], kind: PlotKind) -> None:
    is_plain = kind is PlotKind.convergence and any(sample.objectives for sample, _, _ in series)
    shown = [each[:, np.isfinite(each[1])] for _, _, each in series]
    if not any(each.size for each in shown):
        panel.say("no median run is feasible" if series else "no curves")
        return
    panel.y = _scale(shown, kind, is_plain)
    bottom, top = panel.y.limits
    begins = []
    for (sample, grid, quartiles), (low, median, high) in zip(series, shown, strict=True):
        look, grid = Look(sample.colour), grid[np.isfinite(quartiles[1])]
        if not len(grid):
            continue
        begins.append(grid[0])
        band = np.append(grid, grid[::-1]), np.append(low, high[::-1]).clip(bottom, top)
        if len(grid) > 1:
            panel.area(*band, color=look.colour, alpha=0.18 if len(series) <= 4 else 0.08, lw=0)
        else:
            panel.line(*band, color=look.colour, linewidth=1)
        marks = sorted({*range(sample.colour % 8, len(grid), 8), len(grid) - 1})
        panel.line(grid, median, markevery=marks, label=sample.method, **look.line)
    end = max(grid[-1] for _, grid, _ in series)
    panel.x = Scale((min(max(min(begins), end / 1e4), end / 10) / 1.1, end * 1.3), is_log=True)


def _scale(quartiles: Sequence[Array], kind: PlotKind, is_plain: bool) -> Scale:
    if is_plain:
        return Scale(errors.limits(quartiles, is_plain) or (0, 1))
    if kind is PlotKind.feasible_ratio:
        return Scale((-0.04, 1.04), ticks={0: "0", 0.5: "0.5", 1: "1"})
    if kind is PlotKind.violation:
        low, high = errors.limits([each[each > 0] for each in quartiles]) or (1, 1)
        least = int(np.floor(np.log10(max(low, _SMALLEST_VIOLATION))))
        powers = range(least, max(least, int(np.ceil(np.log10(high)))) + 1)
        step, smallest = len(powers) // 5 + 1, 10.0**least
        ticks = {0.0: "0"} | {10.0**each: power_of_ten(each) for each in powers[::step]}
        limits = -0.2 * smallest, max(high, smallest)
        return Scale(limits, is_log=True, ticks=ticks, linear_below=(smallest, step))
    # A population of one point has no diversity, and leaves the axis at the bottom.
    seen = [each[each > _NO_DIVERSITY] for each in quartiles]
    return Scale(errors.limits(seen) or (1e-13, 1), is_log=True)


def ecdf(data: Data, target: float | None) -> Figure:
    """The share of pairs of a run and a target that were reached, with equal weight a problem."""
    known = {name: b for name, b in data.by_problem.items() if b[0].best_known is not None}
    blocks = [block for block in known.values() if len(block) == len(data.colours)]
    if not blocks:
        raise NothingToDraw("targets need a problem with a known optimum that every method ran.")
    if len(blocks) < len(known):
        lacking = [name for name, block in known.items() if len(block) < len(data.colours)]
        data.warn(f"The ECDF leaves out {listing(lacking)}: not every method has runs.")
    data.leave_out(data.by_problem.keys() - known.keys(), "with no best-known value")
    curves.check_target_exists(data, target)
    ends = {" to ".join(short(each.targets[end]) for end in (0, -1)) for each in data.samples}
    span = f"from {ends.pop()}" if len(ends) == 1 else "around each problem's accuracy"
    targets = f"errors {span}" if target is None else f"an error of {target:g}"
    title = f"Evaluations to {targets} in {data.name}, over {counted(len(blocks), 'problem')}"
    figure, (axes,) = style.panels(title, size=(7.0, 3.6))
    for samples in zip(*blocks, strict=True):
        end = max(sample.budget for sample in samples)
        grid = np.unique(np.geomspace(1, end, 400).round())
        times = [
            np.sort(
                curves.hits_or_ends(data, sample, "the ECDF")[:, _columns(sample, target)],
                axis=None,
            )
            for sample in samples
        ]
        share = np.mean([np.searchsorted(t, grid, "right") / len(t) for t in times], axis=0)
        look = Look(samples[0].colour)
        marks = range(len(grid) - 1 - 3 * (look.number % 12), -1, -36)
        axes.step(
            grid, share, where="post", markevery=list(marks), label=samples[0].method, **look.line
        )
    axes.set(xscale="log", ylim=(-0.02, 1.02), xlabel="evaluations")
    log_ticks(axes.xaxis, 10)
    axes.set_ylabel("share of runs" + " and targets" * (target is None))
    style.legend(figure, {name: Look(number).line for name, number in data.colours.items()})
    return figure


def _columns(sample: Sample, target: float | None) -> list[int]:
    columns = [j for j, each in enumerate(sample.targets) if target in (None, each)]
    if not columns:
        raise NothingToDraw(f"{sample.problem} has no target of {target:g}. Leave it out with -p.")
    return columns
