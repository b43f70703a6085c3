"""What a page is made of, apart from tables."""

import base64
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from matplotlib.figure import Figure

from feasilab.service.report.plots import drawing, style
from feasilab.service.report.plots.grid import Grid
from feasilab.service.report.plots.quick_grid import quick_figure
from feasilab.service.tables.table import Table


@dataclass(frozen=True)
class Picture:
    caption: str
    address: str


@dataclass(frozen=True)
class Explorer:
    """A picture of designs, in which pointing at one shows it."""

    caption: str
    address: str
    size: tuple[float, float]
    designs: Sequence[tuple[str, str]]
    """For each, an SVG path through its places in the picture, and the text of its card."""
    first: int
    """The design that is shown until another is pointed at."""
    has_lines: bool


@dataclass(frozen=True)
class Prose:
    """A name between backticks is set apart."""

    sentences: Sequence[str]
    is_list: bool = False


@dataclass(frozen=True)
class Code:
    code: str


@dataclass(frozen=True)
class Folded:
    """A table that opens on a click."""

    folded: Table


@dataclass(frozen=True)
class References:
    cited: Sequence[tuple[str, str]]
    """Each publication, and what it is cited for."""


Part = Table | Picture | Explorer | Prose | Code | Folded | References


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]

    @property
    def anchor(self) -> str:
        return quote(self.title.lower().replace(" ", "-"), safe="")


def pieces(sentence: str) -> list[str]:
    """Its plain text and its names between backticks, in turn.

    A backtick in a user's word, as in "Welch`s", neither opens nor closes one.
    """
    return re.split(r"(?<![^\s(])`([^\s`][^`]*)(?<!\s)`(?!\w)", sentence)


def drawn(draw: Callable[[], Figure | Grid], caption: str) -> Iterator[Picture]:
    """Nothing, if there is nothing to draw."""
    try:
        with drawing.styled([]):
            plot = draw()
            address = address_of(quick_figure(plot) if isinstance(plot, Grid) else plot)
    except style.NothingToDraw:
        return
    yield Picture(caption, address)


def address_of(figure: Figure) -> str:
    """A URL that holds the picture itself."""
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.to_bytes(figure, 'svg')).decode()}"
