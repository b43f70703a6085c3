"""The ranges of settings to search, read and checked against the settings' declarations."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

import numpy as np

from feasilab.algorithms.interface.component import spell
from feasilab.algorithms.methods.method import Method
from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError
from feasilab.service.studies import lists
from feasilab.service.studies.endings import unknown_setting

DIGITS = 3
"""A real value is rounded to a thousandth of its range, or on a log scale of itself."""
MOST_CHOICES = 1000
_INTERVAL = re.compile(r"([^:]+?)(?<!\.)\.\.(?!\.)([^:]+?)(:\s*log)?")
_MISTYPED = re.compile(r"([\d.]+) *[-–:…] *([\d.]+)")
_NOT_TUNED = {
    "tolerance": "it says what counts as feasible, so the loosest would win",
    "generations": "it is the budget, so the longest would win",
}


@dataclass(frozen=True)
class Interval:
    lower: float
    upper: float
    is_whole: bool
    is_log: bool

    def __str__(self) -> str:
        return f"{spell(self.lower)}..{spell(self.upper)}" + ":log" * self.is_log

    @property
    def extremes(self) -> tuple[Any, ...]:
        return self.lower, self.upper

    def value_at(self, coordinate: float) -> Any:
        """Rounded, so that a label is short enough to type."""
        if self.is_whole:
            return min(max(round(coordinate), self.lower), self.upper)
        span = self.upper - self.lower
        size = min(coordinate, span) if self.is_log else span
        rounded = round(float(coordinate), DIGITS - math.ceil(math.log10(size)))
        return min(max(rounded, self.lower), self.upper) + 0.0

    def shares(self, values: Sequence[float]) -> Vector:
        """How far along the interval each value lies, on its scale."""
        scaled = np.array([self.lower, self.upper, *values], float)
        scaled = np.log(scaled) if self.is_log else scaled
        return (scaled[2:] - scaled[0]) / (scaled[1] - scaled[0])

    def value_at_share(self, share: float) -> Any:
        """The inverse of `shares`. A share beyond an end gives that end."""
        share, lower, upper = min(max(share, 0.0), 1.0), self.lower, self.upper
        if self.is_log:
            return self.value_at(lower ** (1 - share) * upper**share)
        return self.value_at(lower + share * (upper - lower))

    def coordinate_of(self, value: Any) -> float | None:
        return value if _is_number(value) and self.lower <= value <= self.upper else None


@dataclass(frozen=True)
class Choices:
    values: tuple[Any, ...]

    def __str__(self) -> str:
        return ",".join(map(spell, self.values))

    @property
    def extremes(self) -> tuple[Any, ...]:
        return self.values

    @property
    def is_ordered(self) -> bool:
        return all(map(_is_number, self.values))

    def value_at(self, coordinate: float) -> Any:
        return self.values[round(coordinate)]

    def coordinate_of(self, value: Any) -> float | None:
        return self.values.index(value) if value in self.values else None


Range = Interval | Choices


def read_ranges(given: Any, method: Method) -> dict[str, Range]:
    """From texts such as "pf=0.2..0.6", or from a mapping. They come in the order of their names.

    In a mapping, (lower, upper) or (lower, upper, "log") is an interval, and a list has choices.
    """
    if not given:
        raise InputError(
            f"name a setting to tune, as in pf=0.2..0.6. `feasilab methods {method.name}` lists "
            "them."
        )
    found: dict[str, Range] = {}
    for name, values in given.items() if isinstance(given, Mapping) else _of_texts(given):
        if name in found:
            raise InputError(f"{name} has two ranges. Give one.")
        if name not in method.fields:
            raise unknown_setting(str(name), method.fields)
        if name in _NOT_TUNED:
            raise InputError(f"{name} cannot be tuned: {_NOT_TUNED[name]}.")
        found[name] = _range(method, name, values)
    return dict(sorted(found.items()))


def _of_texts(given: Any) -> list[tuple[str, Any]]:
    pairs: list[tuple[str, Any]] = []
    for text in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(text, str):
            raise InputError(f'expected a text such as "pf=0.2..0.6", or a dict, not {text!r}.')
        if text.strip().isidentifier():
            pairs.append((text.strip(), None))
        else:
            pairs += _assignments(text).items()
    return pairs


def _assignments(text: str) -> dict[str, list[Any]]:
    if not re.fullmatch(r"\s*\w+\s*=\s*[^\s,].*", text):
        raise InputError(f'"{text}" should be NAME=LOW..HIGH or NAME=A,B, as in pf=0.2..0.6.')
    return lists.assignments([text])


def _range(method: Method, name: str, given: Any) -> Range:
    if given is None:
        return _declared(method, name)
    if isinstance(given, str):
        given = _assignments(f"{name}={given}")[name]
    if isinstance(given, tuple) and given[2:] in ((), ("log",)) and _are_ends(given[:2]):
        return _interval(method, name, given[0], given[1], is_log=len(given) == 3)
    given = given.tolist() if hasattr(given, "tolist") else given
    is_many = isinstance(given, list | tuple | range | set)
    values = list(islice(given, MOST_CHOICES + 1)) if is_many else [given]
    if len(values) > MOST_CHOICES:
        raise InputError(f"{name} lists more than {MOST_CHOICES:,} values. Give an interval.")
    if texts := [each for each in values if isinstance(each, str) and ".." in each]:
        if len(values) > 1 or not (parts := _INTERVAL.fullmatch(texts[0])):
            raise InputError(
                f"{name}={','.join(map(spell, values))} should be one interval, as in 0.2..0.6 or "
                "1..1e6:log, or a list of values."
            )
        lower, upper = (part.strip().replace("−", "-") for part in parts.group(1, 2))
        return _interval(method, name, lower, upper, is_log=bool(parts[3]))
    if len(values) == 1 and (ends := _MISTYPED.fullmatch(str(values[0]))):
        raise InputError(f"write {name}={values[0]} as {name}={ends[1]}..{ends[2]}.")
    return _choices(method, name, values)


def _interval(method: Method, name: str, lower: Any, upper: Any, is_log: bool) -> Interval:
    kinds = _kinds(method.fields[name].annotation)
    if float not in kinds and int not in kinds:
        raise InputError(
            f"{name} is not a number, so it has no interval. List its values, with commas."
        )
    try:
        ends = [float(lower), float(upper)]
    except (ValueError, OverflowError):
        raise InputError(f"{name}={lower}..{upper}: both ends should be numbers.") from None
    low, high = (_checked(method, name, end) for end in ends)
    interval = Interval(low, high, float not in kinds, is_log)
    if low == high:
        raise _one_value(name, low)
    if low > high:
        raise InputError(f"{name}={interval} runs backward. Put the lower end first.")
    if is_log and low <= 0:
        raise InputError(f"{name}={interval}: a log scale must begin above 0.")
    if not math.isfinite(high - low):
        raise InputError(f"{name}={interval} is too wide to search.")
    return interval


def _choices(method: Method, name: str, given: list[Any]) -> Choices:
    checked = [_checked(method, name, each) for each in given]
    values = list({spell(each): each for each in checked}.values())
    if len(values) < 2:
        raise _one_value(name, values[0] if values else "VALUE")
    return Choices(tuple(sorted(values, key=None if all(map(_is_number, values)) else spell)))


def _declared(method: Method, name: str) -> Range:
    """All that a switch or a choice allows."""
    field = method.fields[name]
    kinds = [kind for kind in _kinds(field.annotation) if kind is not NoneType]
    if kinds == [bool]:
        return _choices(method, name, [False, True])
    if all(get_origin(kind) is Literal for kind in kinds):
        return _choices(method, name, [word for kind in kinds for word in get_args(kind)])
    raise InputError(f"{name} needs its range, as in {name}=LOW..HIGH or {name}=A,B.")


def _kinds(annotation: Any) -> list[Any]:
    """The members of a union, without their rules."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return _kinds(get_args(annotation)[0])
    if origin in (None, Literal, list, tuple):
        return [annotation]
    return [kind for member in get_args(annotation) for kind in _kinds(member)]


def _checked(method: Method, name: str, value: Any) -> Any:
    if isinstance(value, str) and value == "none":
        value = None if NoneType in _kinds(method.fields[name].annotation) else value
    return Method.named(method.name, {name: value}).settings[name]


def _one_value(name: str, value: Any) -> InputError:
    return InputError(
        f"{name} needs two values or more, as in {name}=LOW..HIGH. To fix it, write "
        f"--set {name}={spell(value)}."
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _are_ends(values: tuple[Any, ...]) -> bool:
    return len(values) == 2 and all(map(_is_number, values))
