import math

import numpy as np

from feasilab.algorithms.handlers.base import Handler
from feasilab.algorithms.operators.penalties import capped, infeasibility
from feasilab.algorithms.population import Population
from feasilab.problems.arrays import Vector
from feasilab.problems.jit import jit

_FULL_GROWTH = math.exp(2) - 1


class FarmaniWright(Handler):
    """Two penalties that lift the worst infeasible point to the best, then to the highest."""

    source = "Farmani and Wright 2003"

    def keys(self, population: Population) -> Vector:
        keys = np.empty(len(population))
        _fill_keys(population.objective, infeasibility(population), keys)
        return keys


@jit
def _landmarks(f: Vector, iota: Vector) -> tuple[int, int, int]:
    """The rows of the best point B, the worst infeasible point W and the highest point H."""
    best = worst = highest = 0
    for i in range(len(f)):
        if iota[i] < iota[best] or (iota[i] == iota[best] and f[i] < f[best]):
            best = i
        if iota[i] > iota[worst] or (iota[i] == iota[worst] and f[i] > f[worst]):
            worst = i
        if f[i] > f[highest]:
            highest = i
    # Any point below B has the first claim to be W. Among those, ties go to the lower objective.
    for i in range(len(f)):
        further = iota[i] > iota[worst] or (iota[i] == iota[worst] and f[i] < f[worst])
        if f[i] < f[best] and (further or f[worst] >= f[best]):
            worst = i
    return best, worst, highest


@jit
def _fill_keys(f: Vector, iota: Vector, keys: Vector) -> None:
    best, worst, highest = _landmarks(f, iota)
    lifted_worst = max(f[worst], f[best])
    rise = f[highest] - lifted_worst
    for i in range(len(f)):
        keys[i] = f[i]
        if iota[i] == iota[best]:
            continue
        r = (iota[i] - iota[best]) / (iota[worst] - iota[best])
        key = f[i] + r * (lifted_worst - f[worst]) if i != worst else lifted_worst
        # γ·|key|, where γ = rise / |lifted_worst|. The sizes keep it a penalty below zero.
        scale = rise * abs(key / lifted_worst) if lifted_worst != 0 else rise
        if scale > 0:
            key += scale * (math.exp(2 * r) - 1) / _FULL_GROWTH
        # W ties with B or H by design. One float more lets the less infeasible point win.
        keys[i] = capped(np.nextafter(key, np.inf))
