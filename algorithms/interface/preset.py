"""A method with a name of its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Preset:
    """A named method: an engine and a handler, with a publication's settings and budget."""

    name: str
    engine: str
    handler: str
    budget: int
    source: str = ""
    summary: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
