"""A plot with a panel for each problem, as data. `quick_grid` draws it too, for a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.scale import SymmetricalLogTransform
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from feasilab.service.analysis.data import Array
from feasilab.service.report.plots import style
from feasilab.service.report.plots.log_ticks import log_labels, log_ticks
from feasilab.service.tables.cells import digits_to_tell_apart

Keywords = Mapping[str, Any]


@dataclass
class Scale:
    limits: tuple[float, float] = (0, 1)
    is_log: bool = False
    ticks: Mapping[float, str] | None = None
    """By default, round values."""
    most_ticks: int = 6
    label: str = ""
    slant: int = 0
    linear_below: tuple[float, float] | None = None
    """Where a logarithmic scale goes on to 0: below which value, and in how many decades' room."""

    @classmethod
    def of_names(cls, names: Sequence[str], **more: Any) -> "Scale":
        return cls((-0.5, len(names) - 0.5), ticks=dict(enumerate(names)), **more)

    def shares(self, values: ArrayLike) -> Array:
        """How far along the axis these values lie, from 0 to 1."""
        places = np.append(self.limits, values).astype(float)
        if self.linear_below:
            places[:] = SymmetricalLogTransform(10, *self.linear_below).transform_non_affine(places)
        elif self.is_log:
            places = np.log10(np.maximum(places, 1e-300))
        return (places[2:] - places[0]) / (places[1] - places[0])

    def labels(self) -> dict[float, str]:
        """Those in view, by their places."""
        low, high = sorted(self.limits)
        ticks = self.ticks
        if ticks is None and self.is_log:
            ticks = log_labels(low, high, self.most_ticks)
        elif ticks is None:
            values = [float(each) + 0.0 for each in self._plain_locator().tick_values(low, high)]
            digits = digits_to_tell_apart(values, 3) + 2
            ticks = {each: f"{each:.{digits}g}" for each in values}
        return {place: text for place, text in ticks.items() if low <= place <= high}

    def apply(self, axes: Axes, name: str) -> None:
        """To the axis "x" or "y"."""
        axis, set_scale = getattr(axes, f"{name}axis"), getattr(axes, f"set_{name}scale")
        if self.linear_below:
            set_scale("symlog", linthresh=self.linear_below[0], linscale=self.linear_below[1])
            axis.set_ticks([], minor=True)
        elif self.is_log:
            set_scale("log")
            log_ticks(axis, self.most_ticks)
        else:
            axis.set_major_locator(self._plain_locator())
        if self.ticks is not None:
            axis.set_ticks([*self.ticks], [*self.ticks.values()], rotation=self.slant)
        axis.set_label_text(style.literal(self.label))
        axes.set(**{f"{name}lim": self.limits})

    def _plain_locator(self) -> MaxNLocator:
        return MaxNLocator(self.most_ticks, steps=[1, 2, 2.5, 5, 10])


class Mark(NamedTuple):
    """A line through points, or the area that they enclose."""

    x: ArrayLike
    y: ArrayLike
    keywords: Keywords
    is_area: bool = False

    def artist(self) -> Line2D | Polygon:
        if self.is_area:
            return Polygon(np.column_stack([self.x, self.y]), **self.keywords)
        return Line2D(self.x, self.y, **self.keywords)


class Note(NamedTuple):
    """Words, at shares of a panel's width and height."""

    x: float
    y: float
    text: str
    keywords: Keywords


@dataclass
class Panel:
    title: str
    remark: str = ""
    x: Scale = field(default_factory=lambda: Scale(ticks={}))
    y: Scale = field(default_factory=lambda: Scale(ticks={}))
    marks: list[Mark] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    is_ruled: bool = True

    def line(self, x: ArrayLike, y: ArrayLike, **keywords: Any) -> None:
        self.marks.append(Mark(x, y, keywords))

    def area(self, x: ArrayLike, y: ArrayLike, **keywords: Any) -> None:
        self.marks.append(Mark(x, y, keywords, is_area=True))

    def box(self, left: float, right: float, bottom: float, top: float, **keywords: Any) -> None:
        self.area([left, right, right, left], [bottom, bottom, top, top], **keywords)

    def note(self, x: float, y: float, text: str, **keywords: Any) -> None:
        self.notes.append(Note(x, y, text, {"ha": "center", "va": "center", **keywords}))

    def say(self, text: str) -> None:
        """Words in place of what it cannot show."""
        self.note(0.5, 0.5, text, color=style.GREY)
        self.is_ruled = False


@dataclass
class Grid:
    title: str
    panels: Sequence[Panel]
    key: Mapping[str, Keywords] = field(default_factory=dict)
    size: tuple[float, float] = style.PANEL_SIZE
    columns: int = 0
    margin: float = style.MARGIN

    def __post_init__(self) -> None:
        """Where all panels share an axis's label, only those at the foot or the left keep it."""
        count = len(self.panels)
        self.columns = self.columns or style.columns_for(count)
        shares_x, shares_y = (len({getattr(p, n).label for p in self.panels}) == 1 for n in "xy")
        for k, panel in enumerate(self.panels):
            panel.x.label *= not shares_x or k + self.columns >= count
            panel.y.label *= not shares_y or k % self.columns == 0

    def figure(self) -> Figure:
        """With Matplotlib's axes, which a user can go on to change."""
        figure, every = style.panels(
            self.title, len(self.panels), self.size, self.columns, self.margin
        )
        for axes, panel in zip(every, self.panels, strict=True):
            style.name_panel(axes, panel.title, panel.remark)
            panel.x.apply(axes, "x")
            panel.y.apply(axes, "y")
            axes.grid(panel.is_ruled)
            for artist in (mark.artist() for mark in panel.marks):
                add = axes.add_line if isinstance(artist, Line2D) else axes.add_patch
                add(artist)  # type: ignore[arg-type]
            for x, y, text, keywords in panel.notes:
                axes.text(x, y, text, transform=axes.transAxes, in_layout=x > 1, **keywords)
        if self.key:
            style.legend(figure, self.key)
        return figure
