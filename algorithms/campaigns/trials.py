"""A trial: settings that somebody tries, and what came of them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from feasilab.problems.variables.box import Value

Status = Literal["pending", "told", "failed", "abandoned"]
DIGITS = 12
"""Numbers that agree in so many digits are the same. A spreadsheet keeps only 15."""
MOST_NAMED = 8


@dataclass(frozen=True, kw_only=True)
class Trial:
    """Settings and values go by name, so a trial outlasts any edit of its problem."""

    number: int
    status: Status = "pending"
    settings: Mapping[str, Value]
    proposed: Mapping[str, Value] | None = None
    """None for a trial of the user's own choosing."""
    values: Mapping[str, float] = field(default_factory=dict)
    """The outputs that are known. A pending trial may have some."""
    note: str | None = None
    revision: str = ""
    """The model's, when the trial was told."""
    turn: int | None = None
    """Its place in the order in which trials were told or failed."""
    replaced: tuple["Trial", ...] = ()
    """What it was before each correction."""

    @property
    def is_spent(self) -> bool:
        """Whether it was carried out, and so counts against the budget."""
        return self.status in ("told", "failed")


def are_same(one: Value | None, other: Value | None) -> bool:
    if isinstance(one, float | int) and isinstance(other, float | int):
        return math.isclose(one, other, rel_tol=10.0**-DIGITS)
    return one == other


def point_key(settings: Mapping[str, Value], variables: Iterable[str]) -> tuple[str | None, ...]:
    """The same for settings that are the same."""
    return tuple(spelt(settings[name]) if name in settings else None for name in variables)


def spelt(value: Value) -> str:
    return value if isinstance(value, str) else f"{value + 0.0:.{DIGITS}g}"


def in_words(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{name} = {spelt(value)}" for name, value in values.items())


def named(numbers: Iterable[int]) -> str:
    """Such as "trials 1 to 4, 7 and 9"."""
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and spans[-1][-1] == number - 1:
            spans[-1].append(number)
        else:
            spans.append([number])
    parts = [[f"{s[0]} to {s[-1]}"] if len(s) > 2 else [*map(str, s)] for s in spans[:MOST_NAMED]]
    words = [word for part in parts for word in part]
    if rest := sum(map(len, spans[MOST_NAMED:])):
        words.append(f"{rest:,} more")
    listed = " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
    return f"trial{'s' * (sum(map(len, spans)) > 1)} {listed}"
