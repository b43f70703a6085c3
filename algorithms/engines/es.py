import math

import numpy as np
from pydantic import Field

from feasilab.algorithms.draws import State, below, normal
from feasilab.algorithms.engines.base import MAX_POPULATION, Engine
from feasilab.algorithms.population import Population
from feasilab.algorithms.space import Space
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.errors import InputError
from feasilab.problems.jit import jit

RETRIES = 10


class EvolutionStrategy(Engine):
    """A (μ, λ) evolution strategy with a self-adapted step size for each variable."""

    name = "es"
    source = "Runarsson and Yao 2002, §6.1; Runarsson and Yao 2005"

    population: int = Field(200, ge=1, le=MAX_POPULATION, description="Offspring, λ.")
    parents: int = Field(30, ge=1, description="The best offspring that breed, μ.")
    convergence_rate: float = Field(
        1.0, gt=0, le=100, description="Expected rate of convergence φ*: scales the learning rates."
    )
    step_recombination: bool = Field(
        True, description="Average each step size with that of a random parent (eq. 1.20)."
    )
    smoothing: float = Field(
        1.0, gt=0, le=1, description="Share α of a step size's change that is inherited."
    )
    differential: float = Field(
        0.0, ge=0, description="Weight γ of the differential move of the first μ − 1 offspring."
    )

    def check(self, space: Space) -> None:
        if self.parents > self.population:
            raise InputError(
                f"parents={self.parents} is more than population={self.population}. "
                "Set parents too: about a seventh of the population is usual."
            )

    def begin(self) -> Population:
        space = self.search.space
        self._largest_steps = space.width / math.sqrt(space.dimension)
        self._steps = np.tile(self._largest_steps, (self.population, 1))
        self._offspring = np.empty_like(self._steps)
        return super().begin()

    def step(self, population: Population) -> Population:
        search = self.search
        best = search.order(population)[: self.parents]
        breed(
            population.x.take(best, 0),
            self._steps.take(best, 0),
            search.space.lower,
            search.space.upper,
            self._largest_steps,
            self.convergence_rate,
            self.step_recombination,
            self.smoothing,
            self.differential,
            search.state,
            self._offspring,
            self._steps,
        )
        return search.evaluate(self._offspring)


@jit
def breed(
    x: Matrix,
    steps: Matrix,
    lower: Vector,
    upper: Vector,
    largest_steps: Vector,
    convergence_rate: float,
    step_recombination: bool,
    smoothing: float,
    differential: float,
    state: State,
    offspring: Matrix,
    offspring_steps: Matrix,
) -> None:
    """Fill in the offspring of the parents `x`, which come best first (eqs. 1.19 to 1.21)."""
    parents, n = x.shape
    shared_rate = convergence_rate / math.sqrt(2 * n)
    own_rate = convergence_rate / math.sqrt(2 * math.sqrt(n))
    for h in range(len(offspring)):
        i = h % parents
        shared = shared_rate * normal(state)
        for j in range(n):
            step = steps[i, j]
            if differential > 0 and h < parents - 1:
                value = x[i, j] + differential * (x[0, j] - x[i + 1, j])
            else:
                if step_recombination:
                    step = (step + steps[below(state, parents), j]) / 2
                step = min(step * math.exp(shared + own_rate * normal(state)), largest_steps[j])
                value = x[i, j] + step * normal(state)
            retries = 0
            while not lower[j] <= value <= upper[j]:
                value = x[i, j] + step * normal(state) if retries < RETRIES else x[i, j]
                retries += 1
            offspring[h, j] = value
            offspring_steps[h, j] = (1 - smoothing) * steps[i, j] + smoothing * step
