"""A problem's variables: their names, bounds and steps, checked."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError, unknown

MAX_VARIABLES = 10_000

Steps = Mapping[Any, float] | Sequence[float] | Vector


class Box(NamedTuple):
    variables: tuple[str, ...]
    lower: Vector
    upper: Vector
    steps: Vector


def make_box(
    bounds: Any,
    variables: Sequence[str] | None,
    integer: Iterable[int | str],
    steps: Steps | None,
) -> Box:
    """`bounds` is a list of (lower, upper), a dict of them by name, or SciPy's `Bounds`."""
    if isinstance(bounds, Mapping):
        variables, bounds = list(bounds), list(bounds.values())
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = _pairs(bounds)
    if variables is None:
        variables = [f"x{number}" for number in range(1, len(pairs) + 1)]
    names = distinct_names("variables", variables)
    if len(names) != len(pairs):
        raise InputError(f"there are {len(pairs)} bounds but {len(names)} names in variables.")

    widths = _steps(steps, names)
    whole = {position("variable", key, names, len(names)) for key in integer}
    rows = [
        _range(names[j], lower, upper, widths.get(j, 0.0), j in whole)
        for j, (lower, upper) in enumerate(pairs.tolist())
    ]
    return Box(names, *(np.array(column, dtype=np.float64) for column in zip(*rows, strict=True)))


def distinct_names(argument: str, names: Sequence[str]) -> tuple[str, ...]:
    if isinstance(names, str) or not all(isinstance(name, str) and name for name in names):
        raise InputError(f"{argument} must be a list of names, not {names!r}.")
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f'the name "{name}" stands {count} times in {argument}.')
    return tuple(names)


def position(kind: str, key: object, names: Sequence[str], count: float) -> int:
    """Where a variable or constraint stands, given its name or its index."""
    if isinstance(key, str):
        if key not in names:
            raise unknown(kind, key, names)
        return names.index(key)
    if isinstance(key, bool) or not isinstance(key, Integral) or not 0 <= int(key) < count:
        raise InputError(f"{key!r} is no {kind}: give its name, or its index counted from 0.")
    return int(key)


def finite(what: str, value: Any) -> float:
    try:
        if math.isfinite(value) and not isinstance(value, bool):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{what} must be a finite number, not {value!r}.")


def _pairs(bounds: Any) -> Vector:
    try:
        pairs = np.array(bounds, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise InputError("bounds must hold one (lower, upper) pair for each variable.")
    if len(pairs) > MAX_VARIABLES:
        raise InputError(f"there are {len(pairs):,} variables; the limit is {MAX_VARIABLES:,}.")
    return pairs


def _steps(steps: Steps | None, names: tuple[str, ...]) -> dict[int, float]:
    if steps is None:
        return {}
    if not isinstance(steps, Mapping):
        if np.shape(steps) != (len(names),):
            raise InputError("steps must be a dict by variable, or hold a number for each one.")
        steps = dict(enumerate(steps))
    return {
        position("variable", key, names, len(names)): finite(f"the step of {key}", step)
        for key, step in steps.items()
    }


def _range(
    name: str, lower: float, upper: float, step: float, whole: bool
) -> tuple[float, float, float]:
    """The bounds, drawn in to the first and the last value that the variable can take."""
    given = f"[{lower:g}, {upper:g}]"
    if not math.isfinite(upper - lower):
        raise InputError(f"the bounds of {name} must be finite, not {given}.")
    if lower > upper:
        raise InputError(f"the bounds of {name} are reversed: {given}. Put the lower one first.")
    if step < 0 or (whole and not step.is_integer()):
        kind = "a positive whole number" if whole else "positive"
        raise InputError(f"the step of {name} must be {kind}, not {step:g}.")
    if whole:
        lower, upper, step = math.ceil(lower), math.floor(upper), step or 1.0
        if lower > upper:
            raise InputError(f"{name} is an integer, but no whole number lies in {given}.")
    if step:
        count = (upper - lower) / step
        if count > 2**53:
            raise InputError(f"the step of {name}, {step:g}, is too fine for the range {given}.")
        # In binary (0.3 - 0.1) / 0.1 falls just short of 2, yet 0.3 is meant to be a step.
        upper = min(upper, lower + math.floor(count + 1e-9) * step)
    return lower, upper, step
