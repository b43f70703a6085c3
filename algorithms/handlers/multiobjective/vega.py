import numpy as np

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, below
from feasilab.algorithms.kernels.ranks import places_in_turn, stable_order
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit_in_place


class Vega(Handler):
    """m + 1 judges: one goes by the objective, and each of the others by its own constraint.

    Ties on a constraint go to the point that violates fewer, and then to the lower objective.
    A duel draws its judge at random. For a whole order, the judges pick in turn.

    - From a source that we read: The m + 1 groups and their rules.
    - Our own choice: A judge drawn for each duel, and judges in turn for a whole order.
    """

    source = "Coello 2000; Parmee and Purchase 1994; Tessema 2006, §3.6"

    def keys(self, population: Population) -> Vector:
        f, v = population.objective, population.violations
        ties = np.lexsort((f, np.count_nonzero(v, axis=1)))
        by_constraint = ties[v[ties].T.argsort(kind="stable")]
        return places_in_turn(np.vstack((stable_order(f), by_constraint)))

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        f, v = population.objective, population.violations
        return self._duels(f[first], v[first], f[second], v[second])

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return self._duels(
            trials.objective, trials.violations, parents.objective, parents.violations
        )

    def _duels(self, f: Vector, v: Matrix, rival_f: Vector, rival_v: Matrix) -> Mask:
        wins = np.empty(len(f), np.bool_)
        _judge(f, v, rival_f, rival_v, self.search.state, wins)
        return wins


@jit_in_place
def _judge(
    f: Vector, v: Matrix, rival_f: Vector, rival_v: Matrix, state: State, wins: Mask
) -> None:
    m = v.shape[1]
    for i in range(len(wins)):
        j = below(state, m + 1)
        lead = rival_v[i, j] - v[i, j] if j < m else 0.0
        if j < m and lead == 0:
            for k in range(m):
                lead += int(rival_v[i, k] > 0) - int(v[i, k] > 0)
        wins[i] = lead > 0 if lead else f[i] <= rival_f[i]
