import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.jit import jit_in_place


class Coevolution(Lexicographic):
    """Our reading of Paredis's idea: a constraint gains weight as points break it.

    A constraint's fitness is 1, plus the number of its latest encounters in which it was broken.
    Infeasible points go by their violations, each times that fitness. Feasible points come first,
    by their objective.

    - From a source that we read: Constraints are fitter if more points break them. Fitness over a
      lifetime.
    - Recalled, and not checked: Encounters, of which the latest count.
    - Our own choice: Fitness as a violation's weight, in place of a second population. 5 random
      encounters a generation, and a lifetime of 25. Feasible points go by objective.
    """

    source = "Paredis 1994; Koziel and Michalewicz 1999, §2.4"

    encounters: int = Field(
        5, ge=1, le=10_000, description="Random points that meet the constraints in a generation."
    )
    lifetime: int = Field(
        25, ge=1, le=10_000, description="The latest encounters that make a constraint's fitness."
    )

    def prepare(self) -> None:
        self.fitness: Vector | None = None
        self._encounters_so_far = 0

    def adapt(self, population: Population) -> None:
        violations, draws = population.violations, self.search.rng.random(self.encounters)
        if self.fitness is None:
            count = violations.shape[1]
            self.fitness, self._shares = np.ones(count), np.empty(count)
            self._broken = np.zeros((self.lifetime, count), np.bool_)
        _meet(violations, draws, self._encounters_so_far, self._broken, self.fitness, self._shares)
        self._encounters_so_far += self.encounters

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        if self.fitness is None:
            return population.violation, population.objective
        return population.violations @ self._shares, population.objective


@jit_in_place
def _meet(
    violations: Matrix, draws: Vector, earlier: int, broken: Mask, fitness: Vector, shares: Vector
) -> None:
    """Let a point meet the constraints for each uniform draw, after `earlier` encounters.

    `broken` has a row for each of the latest encounters, and a new one takes that of the oldest.
    """
    for k, draw in enumerate(draws):
        point, row = int(draw * len(violations)), (earlier + k) % len(broken)
        for j in range(len(fitness)):
            is_broken = violations[point, j] > 0
            fitness[j] += int(is_broken) - int(broken[row, j])
            broken[row, j] = is_broken
    # A mean of violations cannot overflow where their plain sum does not.
    total = fitness.sum()
    for j in range(len(fitness)):
        shares[j] = fitness[j] / total
