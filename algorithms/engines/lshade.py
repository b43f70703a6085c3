import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.epsilon import Epsilon
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.success_history import SuccessHistory
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit_in_place

LAST_SIZE = 4
SIZE_PER_VARIABLE = 18
COLLAPSED = 1e-12


class Lshade(Engine):
    """Differential evolution that learns F and CR from its successes, as its population shrinks.

    If the population collapses to a point, it starts afresh on what is left of the budget.

    - Recalled, and not checked: All of L-SHADE, and the schedule of ε.
    - Our own choice: Gains in violation and in objective weigh alike. A restart if the population
      collapses.
    """

    source = "Tanabe and Fukunaga 2014"
    limited_by_generations = True

    population: int | None = Field(
        None, ge=LAST_SIZE, le=MAX_POPULATION, description="The first size. None: 18 a variable."
    )
    memories: int = Field(6, ge=1, le=10_000, description="Remembered pairs of F and CR, H.")
    leading_share: float = Field(
        0.11, gt=0, le=1, description="Share p of the best points that a trial may move towards."
    )
    archive_ratio: float = Field(
        2.6, ge=0, le=100, description="Size of the archive of beaten parents, ÷ the population."
    )

    def size(self, dimension: int) -> int:
        return self.population or min(SIZE_PER_VARIABLE * dimension, MAX_POPULATION)

    def begin(self) -> Population:
        search = self.search
        self._began = search.progress
        if isinstance(search.handler, Epsilon):
            search.handler.restart(self._began, 1.0)
        population = super().begin()
        self._first_size = len(population)
        memory = np.full((self.memories, 2), 0.5)
        self._history = SuccessHistory(
            search, search.space, memory, self.leading_share, self.archive_ratio
        )
        return population

    def step(self, population: Population) -> Population:
        search, space = self.search, self.search.space
        if _has_collapsed(population.x, space.lower, space.upper):
            return self.begin()
        order, size = search.order(population), self._planned_size()
        if size < len(population):
            population, order = population.take(order[:size]), np.arange(size)
        self._history.generation(population, order)
        return population

    def _planned_size(self) -> int:
        spent = (self.search.progress - self._began) / (1 - self._began)
        return round(self._first_size + (LAST_SIZE - self._first_size) * spent)


@jit_in_place
def _has_collapsed(x: Matrix, lower: Vector, upper: Vector) -> bool:
    for i in range(1, len(x)):
        for j in range(x.shape[1]):
            if abs(x[i, j] - x[0, j]) > COLLAPSED * (upper[j] - lower[j]):
                return False
    return True
