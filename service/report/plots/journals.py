"""Plots of single runs: each evaluation of a journal, the best so far, and unfinished runs."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from feasilab.problems.variables.open_bounds import NO_BOUND
from feasilab.service.analysis.data import Array, Data
from feasilab.service.analysis.designs import Design
from feasilab.service.analysis.journals import Journal, Ranked, best_journals
from feasilab.service.report.plots import errors, style
from feasilab.service.report.plots.grid import Panel, Scale
from feasilab.service.report.plots.log_ticks import log_ticks
from feasilab.service.report.plots.style import Look, NothingToDraw
from feasilab.service.studies.versions.outlines import limits_of
from feasilab.service.tables.amounts import titled
from feasilab.service.words import counted

MOST_VARIABLES = 24
FAR_OUT = 10
"""Times the size of the best, the first and the median value of a variable. Our own choice."""
_DOT: dict[str, Any] = {"marker": "o", "markersize": 2.5, "linestyle": "", "markeredgewidth": 0.5}
_KEY: dict[str, dict[str, Any]] = {
    "infeasible": {**_DOT, "color": "#999999", "markerfacecolor": "none"},
    "feasible": {**_DOT, "color": "#0072b2"},
    "failed": {"marker": "|", "markersize": 5, "linestyle": "", "color": "#d55e00"},
}
_BEST_SO_FAR: dict[str, Any] = {"color": "black", "linewidth": 1}
_BEST: dict[str, Any] = {"marker": "*", "markersize": 9, "linestyle": "", "color": "black"}


def of_study(data: Data) -> list[Journal]:
    if not (found := best_journals(data)):
        raise NothingToDraw(
            "no selected run has a journal. Cheap runs get one with --keep-evaluations."
        )
    data.leave_out({*data.problems} - {e.group.problem for e in found}, "with no journal")
    return found


def evaluations(journals: Sequence[Journal]) -> Figure:
    """A panel for each objective of each journal."""
    has_several = any(each.objectives for each in journals)
    journals = [each for whole in journals for each in whole.by_objective()]
    title = "Each evaluation" + " of the best run" * (not has_several)
    figure, axes = style.panels(title, len(journals), (6.0, 1.7 if has_several else 2.6), 1)
    for panel, journal in zip(axes, journals, strict=True):
        thinned = f"one evaluation in {journal.every}" if journal.every > 1 else ""
        remark = ", ".join(filter(None, [thinned, _left_out(journal)]))
        lines = [style.literal(journal.ranked.title, 80), remark] * (not journal.objective)
        panel.set_title("\n".join(filter(None, lines)))
        _scatter(panel, journal, journal.numbers)
        cost = np.where(journal.feasible, journal.sign * journal.f, np.inf)
        best = np.minimum(np.minimum.accumulate(cost), journal.first_cost)
        shown = np.isfinite(best)
        panel.step(journal.numbers[shown], journal.sign * best[shown], where="post", **_BEST_SO_FAR)
    style.label_axes(axes, "evaluation", "")
    for panel, journal in zip(axes, journals, strict=True):
        panel.set_ylabel(style.literal(journal.f_title, 24 * has_several))
    doubts = (_doubt(journal.design.outline, journal.design.point) for journal in journals)
    line = next(filter(None, doubts), "best feasible so far")
    style.legend(figure, {**_key(journals), line: _BEST_SO_FAR})
    return figure


def progress(design: Design, curves: Mapping[Ranked, Sequence[Sequence[Any]]]) -> Figure:
    """The best run comes first. If none was feasible, the violation stands for the objective."""
    rows = [np.array([row[:3] for row in curve], float) for curve in curves.values() if curve]
    if not rows:
        raise NothingToDraw("no run has a curve.")
    is_feasible = any(np.isfinite(own[own[:, 2] == 0, 1]).any() for own in rows)
    what = "front" if design.spec.objectives and is_feasible else "best point"
    figure, (axes,) = style.panels(f"The {what} so far", size=(6.0, 2.6))
    other: dict[str, Any] = {"color": "#999999", "linewidth": 0.8}
    for place, own in reversed(list(enumerate(rows))):
        steps, values = (own[own[:, 2] == 0, :2] if is_feasible else own[:, ::2]).T
        look = other if place else _BEST_SO_FAR | {"linewidth": 1.6}
        axes.step(steps.clip(1), values, where="post", marker="." * (len(steps) == 1), **look)
    axes.set_xscale("log")
    log_ticks(axes.xaxis)
    if what != "front":
        _scale(axes, np.concatenate([line.get_ydata() for line in axes.lines]))
    style.label_axes([axes], "evaluations", design.objective_title if is_feasible else "violation")
    best = ", ".join(
        filter(None, [f"run {next(iter(curves)).run_id}", _doubt(design.outline, design.point)])
    )
    style.legend(figure, {best: _BEST_SO_FAR} | ({"other runs": other} if rows[1:] else {}))
    return figure


def _key(journals: Sequence[Journal]) -> dict[str, dict[str, Any]]:
    has_failures = any(each.failed.any() for each in journals)
    return {name: look for name, look in _KEY.items() if name != "failed" or has_failures}


def _doubt(outline: Mapping[str, Any] | None, point: Mapping[str, Any] | None) -> str | None:
    """Why the best so far promises more than the result, if it does."""
    outline, point = outline or {}, point or {}
    if (
        "draws" in point
        or outline.get("noisy")
        or ("doubt" in point and not outline.get("reliability"))
    ):
        return "best of lucky draws so far"
    return "best so far, not sampled for scatter" if outline.get("reliability") else None


def variables(journal: Journal) -> Figure:
    names, spec, best = (
        list(journal.variables)[:MOST_VARIABLES],
        journal.run.spec,
        journal.run.point,
    )
    some = f" (the first {len(names)})" * (len(names) < len(journal.variables))
    title = f"Each variable{some} against the objective: {journal.ranked.title}"
    title = ", ".join(filter(None, [title, _left_out(journal)]))
    figure, axes = style.panels(title, len(names), (2.3, 2.0))
    for panel, name in zip(axes, names, strict=True):
        x, at = journal.variables[name], best["variables"][name]
        if options := spec.texts.get(name):
            x, at = np.array([options.index(each) for each in x]), options.index(at)
            panel.set_xticks(range(len(options)), [style.literal(each) for each in options])
            panel.set_xlim(-0.5, len(options) - 0.5)
        elif name in spec.log:
            panel.set_xscale("log")
        else:
            # Values that lie close together need long labels, so fewer of them fit.
            is_narrow = np.ptp(x) < 0.05 * np.abs(x).max()
            panel.xaxis.set_major_locator(MaxNLocator(2 if is_narrow else 4))
        _scatter(panel, journal, x)
        if best["f"] is not None:
            panel.plot(at, best["f"], **_BEST)
        if name in spec.log:
            log_ticks(panel.xaxis, 4)
    style.label_axes(axes, "", journal.design.objective_title)
    for panel, name in zip(axes, names, strict=True):
        panel.set_xlabel(style.literal(titled(name, journal.design.unit(name))))
    style.legend(figure, {**_key([journal]), "best": _BEST})
    return figure


def unfinished_by_problem(data: Data) -> dict[str, list[Any]]:
    found = defaultdict(list)
    for row in data.unfinished:
        found[data.groups[row.group_id].problem].append(row)
    return dict(found)


def of_unfinished(data: Data, rows: Sequence[Any], violation: bool) -> tuple[Panel, dict[str, Any]]:
    """Each run's best feasible objective so far, or its violation. With it, the key's entries."""
    curves = [np.array(json.loads(row.curve), float).reshape(-1, 3) for row in rows]
    # With several objectives the value is the hypervolume, if the problem has a reference.
    has_several = bool(data.groups[rows[0].group_id].spec.objectives)
    violation |= not any(np.isfinite(curve[curve[:, 2] == 0, 1]).any() for curve in curves)
    panel = Panel(f"{data.groups[rows[0].group_id].problem}: unfinished runs", "each so far")
    key = {}
    for row, curve in zip(rows, curves, strict=True):
        group = data.groups[row.group_id]
        look: dict[str, Any] = {
            "color": Look(group.colour).colour,
            "linestyle": ":",
            "marker": "o",
            "markerfacecolor": "none",
        }
        steps, values = (curve[:, ::2] if violation else curve[curve[:, 2] == 0, :2]).T
        last = [-1] if len(steps) else None
        panel.line(steps, values, drawstyle="steps-post", markevery=last, **look)
        doubt = _doubt(group.problem_version.outline, json.loads(row.point or "null"))
        key[f"{group.method}, unfinished{f': {doubt}' * bool(doubt)}"] = look
    measure = "hypervolume" if has_several else "best feasible objective"
    measure = "violation" if violation else measure
    end = max(np.max(each.x, initial=1) for each in panel.marks)
    panel.x = Scale((0, 1.05 * max(end, 4)), most_ticks=4, label="evaluations")
    shown = [np.clip(each.y, -errors.HIGHEST, errors.HIGHEST) for each in panel.marks]
    panel.y = Scale(errors.limits(shown, is_plain=True) or (0, 1), label=measure)
    return panel, key


def _scatter(axes: Axes, journal: Journal, x: Array) -> None:
    near = ~_far_out(journal)
    sound, failed = near & ~journal.failed, near & journal.failed
    kinds = {"infeasible": sound & ~journal.feasible, "feasible": near & journal.feasible}
    for name, rows in kinds.items():
        axes.plot(x[rows], journal.f[rows], rasterized=len(x) > 500, **_KEY[name])
    at_top = np.full(failed.sum(), 0.97)
    axes.plot(x[failed], at_top, transform=axes.get_xaxis_transform(), **_KEY["failed"])
    _scale(axes, journal.f[sound])


def _far_out(journal: Journal) -> Array:
    """The evaluations that lie so far along an open side that they would hide all the others."""
    is_far = np.zeros(len(journal.f), bool)
    for entry in (journal.design.outline or {}).get("variables", ()):
        is_open = "range" in entry and max(map(abs, limits_of(entry["range"]))) >= NO_BOUND
        if is_open and not entry.get("log"):
            sizes = np.abs(journal.variables[entry["name"]])
            best = abs(journal.run.point["variables"][entry["name"]])
            is_far |= sizes > FAR_OUT * (max(best, sizes[0], np.median(sizes)) or 1)
    return is_far


def _left_out(journal: Journal) -> str:
    count = int(_far_out(journal).sum())
    return f"without {counted(count, 'point')} far out in an open range" * bool(count)


def _scale(axes: Axes, f: Array) -> None:
    if len(f := f[np.isfinite(f)]) and f.min() > 0 and f.max() > 100 * f.min():
        axes.set_yscale("log")
        log_ticks(axes.yaxis)
