"""How our own compiled engines and handlers evaluate points without returning to Python.

Both ways exist only for a compiled problem that needs no stage between the gate and its kernel.
They are no part of the interface for plugins.
"""

from typing import NamedTuple

import numpy as np

from feasilab.algorithms.interface.population import measure
from feasilab.algorithms.interface.space import confine_into
from feasilab.algorithms.kernels.feasibility_order import first_best
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.evaluators.addresses import call
from feasilab.problems.jit import jit, jit_in_place

EVALUATIONS, BROKEN, LAST_GAIN = range(3)
"""The places in `CompiledLoop.counts`."""


class CompiledLoop(NamedTuple):
    """A stand-in for the gate during many generations. An engine only passes it to `admit`.

    Most batches just add to the count, and perhaps improve the best point. A batch that is due on
    the curve, or that reaches a target, ends the loop and goes to the gate itself.
    """

    address: int
    """The address of the problem's kernel."""
    sign: float
    tolerance: float
    reference: float
    target: float
    """The loop ends at a feasible point with f − `reference` ≤ `target`."""
    room: int
    """The loop admits fewer evaluations than this. One further batch is within the budget."""
    counts: Indices
    """The evaluations admitted, the broken ones among them, and which last changed `best`, or 0."""
    best: Vector
    """The best point's objective and violation, and then its x, g and h."""


class LoopCounts:
    """A run's counts while a loop is open, for a handler that is called between its batches."""

    def __init__(self, loop: CompiledLoop, evaluations: int, broken: int) -> None:
        self._in_loop, self._evaluations, self._broken = loop.counts.item, evaluations, broken

    @property
    def evaluations(self) -> int:
        return self._evaluations + self._in_loop(EVALUATIONS)

    @property
    def broken(self) -> int:
        return self._broken + self._in_loop(BROKEN)


@jit_in_place
def admit(
    loop: CompiledLoop, x: Matrix, f: Vector, violation: Vector, g: Matrix, h: Matrix
) -> bool:
    """Evaluate points that lie in the box. If this returns False, the loop must end with them."""
    call(loop.address, (x, f, g, h))
    if loop.sign < 0:
        for i in range(len(f)):
            f[i] = -f[i]
    counts, best = loop.counts, loop.best
    if counts[EVALUATIONS] + len(f) >= loop.room:
        return False
    broken = measure(f, g, h, loop.tolerance, violation)
    row = first_best(violation, f, best[1], best[0])
    if row >= 0:
        if violation[row] == 0 and f[row] - loop.reference <= loop.target:
            return False
        best[0], best[1], place = f[row], violation[row], 2
        counts[LAST_GAIN] = counts[EVALUATIONS] + row + 1
        for values in (x, g, h):
            for j in range(values.shape[1]):
                best[place + j] = values[row, j]
            place += values.shape[1]
    counts[EVALUATIONS] += len(f)
    counts[BROKEN] += broken
    return True


class DirectProbe(NamedTuple):
    """What `probe_directly` needs of the gate."""

    values: int
    """The address of the problem's kernel."""
    constraints: int
    """The address of its kernel for the constraints alone, or 0 if it has none."""
    inequalities: int
    equalities: int
    tolerance: float
    bounds: Matrix
    probed: Indices
    """The gate's own count of probes, as an array of one."""


@jit
def probe_directly(probe: DirectProbe, points: Matrix) -> tuple[Matrix, Matrix]:
    """`Search.probe`: g and h at the points, which are kept in the box and counted."""
    count, inside = len(points), np.empty(points.shape)
    confine_into(points, probe.bounds, inside)
    probe.probed[0] += count
    g, h = np.empty((count, probe.inequalities)), np.empty((count, probe.equalities))
    if probe.constraints:
        call(probe.constraints, (inside, g, h))
    else:
        call(probe.values, (inside, np.empty(count), g, h))
    return g, h
