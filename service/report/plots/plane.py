"""Problems of two variables seen from above: the feasible region, and the points found."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from feasilab.problems import Problem
from feasilab.problems.errors import InputError
from feasilab.service.analysis.data import Array, Data, Sample
from feasilab.service.analysis.stored_problems import problem_of
from feasilab.service.report.plots import style
from feasilab.service.report.plots.style import Look, NothingToDraw

FEASIBLE = "#d5e8d4"
OPTIMUM: dict[str, Any] = {"marker": "o", "ms": 11, "mfc": "none", "color": "black", "ls": ""}
KEY: dict[str, dict[str, Any]] = {
    "inequality": {"color": "#333333", "linewidth": 0.8},
    "equality": {"color": "#2e7d32", "linewidth": 1.6},
}
_SIDE, _SIDE_IF_POINTWISE = 300, 80


def two_variable_problems(data: Data, pointwise: bool = True) -> list[tuple[Problem, list[Sample]]]:
    """Those of the selection that can be evaluated here, each with its samples."""
    found = []
    for block in data.by_problem.values():
        own = next((sample for sample in block if not sample.imported), block[0])
        # A stored point shows the dimension, and spares loading every problem.
        point = data.documents(own, "best_x")[0]
        if point is not None and len(point) != 2:
            continue
        try:
            problem = problem_of(own.spec)
        except InputError as error:
            data.warn(f"{own.problem} cannot be drawn: {error}")
            continue
        is_plane = problem.dimension == 2 and (problem.lower < problem.upper).all()
        if is_plane and (pointwise or not problem.pointwise):
            found.append((problem, block))
    if not found:
        raise NothingToDraw("no selected problem has two variables and can be evaluated here.")
    others = data.by_problem.keys() - {block[0].problem for _, block in found}
    data.leave_out(others, "without two free variables that can be evaluated here")
    return found


def region(data: Data, window: Sequence[float] | None, pointwise: bool = True) -> Figure:
    """For each problem the whole box, and beside it `window`, or a close-up of the points."""
    problems = style.first_panels(data, two_variable_problems(data, pointwise))
    title = f"The feasible region, and each run's best point, in {data.name}"
    columns = 2 if len(problems) < 3 else 4
    figure, axes = style.panels(title, 2 * len(problems), (3.0, 2.7), columns)
    for (problem, block), whole, near in zip(problems, axes[::2], axes[1::2], strict=True):
        points = [_points(data, sample) for sample in block]
        found = np.concatenate(points)[:, :2]
        close = box(problem, window) if window else _around(problem, found)
        wide = box(problem, None, found), ", in part" * problem.box.is_open
        for panel, corners, name in ((whole, *wide), (near, close, ", close up")):
            style.name_panel(panel, block[0].problem + name)
            draw_problem(panel, problem, corners, filled=True)
            for sample, own in zip(block, points, strict=True):
                look = {**Look(sample.colour).point, "linestyle": "", "label": sample.method}
                panel.plot(*own[own[:, 2] == 1, :2].T, **look)
                panel.plot(*own[own[:, 2] == 0, :2].T, mfc="none", **look)
            if problem.best_x is not None:
                panel.plot(*problem.best_x, **OPTIMUM)
        frame = close[[0, 1, 1, 0, 0], 0], close[[0, 0, 1, 1, 0], 1]
        whole.plot(*frame, color=style.GREY, linestyle=":", linewidth=0.8)
    drawn = {sample.method for _, block in problems for sample in block}
    looks = {m: {**Look(n).point, "linestyle": ""} for m, n in data.colours.items() if m in drawn}
    hollow = {**Look(0).point, "color": style.GREY, "mfc": "none", "linestyle": ""}
    shade = {"color": FEASIBLE, "linewidth": 8}
    others = {"infeasible point": hollow, "best known": OPTIMUM, "inequalities hold": shade}
    style.legend(figure, {**looks, **others, **KEY})
    return figure


def box(
    problem: Problem, window: Sequence[float] | None = None, points: Array | None = None
) -> Array:
    """The lower and the upper corner of the part of the problem's box that is in the window.

    With no window, an open side ends a little beyond the start and the `points`.
    """
    corners = np.array([problem.lower, problem.upper])
    if problem.box.is_open:
        shown = np.vstack([e for e in (problem.starts, problem.best_x, points) if e is not None])
        size = np.abs(shown).max(axis=0)
        # A variable that stays all but 0 shows no size of its own.
        room = np.where((size > 1e-4) | (problem.box.start != 0), size, 1)
        ends = np.array([shown.min(axis=0) - room, shown.max(axis=0) + room])
        corners = np.where(problem.box.open_sides, ends.clip(*corners), corners)
    if window:
        corners = np.clip(np.reshape(window, (2, 2)).T, problem.lower, problem.upper)
        if not (corners[0] < corners[1]).all():
            raise InputError(f"--window lies outside the bounds of {problem.name}.")
    return corners


def mesh(corners: Array, side: int) -> tuple[Array, Array, Array]:
    """The two axes of a grid, and its points, row by row."""
    x, y = np.linspace(corners[0], corners[1], side).T
    return x, y, np.column_stack([each.ravel() for each in np.meshgrid(x, y)])


def draw_problem(axes: Axes, problem: Problem, corners: Array, filled: bool) -> None:
    """Where each constraint is 0; and if `filled`, the feasible region and the objective."""
    side = _SIDE_IF_POINTWISE if problem.pointwise else _SIDE
    x, y, points = mesh(corners, side)
    f, g, h = problem.evaluate(points)

    def surface(values: Array) -> Any:
        return np.ma.masked_invalid(values.reshape(side, side))

    worst = g.max(axis=1, initial=-1e300)
    # Under equalities alone, what is feasible is their line.
    if filled and (worst <= 0).any() and (g.size or not h.size):
        axes.contourf(x, y, surface(worst), [-1e301, 0], colors=[FEASIBLE])
    if filled and len(finite := f[np.isfinite(f)]) and finite.min() < finite.max():
        levels = np.unique(np.quantile(finite, np.linspace(0.04, 0.96, 6)))
        axes.contour(x, y, surface(f), levels, colors="#cccccc", linewidths=0.4, linestyles="-")
    for kind, values in (("inequality", g), ("equality", h)):
        for column in values.T:
            if (column < 0).any() and (column > 0).any():
                colour, width = KEY[kind].values()
                axes.contour(x, y, surface(column), [0], colors=colour, linewidths=width)
    axes.set(xlim=corners[:, 0], ylim=corners[:, 1])
    axes.set_xlabel(style.literal(problem.variables[0]))
    axes.set_ylabel(style.literal(problem.variables[1]))
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.spines[:].set_visible(True)
    axes.grid(False)


def _points(data: Data, sample: Sample) -> Array:
    """A row for each run that has a point: its two variables, and 1 if it is feasible."""
    pairs = zip(data.documents(sample, "best_x"), sample.runs["feasible"], strict=True)
    return np.array([[*x, feasible] for x, feasible in pairs if x], float).reshape(-1, 3)


def _around(problem: Problem, points: Array) -> Array:
    if problem.best_x is not None:
        points = np.vstack([points, problem.best_x])
    if not len(points):
        return box(problem)
    points = np.clip(points, problem.lower, problem.upper)
    low, high = points.min(axis=0), points.max(axis=0)
    room = np.maximum(0.15 * (high - low), 0.01 * np.ptp(box(problem, None, points), axis=0))
    return np.clip([low - room, high + room], problem.lower, problem.upper)
