"""Asking the constraints where points lie, from Python or from compiled code."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from feasilab.algorithms.interface.compiled import DirectProbe, probe_directly
from feasilab.algorithms.interface.search import Search
from feasilab.problems.arrays import Mask, Matrix
from feasilab.problems.jit import jit, jit_in_place, jitable

Probe = Callable[[Matrix], Matrix] | DirectProbe


def prober(search: Search) -> Probe:
    def through_python(points: Matrix) -> Matrix:
        return _as_inequalities(*search.probe(points), search.tolerance)

    return search._direct_probe() or through_python


def ask(probe: Probe, points: Matrix) -> Matrix:
    """A row of values for each point, which is feasible if all of them are at most 0."""
    return _ask_directly(probe, points) if isinstance(probe, DirectProbe) else probe(points)


@overload(ask)  # type: ignore[untyped-decorator]
def _ask_in_a_kernel(probe, points) -> Any:  # type: ignore[no-untyped-def]
    return lambda probe, points: _ask_directly(probe, points)


def are_feasible(probe: Probe, points: Matrix) -> Mask:
    failed = np.empty(len(points), np.bool_)
    mark_infeasible(ask(probe, points), failed)
    return ~failed


@jit_in_place
def mark_infeasible(values: Matrix, failed: Mask) -> int:
    """Mark the rows with a value above 0 or NaN, and count them."""
    count = 0
    for i in range(len(values)):
        fails = False
        for j in range(values.shape[1]):
            fails |= not values[i, j] <= 0
        failed[i] = fails
        count += fails
    return count


@jit
def _ask_directly(probe: DirectProbe, points: Matrix) -> Matrix:
    g, h = probe_directly(probe, points)
    return _as_inequalities(g, h, probe.tolerance)


@jitable
def _as_inequalities(g: Matrix, h: Matrix, tolerance: float) -> Matrix:
    """g, then h − tolerance and −h − tolerance for each equality."""
    if not h.shape[1]:
        return g
    values = np.empty((len(g), g.shape[1] + 2 * h.shape[1]))
    _fill_inequalities(g, h, tolerance, values)
    return values


@jit_in_place
def _fill_inequalities(g: Matrix, h: Matrix, tolerance: float, values: Matrix) -> None:
    first = g.shape[1]
    for i in range(len(values)):
        for j in range(first):
            values[i, j] = g[i, j]
        for j in range(h.shape[1]):
            values[i, first + 2 * j] = h[i, j] - tolerance
            values[i, first + 2 * j + 1] = -h[i, j] - tolerance
