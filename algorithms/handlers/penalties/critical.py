import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import MAX_WEIGHT
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.ranks import order_of
from feasilab.algorithms.operators.penalties import capped
from feasilab.problems.arrays import Mask, Vector
from feasilab.problems.jit import jit


class CriticalPenalty(Handler):
    """f + r·Σ v², with r set so that the penalty decides a given share of neighbouring pairs.

    - From a source that we read: The critical value of a pair.
    - Our own choice: The 0.55 quantile, each generation.
    """

    source = "Runarsson and Yao 2002, §2, eq. 1.8"

    penalty_share: float = Field(
        0.55, ge=0, le=1, description="r is this quantile of the neighbours' critical values."
    )

    def prepare(self) -> None:
        self.r = MAX_WEIGHT

    def keys(self, population: Population) -> Vector:
        return _keys(population.objective, population.squared_violation, self.r)

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return self.keys(trials) <= self.keys(parents)

    def adapt(self, population: Population) -> None:
        f, phi = population.objective, population.squared_violation
        self.r = min(_next_r(f, phi, self.r, self.penalty_share), MAX_WEIGHT)


@jit
def _keys(f: Vector, phi: Vector, r: float) -> Vector:
    keys = np.empty(len(f))
    for i in range(len(f)):
        keys[i] = capped(f[i] + r * phi[i])
    return keys


@jit
def _next_r(f: Vector, phi: Vector, r: float, share: float) -> float:
    """A quantile of the weights at which two neighbours under r would tie. With none, r."""
    order, critical, count = order_of(_keys(f, phi, r)), np.empty(len(f)), 0
    for k in range(len(order) - 1):
        a, b = order[k], order[k + 1]
        critical[count] = (f[b] - f[a]) / (phi[a] - phi[b])
        count += 0 < critical[count] < np.inf
    if not count:
        return r
    rising, place = order_of(critical[:count]), share * (count - 1)
    low, high = critical[rising[int(place)]], critical[rising[min(int(place) + 1, count - 1)]]
    return low + (place - int(place)) * (high - low)
