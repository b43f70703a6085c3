"""What all plots share: each method's look, grids of panels, and text that stays text."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from feasilab.problems.errors import InputError
from feasilab.service.analysis.data import Data
from feasilab.service.tables.cells import printable

# From the palettes of Okabe and Ito and of Paul Tol, so ordered that the first few differ most.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#000000", "#e69f00", "#56b4e9"),
    *("#cc79a7", "#332288", "#663333", "#bbbbbb", "#ddcc77", "#666666"),
)
# Their numbers share no factor, so that many methods still have a look each, in grey print too.
MARKERS = "osD^vP<X>*p"
DASHES = ("-", (0, (5, 1.5)), (0, (1.5, 1)), (0, (5, 1, 1, 1)), (0, (3, 2)))
GREY = "#595959"
MOST_PANELS = 120
PANEL_SIZE, MARGIN = (2.9, 2.2), 0.4
LONGEST_LABEL = 44
SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#ebebeb",
    "legend.frameon": False,
    "figure.titlesize": 11,
    "figure.labelsize": 9.5,
    "savefig.dpi": 150,
    "text.usetex": False,
    "text.parse_math": True,
    "svg.fonttype": "none",
    "svg.hashsalt": "feasilab",
    # Publishers refuse Type 3 fonts.
    "pdf.fonttype": 42,
}
_CHARACTERS_AN_INCH = 12

Item = TypeVar("Item")


class NothingToDraw(InputError):
    """The selected runs do not suit this plot. A report leaves it out."""


@dataclass(frozen=True)
class Look:
    number: int

    @property
    def colour(self) -> str:
        return COLOURS[self.number % len(COLOURS)]

    @property
    def point(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": MARKERS[self.number % len(MARKERS)], "ms": 4}

    @property
    def line(self) -> dict[str, Any]:
        return {**self.point, "linestyle": DASHES[self.number % len(DASHES)], "linewidth": 1.4}


def literal(text: str, width: int = 0) -> str:
    """Text in which Matplotlib finds no mathematics, in lines of at most `width` if given."""
    lines = textwrap.wrap(printable(text), width, break_on_hyphens=False) if width else []
    return "\n".join(lines or [printable(text)]).replace("$", r"\$")


def first_panels(data: Data, items: Sequence[Item]) -> Sequence[Item]:
    if len(items) > MOST_PANELS:
        data.warn(f"Plots show the first {MOST_PANELS} of {len(items)} panels. -p chooses others.")
    return items[:MOST_PANELS]


def panels(
    title: str,
    count: int = 1,
    size: tuple[float, float] = PANEL_SIZE,
    columns: int | None = None,
    margin: float = MARGIN,
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels of about `size` inches, and `margin` more at the left."""
    columns = columns or columns_for(count)
    rows = math.ceil(count / columns)
    scale = max(1.0, 6.4 / (size[0] * columns + margin))
    width = scale * (size[0] * columns + margin)
    height = rows * size[1] * min(scale, 1.5) + 0.7
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(title_for(title, width))
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def columns_for(count: int) -> int:
    return count if count <= 3 else 2 if count == 4 else 3 if count <= 9 else 4


def title_for(title: str, width: float) -> str:
    return literal(title, int(width * _CHARACTERS_AN_INCH * 0.9))


def panel_title(title: str, remark: str) -> str:
    return "\n".join(literal(line, 38) for line in (title, remark) if line)


def name_panel(axes: Axes, title: str, remark: str = "") -> None:
    axes.set_title(panel_title(title, remark))


def say(axes: Axes, text: str) -> None:
    """Words in place of what a panel cannot show."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set_yticks([])
    axes.grid(False)


def label_axes(axes: Sequence[Axes], x: str, y: str) -> None:
    """Label the panels at the foot of each column and at the start of each row."""
    for i, each in enumerate(axes):
        spec = each.get_subplotspec()
        columns = spec.get_geometry()[1] if spec else 1
        each.set_xlabel(literal(x) if i + columns >= len(axes) else "")
        each.set_ylabel(literal(y) if i % columns == 0 else "")


def legend(figure: Figure, entries: Mapping[str, Mapping[str, Any]]) -> None:
    """A key under the panels, from each entry's keywords for a line. The figure grows to fit it."""
    width, height = figure.get_size_inches()
    room = int(width * _CHARACTERS_AN_INCH)
    longest = min(max(map(len, entries)), room - 8)
    rows = math.ceil(len(entries) / max(1, room // (longest + 6)))
    names = [literal(name, longest) for name in entries]
    figure.set_size_inches(width, height + 0.19 * (rows + sum(name.count("\n") for name in names)))
    key = figure.legend(
        [Line2D([], [], **keywords) for keywords in entries.values()],
        # Before version 3.10, Matplotlib drops an entry whose name begins with an underscore.
        [f" {name}" for name in names],
        loc="outside lower center",
        ncols=math.ceil(len(entries) / rows),
        handlelength=3,
    )
    for text, name in zip(key.get_texts(), names, strict=True):
        text.set_text(name)


def tick_label(name: str) -> str:
    """In at most two lines."""
    return literal(name, max(LONGEST_LABEL, len(name) // 2 + 8))


def label_room(names: Sequence[str]) -> float:
    """The inches that the longest of these tick labels takes."""
    lines = (line for name in names for line in tick_label(name).split("\n"))
    return 0.2 + max(map(len, lines)) / (_CHARACTERS_AN_INCH + 1.5)
