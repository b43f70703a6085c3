"""Ticks for a logarithmic axis: at least two labels, however little or much it spans."""

import math
from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, LogLocator, MaxNLocator, NullLocator

# Matplotlib takes 10 ms to parse each formula.
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def log_ticks(axis: Axis, most: int = 6, in_decades: bool = True) -> None:
    """They follow the axis if its limits change. Minor ones would take most of the time to draw.

    Unless `in_decades`, an axis of up to two decades also has 2 and 5 times each power of ten.
    """
    axis.set_major_locator(_RoundValues(most, in_decades))
    axis.set_major_formatter(_Labels())
    axis.set_minor_locator(NullLocator())


def log_labels(low: float, high: float, most: int) -> dict[float, str]:
    """The same ticks with no axis, by their places."""
    values = list(_RoundValues(most, in_decades=True).tick_values(low, high))
    return dict(zip(values, _Labels().format_ticks(values), strict=True))


class _RoundValues(Locator):
    """Powers of ten; failing two of those, 1, 2 and 5 times them; failing that, equal steps."""

    def __init__(self, most: int, in_decades: bool) -> None:
        self._most, self._in_decades = most, in_decades

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        first, last = math.ceil(math.log10(vmin)), math.floor(math.log10(vmax))
        if last > first and (self._in_decades or vmax > 200 * vmin):
            stride = math.ceil((last - first + 1) / (self._most - 1))
            # Multiples of the stride, so that 1 is among them, unless that leaves only one.
            powers = [k for k in range(first, last + 1) if k % stride == 0]
            return [10.0**k for k in (powers if len(powers) > 1 else (first, last))]
        near = [float(f"{digit}e{k}") for k in range(first - 1, last + 1) for digit in (1, 2, 5)]
        if len(inside := [each for each in near if vmin <= each <= vmax]) > 1:
            return inside[:: 1 + (len(inside) > self._most)]
        steps = MaxNLocator(3, steps=[1, 2, 5, 10], min_n_ticks=2).tick_values(vmin, vmax)
        inside = [float(each) for each in steps if vmin <= each <= vmax]
        return inside if len(inside) > 1 else [vmin, vmax]

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """The limits for data that are all one value, or not all positive."""
        usual = LogLocator()
        usual.set_axis(self.axis)
        return usual.nonsingular(v0, v1)


class _Labels(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}"

    def format_ticks(self, values: list[float]) -> list[str]:
        powers = [round(math.log10(each)) for each in values]
        if all(each == 10.0**k for each, k in zip(values, powers, strict=True)):
            return [power_of_ten(k) for k in powers]
        # Enough digits that rounding moves no label by a visible share of the axis.
        share = (max(values) - min(values)) / max(values) or 1
        digits = min(max(4 - math.floor(math.log10(share)), 5), 17)
        return [f"{each:.{digits}g}" for each in values]
