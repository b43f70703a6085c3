import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.relative import Relative
from feasilab.algorithms.kernels.ranks import order_of, places_in_turn
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


class Segregated(Relative):
    """Two rankings, under a heavy and a light penalty, from which points are taken in turn.

    - From a source that we read: Two weights, each with its own ranking.
    - Recalled, and not checked: The lists take turns.
    - Our own choice: The weights. The engine decides if parents compete with children.
    """

    source = "Le Riche et al. 1995; Koziel and Michalewicz 1999, §2.2"

    light_weight: float = Field(1.0, ge=0, description="w₁ in the ranking by f + w₁·violation.")
    heavy_weight: float = Field(1e6, ge=0, description="w₂ in the other, which has the first turn.")

    def keys_of(self, f: Vector, violation: Vector, v: Matrix) -> Vector:
        return _places(f, violation, self.heavy_weight, self.light_weight)


@jit
def _places(f: Vector, violation: Vector, heavy: float, light: float) -> Vector:
    orders = np.empty((2, len(f)), np.int64)
    for turn, weight in enumerate((heavy, light)):
        for place, row in enumerate(order_of(f + weight * violation)):
            orders[turn, place] = row
    return places_in_turn(orders)
