"""How far made parts lie from the chosen values, and how surely the limits must hold for them."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.errors import InputError
from feasilab.problems.variables.box import Box, finite, position

Given = Mapping[str, float | str] | Mapping[int, float | str] | float | str
"""By variable, or one value for each that has neither steps nor choices."""
MOST_RELIABLE = 1 - 1e-12
_PERCENT = re.compile(r"\s*(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*%\s*", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Scatter:
    """Normal and independent. A variable's standard deviation is `absolute` + `relative` × |x|."""

    absolute: Vector
    relative: Vector

    @classmethod
    def read(cls, given: Given | None, box: Box) -> "Scatter | None":
        """A value is a number in the variable's units, or such as "1%". None if all are 0."""
        names = box.variables
        if given is None:
            return None
        if isinstance(given, Mapping):
            own = {position("variable", k, names, len(names)): v for k, v in given.items()}
        elif np.ndim(given):
            raise InputError('give scatter by variable, as in {"d": 0.05}, or as one such as "1%".')
        else:
            own = dict.fromkeys(set(range(len(names))) - {*box.grids, *box.choices}, given)
        sizes = np.zeros((2, len(names)))
        for j, value in own.items():
            if j in box.texts:
                raise InputError(f"{names[j]} is a choice of texts, so it cannot scatter.")
            sizes[:, j] = _deviation(names[j], value)
        return cls(*sizes) if sizes.any() else None

    @property
    def columns(self) -> Indices:
        """The variables that scatter."""
        return np.flatnonzero(self.absolute + self.relative)

    def deviations(self, points: Matrix) -> Matrix:
        return self.absolute + self.relative * np.abs(points)


def marked(box: Box, scatter: Scatter | None) -> Box:
    return replace(box, scattered=tuple(scatter.columns.tolist())) if scatter else box


def read_reliability(given: Any, scatter: Scatter | None) -> float | None:
    if given is None:
        return None
    given = _unquoted(given)
    share = _share(given) if isinstance(given, str) else finite("reliability", given)
    if not 0.5 <= share <= MOST_RELIABLE:
        raise InputError(
            f'reliability is a probability from 0.5 to below 1, such as 0.999 or "99.9%", '
            f"not {given!r}."
        )
    if scatter is None:
        raise InputError(
            "reliability needs a variable that scatters. Give one a scatter, such as 0.05 or "
            '"1%". For outputs that differ from call to call, set noisy instead.'
        )
    return share


def _deviation(name: str, given: Any) -> tuple[float, float]:
    what, given = f"the scatter of {name}", _unquoted(given)
    if isinstance(given, str):
        if not math.isfinite(share := _share(given)):
            raise InputError(f'{what} must be a number, or a share such as "1%", not "{given}".')
        return 0.0, share
    if (value := finite(what, given)) < 0:
        raise InputError(f"{what} is a standard deviation, so it cannot be {value:g}.")
    return value, 0.0


def _unquoted(given: Any) -> Any:
    """A study file may give any number as text."""
    with suppress(ValueError):
        return float(given) if isinstance(given, str) else given
    return given


def _share(text: str) -> float:
    """NaN for all but a percentage."""
    found = _PERCENT.fullmatch(text)
    return float(f"{float(found[1] + (found[2] or '')) / 100:.15g}") if found else math.nan
