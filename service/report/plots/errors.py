"""The error of a run as plots show it: on a logarithmic axis, with infeasible runs as the worst.

With several objectives the hypervolume takes its place, on a plain axis.
"""

from collections.abc import Sequence

import numpy as np

from feasilab.service.analysis import order
from feasilab.service.analysis.data import Array, Sample

HIGHEST = 1e100
"""Matplotlib overflows where it pads an axis that ends near the largest float."""


def errors(sample: Sample, origin: float | None, points: Array) -> Array:
    """From `best_f` and `violation`: at least a tie, and infinite where a point is infeasible."""
    if sample.objectives:
        return np.where(points["violation"] == 0, np.fmin(points["hypervolume"], HIGHEST), -np.inf)
    error = np.clip(sample.sign * (points["best_f"] - (origin or 0.0)), sample.tie, HIGHEST)
    return np.where(points["violation"] == 0, error, np.inf)


def quartiles(values: Array) -> Array:
    """Down each column, by the midpoint rule. NumPy's own turns infinite values into NaN."""
    ordered = np.sort(values, axis=0)
    places = np.array([0.25, 0.5, 0.75]) * (len(values) - 1)
    return ordered[np.floor(places).astype(int)] / 2 + ordered[np.ceil(places).astype(int)] / 2


def limits(values: Sequence[Array], is_plain: bool = False) -> tuple[float, float] | None:
    """For a logarithmic axis or a plain one, with some room. None if no value is finite."""
    shown = np.concatenate([np.ravel(each) for each in values] or [np.empty(0)])
    shown = shown[np.isfinite(shown)]
    if not len(shown):
        return None
    if is_plain:
        room = 0.08 * (max(np.ptp(shown), 1e-6 * abs(shown.max())) or 1)
        return shown.min() - room, shown.max() + room
    room = max((shown.max() / shown.min()) ** 0.06, 2)
    return shown.min() / room, shown.max() * room


def title(block: Sequence[Sample], of_one: str = "error") -> str:
    """For an axis."""
    return "hypervolume" if block[0].objectives else of_one


def remark(block: Sequence[Sample]) -> str:
    """What errors are measured from, where that is not a known optimum."""
    if block[0].objectives:
        return f"reference {own}" if (own := block[0].reference) and len(own.values) <= 3 else ""
    found = order.reference(block)
    unknown = block[0].best_known is None and found is not None
    return f"from the best found, {found:.7g}" if unknown else ""
