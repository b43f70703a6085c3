import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Mask, Vector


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
        self._broken: Mask | None = None
        """A row for each of the latest encounters, with the constraints that were broken in it."""

    def adapt(self, population: Population) -> None:
        met = (self.search.rng.random(self.encounters) * len(population)).astype(np.int64)
        broken = population.violations.take(met, 0) > 0
        if self._broken is not None:
            broken = np.concatenate((self._broken, broken))
        self._broken = broken[-self.lifetime :]
        self.fitness = 1.0 + self._broken.sum(axis=0)
        # The mean cannot overflow where the plain sum of violations does not.
        self._shares = self.fitness / self.fitness.sum()

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        if self.fitness is None:
            return population.violation, population.objective
        return population.violations @ self._shares, population.objective
