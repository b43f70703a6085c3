import math

import numpy as np

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.penalties import capped, infeasibility
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit

_FULL_GROWTH = math.exp(2) - 1


class FarmaniWright(Handler):
    """Two penalties that lift the worst infeasible point to the best, then to the highest.

    The penalties are mild, and measured from the best point. Once that is lost the population
    drifts away from the feasible region, so the best point wins every duel.
    """

    source = "Farmani and Wright 2003"

    def keys(self, population: Population) -> Vector:
        return _keys(population.objective, population.violations, len(population), False)

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        keys = _keys(population.objective, population.violations, len(population), True)
        return keys[first] <= keys[second]

    def accepts(self, trials: Population, parents: Population) -> Mask:
        """The parents alone set the penalties, which one wild trial would otherwise dilute."""
        f = np.concatenate((parents.objective, trials.objective))
        count = len(f) // 2
        keys = _keys(f, np.concatenate((parents.violations, trials.violations)), count, True)
        return keys[count:] <= keys[:count]


def _keys(f: Vector, violations: Matrix, reference: int, best_wins: bool) -> Vector:
    """Every row's fitness, under the penalties that the first `reference` rows set."""
    keys = np.empty(len(f))
    _fill_keys(f, infeasibility(violations, reference), reference, best_wins, keys)
    return keys


@jit
def _landmarks(f: Vector, iota: Vector, count: int) -> tuple[int, int, int]:
    """Among `count` rows: the best point B, the worst infeasible point W and the highest, H."""
    best = worst = highest = 0
    for i in range(count):
        if iota[i] < iota[best] or (iota[i] == iota[best] and f[i] < f[best]):
            best = i
        if iota[i] > iota[worst] or (iota[i] == iota[worst] and f[i] > f[worst]):
            worst = i
        if f[i] > f[highest]:
            highest = i
    # Any point below B has the first claim to be W. Among those, ties go to the lower objective.
    for i in range(count):
        further = iota[i] > iota[worst] or (iota[i] == iota[worst] and f[i] < f[worst])
        if f[i] < f[best] and (further or f[worst] >= f[best]):
            worst = i
    return best, worst, highest


@jit
def _fill_keys(f: Vector, iota: Vector, reference: int, best_wins: bool, keys: Vector) -> None:
    overall = _landmarks(f, iota, len(f))
    best, worst, highest = _landmarks(f, iota, reference)
    if iota[worst] == iota[best]:
        # Rows that are all equally infeasible, such as feasible parents, give no scale.
        best, worst, highest = overall
    lifted_worst = max(f[worst], f[best])
    rise = f[highest] - lifted_worst
    for i in range(len(f)):
        key = f[i]
        if iota[i] != iota[best]:
            r = (iota[i] - iota[best]) / (iota[worst] - iota[best])
            key = lifted_worst if i == worst else key + r * (lifted_worst - f[worst])
            # γ·|key|, where γ = rise / |lifted_worst|. The sizes keep it a penalty below zero.
            scale = rise * abs(key / lifted_worst) if lifted_worst != 0 else rise
            if scale > 0:
                key += scale * (math.exp(2 * r) - 1) / _FULL_GROWTH
            # W ties with B or H by design. One float more lets the less infeasible point win.
            key = capped(np.nextafter(key, np.inf))
        is_best = f[i] == f[overall[0]] and iota[i] == iota[overall[0]]
        keys[i] = -np.inf if best_wins and is_best else key
