import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.relative import Relative, Rows
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, uniform
from feasilab.algorithms.kernels.ranks import lexicographic_ranks
from feasilab.algorithms.operators.pareto import dominators
from feasilab.algorithms.operators.stochastic_sort import stochastic_places
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.jit import jit


class Comoga(Relative):
    """By objective with a chance P that follows the feasible share, else by Pareto rank.

    The rank is over the constraints' violations. Either criterion breaks the other's ties.

    - From a source that we read: Pareto ranks over the violations.
    - Recalled, and not checked: The chance P and its steps.
    - Our own choice: The stochastic sort for a whole order.
    """

    source = "Surry et al. 1995; Koziel and Michalewicz 1999, §2.4"

    feasible_target: float = Field(
        0.1, ge=0, le=1, description="P falls while a smaller share is feasible, and else rises."
    )
    chance_step: float = Field(
        0.1, ge=0, le=1, description="Share of the way to 0 or 1 that P moves in a generation."
    )

    def prepare(self) -> None:
        self.chance = 0.5

    def adapt(self, population: Population) -> None:
        feasible = len(population) - np.count_nonzero(population.violation)
        goal = 0.0 if feasible / len(population) < self.feasible_target else 1.0
        self.chance += self.chance_step * (goal - self.chance)

    def keys_of(self, f: Vector, violation: Vector, v: Matrix) -> Vector:
        rank = dominators(v)
        by_objective, by_rank = lexicographic_ranks(f, rank), lexicographic_ranks(rank, f)
        return stochastic_places(by_objective, by_rank, self.chance, self.search.state)

    def contest(self, f: Vector, violation: Vector, v: Matrix, first: Rows, second: Rows) -> Mask:
        rank, state = dominators(v), self.search.state
        return _duels(f[first], rank[first], f[second], rank[second], self.chance, state)


@jit
def _duels(
    f: Vector, rank: Vector, rival_f: Vector, rival_rank: Vector, chance: float, state: State
) -> Mask:
    wins = np.empty(len(f), np.bool_)
    for i in range(len(f)):
        by_objective = f[i] != rival_f[i] if uniform(state) < chance else rank[i] == rival_rank[i]
        wins[i] = f[i] <= rival_f[i] if by_objective else rank[i] <= rival_rank[i]
    return wins
