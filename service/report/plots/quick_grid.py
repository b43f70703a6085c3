"""Draws a grid of many panels without Matplotlib's axes, for a picture that nobody will change.

To build a panel's axes and ticks, and to measure them for the layout, takes ten times as long as
its lines and words. So this places those itself, by the lengths of the texts. Sizes are in inches.
"""

import math
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox, TransformedBbox

from feasilab.service.analysis.data import Array
from feasilab.service.report.plots import style
from feasilab.service.report.plots.grid import Grid, Panel, Scale

FEWEST_PANELS = 5
CHARACTER, LINE, TICK, GAP = 0.075, 0.165, 0.05, 0.12
DECORATIONS = (0.65, 0.65)
"""What a grid's `size` of a panel allows for its title, ticks and labels."""


def quick_figure(grid: Grid) -> Figure:
    panels, columns = grid.panels, grid.columns
    if len(panels) < FEWEST_PANELS:
        return grid.figure()
    frames = [_Frame(panel) for panel in panels]
    width, height = np.subtract(grid.size, DECORATIONS)
    lefts = [GAP + max(each.left for each in frames[k::columns]) for k in range(columns)]
    right = GAP + max(each.right for each in frames)
    starts = np.cumsum(np.add(lefts, width + right)) - width - right
    whole = starts[-1] + width + right
    title = style.title_for(grid.title, whole)
    depth, tops = 0.15 + 0.19 * (title.count("\n") + 1), []
    for first in range(0, len(frames), columns):
        row = frames[first : first + columns]
        tops.append(depth + GAP + max(each.above for each in row))
        depth = tops[-1] + height + max(each.below for each in row)
    figure = Figure(figsize=(whole, depth + 2 * GAP))
    figure.set_layout_engine("none")
    if grid.key:
        style.legend(figure, grid.key)
    top = figure.get_size_inches()[1]
    figure.suptitle(title, y=1 - 0.08 / top)
    for k, frame in enumerate(frames):
        x, y = starts[k % columns], top - tops[k // columns] - height
        frame.draw(figure, Bbox.from_bounds(x, y, width, height))
    return figure


class _Frame:
    """A panel, with the room that its words take on each side."""

    def __init__(self, panel: Panel) -> None:
        self._panel, self._title = panel, style.panel_title(panel.title, panel.remark)
        self._x_labels, self._y_labels = panel.x.labels(), panel.y.labels()
        slanted = _longest(self._x_labels) * math.sin(math.radians(panel.x.slant))
        self._x_ticks, self._y_ticks = (
            2 * TICK + LINE + slanted,
            3 * TICK + _longest(self._y_labels),
        )
        self.below = self._x_ticks + LINE * bool(panel.x.label)
        self.left = self._y_ticks + LINE * bool(panel.y.label)
        self.above = TICK + LINE * (self._title.count("\n") + 1)
        beside = (len(note.text) for note in panel.notes if note.x > 1)
        self.right = 0.7 * CHARACTER * max(beside, default=0)

    def draw(self, figure: Figure, box: Bbox) -> None:
        panel, inches = self._panel, figure.dpi_scale_trans
        (left, bottom), (right, top) = box.get_points()

        def add(artist: Artist) -> Artist:
            artist.set_transform(inches)
            return figure.add_artist(artist)

        def write(x: float, y: float, text: str, **keywords: Any) -> None:
            if text:
                add(Text(x, y, text, **keywords))

        def placed(scale: Scale, values: Any, start: float, length: float) -> Array:
            return start + length * scale.shares(values)

        xs = placed(panel.x, [*self._x_labels], left, box.width)
        ys = placed(panel.y, [*self._y_labels], bottom, box.height)
        if panel.is_ruled:
            rules = [*((x, bottom, x, top) for x in xs), *((left, y, right, y) for y in ys)]
            add(_strokes(rules, color=rcParams["grid.color"], zorder=0))
        ticks = [(left, bottom, right, bottom), (left, bottom, left, top)]
        ticks += [(x, bottom - TICK, x, bottom) for x in xs] + [
            (left - TICK, y, left, y) for y in ys
        ]
        add(_strokes(ticks, color="black", zorder=2.5))
        for x, text in zip(xs, self._x_labels.values(), strict=True):
            write(x, bottom - 2 * TICK, text, ha="center", va="top", rotation=panel.x.slant)
        for y, text in zip(ys, self._y_labels.values(), strict=True):
            write(left - 2 * TICK, y, text, ha="right", va="center_baseline")
        middle, level = box.get_points().mean(axis=0)
        write(middle, top + 1.5 * TICK, self._title, ha="center", size=rcParams["axes.titlesize"])
        write(middle, bottom - self._x_ticks, style.literal(panel.x.label), ha="center", va="top")
        upright = {"rotation": 90, "ha": "right", "va": "center"}
        write(left - self._y_ticks, level, style.literal(panel.y.label), **upright)
        clip = TransformedBbox(box, inches)
        for mark in panel.marks:
            x = placed(panel.x, mark.x, left, box.width)
            y = placed(panel.y, mark.y, bottom, box.height)
            add(mark._replace(x=x, y=y).artist()).set_clip_box(clip)
        for note in panel.notes:
            x, y = left + note.x * box.width, bottom + note.y * box.height
            write(x, y, note.text, **note.keywords)


def _longest(labels: dict[float, str]) -> float:
    lines = (line for text in labels.values() for line in text.split("\n"))
    return CHARACTER * max(map(len, lines), default=0)


def _strokes(ends: list[tuple[Any, Any, Any, Any]], **keywords: Any) -> Line2D:
    """Straight lines as one artist, from the two ends of each."""
    points = np.array([[*each, math.nan, math.nan] for each in ends]).reshape(-1, 2)
    return Line2D(points[:, 0], points[:, 1], linewidth=0.8, **keywords)
