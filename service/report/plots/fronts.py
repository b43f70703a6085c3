"""Plots of fronts: a scatter for two objectives, and pairs or parallel coordinates for more."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from feasilab.problems.errors import InputError
from feasilab.service.analysis.choices import Choices, of_median_runs, of_problem, spread_out
from feasilab.service.analysis.data import Array, Data
from feasilab.service.analysis.stored_problems import problem_of
from feasilab.service.report.plots import errors, style
from feasilab.service.report.plots.style import Look, NothingToDraw
from feasilab.service.tables import amounts
from feasilab.service.tables.cells import digits_to_tell_apart
from feasilab.service.words import listing, shortened

MOST_FOR_PAIRS = 4
"""Objectives. More get parallel coordinates, as do three where problems share a figure."""
MOST_TRUE_POINTS, MOST_TRUE_LINES = 1000, 150
_TRUE = "#c8c8c8"
_TRUE_DOT: dict[str, Any] = {"color": _TRUE, "marker": "o", "linestyle": ""}
_RING: dict[str, Any] = {"color": "black", "mfc": "none", "linestyle": "", "mew": 1.2}
_KNEE: dict[str, Any] = _RING | {"marker": "o", "ms": 12}
_END: dict[str, Any] = _RING | {"marker": "s", "ms": 9}
_KNEE_LINE: dict[str, Any] = {"color": "black", "linewidth": 2.2}
_END_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": "--"}

Key = dict[str, dict[str, Any]]


@dataclass
class Drawing:
    """Draws designs, and keeps where each lies, so that a page can tell which is pointed at."""

    figure: Figure
    key: Key = field(default_factory=dict)
    marks: Key = field(default_factory=dict)
    """The entries of the key that follow the methods."""
    places: list[tuple[Axes, Array]] = field(default_factory=list)
    """For each panel, by design and then by corner of its line, x and y. A dot has one corner."""

    def scatter(self, axes: Axes, choices: Choices, true: Array | None, pair: list[int]) -> None:
        f = _drawable(choices.f)[:, pair]
        if true is not None:
            dots, is_many = _some(true, MOST_TRUE_POINTS)[:, pair], true.shape[1] > 2
            axes.plot(*dots.T, rasterized=is_many, ms=2, **_TRUE_DOT)
            self.marks["true front"] = _TRUE_DOT | {"ms": 4}
        by_method = _by_method(choices)
        for (method, colour), rows in by_method.items():
            look: dict[str, Any] = Look(colour).point | {"linestyle": "", "ms": 3.5, "mew": 0.8}
            look |= {"mfc": "none"} if len(by_method) > 1 else {}  # so that none hides another
            axes.plot(*f[rows].T, label=method, **look)
            self.key[method] = look
        axes.plot(*f[_ends(choices)].T, **_END)
        axes.plot(*f[choices.knee], **_KNEE)
        self.marks |= {"end": _END, "knee": _KNEE}
        axes.set(xlabel=_axis_label(choices, pair[0]), ylabel=_axis_label(choices, pair[1]))
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.margins(0.07)
        self.places.append((axes, f[:, None]))

    def parallel(self, axes: Axes, choices: Choices, true: Array | None, is_small: bool) -> None:
        """An upright axis for each objective, with its best value at the foot."""
        signs, count = choices.objectives.signs, len(choices.objectives)
        costs = signs * _drawable(choices.f)
        every = costs if true is None else np.vstack([costs, signs * true])
        best, worst = every.min(axis=0), every.max(axis=0)

        def lines(costs: Array) -> Array:
            shares = (costs - best) / np.where(worst > best, worst - best, 1)
            return np.stack(np.broadcast_arrays(np.arange(count), shares), axis=2)

        if true is not None:
            own = list(lines(signs * _some(true, MOST_TRUE_LINES)))
            axes.add_collection(LineCollection(own, colors=_TRUE, linewidths=1.5))
            self.marks.setdefault("true front", {"color": _TRUE})
        corners = lines(costs)
        for (method, colour), rows in _by_method(choices).items():
            look: dict[str, Any] = {"color": Look(colour).colour, "linewidth": 0.7}
            axes.add_collection(
                LineCollection(list(corners[rows]), alpha=0.45, label=method, **look)
            )
            self.key.setdefault(method, look | {"linewidth": 1.4})
        for row in _ends(choices):
            axes.plot(*corners[row].T, **_END_LINE)
        axes.plot(*corners[choices.knee].T, **_KNEE_LINE)
        self.marks |= {"end's line": _END_LINE, "knee's line": _KNEE_LINE}
        axes.vlines(range(count), 0, 1, color=style.GREY, linewidth=0.8)
        is_crowded, is_turned = count > (3 if is_small else 7), is_small and count > 4
        text: dict[str, Any] = {"size": 7 if is_crowded else 8, "ha": "center", "va": "center"}
        for k in range(count) if not is_turned else ():
            digits = digits_to_tell_apart([best[k], worst[k]], fewest=2) + 1
            for y, cost in ((-0.05, best[k]), (1.05, worst[k])):
                axes.text(k, y, amounts.figure(signs[k] * cost, digits), **text)
        width = 0 if is_turned else (36 if is_small else 90) // count
        labels = [_tick_label(choices, k, width) for k in range(count)]
        axes.set_xticks(range(count), labels, size=text["size"], rotation=90 * is_turned)
        axes.set_yticks([0, 1], ["best", "worst"])
        axes.set(xlim=(-0.4, count - 0.6), ylim=(-0.1, 1.1))
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.grid(False)
        self.places.append((axes, corners))

    def with_key(self) -> "Drawing":
        style.legend(self.figure, self.key | self.marks)
        return self


def fronts(data: Data, is_parallel: bool = False) -> Figure:
    """On each problem, the median run of each method; with one method, the best of all its runs."""
    own = {g.problem: None for g in data.groups.values() if g.spec.objectives}
    if not own:
        raise NothingToDraw(
            'a front needs a problem with several objectives, as in minimize = ["cost", "mass"].'
        )
    if others := [each.problem for each in data.groups.values() if not each.spec.objectives]:
        data.warn(f"Left out, with one objective and so no front: {listing(others)}.")
    found = {name: shown_on(data, name) for name in style.first_panels(data, list(own))}
    if not any(found.values()):
        raise NothingToDraw(
            f"no run has a feasible point on {listing(found)}, so there is no front."
        )
    if len(found) == 1 and (alone := next(iter(found.values()))):
        return of_one_problem(data, alone, is_parallel).figure
    figure, axes = style.panels(f"Fronts in {data.name}", len(found), (3.1, 2.8))
    drawing = Drawing(figure)
    for panel, (problem, choices) in zip(axes, found.items(), strict=True):
        style.name_panel(panel, problem, choices.origin if choices else "")
        if choices is None:
            style.say(panel, "no feasible run")
            panel.set_xticks([])
        elif is_parallel or len(choices.objectives) > 2:
            drawing.parallel(panel, choices, _true_front(data, choices), is_small=True)
        else:
            drawing.scatter(panel, choices, _true_front(data, choices), [0, 1])
    return drawing.with_key().figure


def shown_on(data: Data, problem: str) -> Choices | None:
    block = data.by_problem.get(problem, ())
    return (of_median_runs(data, block) if block[1:] else None) or of_problem(data, problem)


def of_one_problem(data: Data, choices: Choices, is_parallel: bool = False) -> Drawing:
    count, true = len(choices.objectives), _true_front(data, choices)
    title = f"{choices.problem}: {choices.origin}"
    if is_parallel or count > MOST_FOR_PAIRS:
        figure, (panel,) = style.panels(title, size=(7.4, 3.8))
        drawing = Drawing(figure)
        drawing.parallel(panel, choices, true, is_small=False)
        return drawing.with_key()
    pairs = list(combinations(range(count), 2))
    size = (6.0, 3.9) if count == 2 else (3.4, 2.6)
    figure, axes = style.panels(title, len(pairs), size, columns=min(len(pairs), 2))
    drawing = Drawing(figure)
    for panel, pair in zip(axes, pairs, strict=True):
        drawing.scatter(panel, choices, true, list(pair))
    return drawing.with_key()


def _true_front(data: Data, choices: Choices) -> Array | None:
    """Only a run that knew the true front has an IGD+, which spares loading other problems."""
    group = choices.groups[choices.designs[0].run_id]
    block = data.by_problem.get(group.problem, ())
    if not any(np.isfinite(sample.runs["igd_plus"]).any() for sample in block):
        return None
    try:
        objectives = problem_of(group.spec).objectives
    except InputError as error:
        data.warn(f"The true front of {group.problem} is not drawn: {error}")
        return None
    return objectives.true_front if objectives else None


def _some(true: Array, count: int) -> Array:
    return _drawable(true[spread_out(true, count)])


def _drawable(f: Array) -> Array:
    return np.clip(f, -errors.HIGHEST, errors.HIGHEST)


def _ends(choices: Choices) -> list[int]:
    return [row for row, roles in choices.marked.items() if roles[1:] or row != choices.knee]


def _by_method(choices: Choices) -> dict[tuple[str, int], list[int]]:
    """The rows of each method, by its name and the number of its colour."""
    rows = defaultdict(list)
    for row, design in enumerate(choices.designs):
        group = choices.groups[design.run_id]
        rows[group.method, group.colour].append(row)
    return dict(sorted(rows.items(), key=lambda pair: pair[0][1]))


def _name(choices: Choices, k: int, longest: int) -> str:
    """An objective's, with its unit."""
    name = choices.objectives.names[k]
    return amounts.titled(shortened(name, longest), choices.example.unit(name))


def _axis_label(choices: Choices, k: int) -> str:
    sense = "maximised" if choices.objectives.maximized[k] else "minimised"
    return style.literal(f"{_name(choices, k, 60)}, {sense}", 32)


def _tick_label(choices: Choices, k: int, width: int) -> str:
    """In a few lines of this width, or with a width of 0 in one."""
    sense = "max" if choices.objectives.maximized[k] else "min"
    name = style.literal(_name(choices, k, 3 * width or 15), width)
    return f"{name}\n{sense}" if width else f"{name} {sense}"
