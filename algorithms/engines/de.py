from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.base import MAX_POPULATION, Engine
from feasilab.algorithms.operators.differential import rand_1
from feasilab.algorithms.population import Population
from feasilab.problems.arrays import Matrix


class DifferentialEvolution(Engine):
    """Differential evolution: each trial replaces its parent if it is at least as good."""

    name = "de"
    source = "Storn and Price 1997"

    population: int = Field(50, ge=4, le=MAX_POPULATION, description="Points in a generation.")
    f: float = Field(0.7, gt=0, le=2, description="Weight F of the difference vector.")
    cr: float = Field(0.9, ge=0, le=1, description="Crossover rate CR.")
    variant: Literal["rand/1/bin", "rand/1/exp"] = Field(
        "rand/1/bin", description="Binomial or exponential crossover."
    )

    def begin(self) -> Population:
        self._trials = np.empty((self.population, self.search.space.dimension))
        return super().begin()

    def step(self, population: Population) -> Population:
        trials = self.search.evaluate(self._vary(population.x))
        population.replace(self.search.accepts(trials, population), trials)
        return population

    def _vary(self, donors: Matrix) -> Matrix:
        space, state = self.search.space, self.search.state
        exponential = self.variant == "rand/1/exp"
        rand_1(donors, space.lower, space.upper, self.f, self.cr, exponential, state, self._trials)
        return self._trials
