"""What a page is made of, apart from tables."""

import base64
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from matplotlib.figure import Figure

from feasilab.service.report.plots import drawing, style
from feasilab.service.tables.table import Table


@dataclass(frozen=True)
class Picture:
    caption: str
    address: str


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


Part = Table | Picture | Prose | Code | Folded | References


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]

    @property
    def anchor(self) -> str:
        return quote(self.title.lower().replace(" ", "-"), safe="")


def drawn(draw: Callable[[], Figure], caption: str) -> Iterator[Picture]:
    """Nothing, if there is nothing to draw."""
    try:
        with drawing.styled([]):
            picture = drawing.to_bytes(draw(), "svg")
    except style.NothingToDraw:
        return
    yield Picture(caption, f"data:image/svg+xml;base64,{base64.b64encode(picture).decode()}")
