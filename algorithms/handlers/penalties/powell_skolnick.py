import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.penalties.static import StaticPenalty, Weights
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.penalties import capped
from feasilab.problems.arrays import Vector
from feasilab.problems.jit import jit


class PowellSkolnick(StaticPenalty):
    """A static penalty, shifted so that the best infeasible point follows the worst feasible."""

    source = "Powell and Skolnick 1993, as in Deb 2000, §3"

    weight: Weights = Field(
        1.0, description="The weight R, or a list with one for each inequality, then equality."
    )

    # The shift depends on the whole population, so the penalty's short cut does not hold.
    accepts = Handler.accepts

    def keys(self, population: Population) -> Vector:
        keys = self.penalised(population)
        _shift_infeasible(population.violation, keys)
        return keys


@jit
def _shift_infeasible(violation: Vector, keys: Vector) -> None:
    worst_feasible, best_infeasible = -np.inf, np.inf
    for i in range(len(keys)):
        if violation[i] == 0:
            worst_feasible = max(worst_feasible, keys[i])
        else:
            best_infeasible = min(best_infeasible, keys[i])
    if worst_feasible > -np.inf:
        # The text makes the two equal. One float apart, the feasible point wins their duel.
        floor = np.nextafter(worst_feasible, np.inf)
        for i in range(len(keys)):
            if violation[i] > 0:
                keys[i] = capped(floor + (keys[i] - best_infeasible))
