import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.pareto.strength import survivors
from feasilab.algorithms.engines.pareto.variation import Crossing
from feasilab.algorithms.interface.knowledge import has_values
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Matrix, Vector

MOST_POINTS = 2_000
"""Survival keeps the distance between every two points."""


class Ccmo(Crossing):
    """Two populations that share their children. The helper population ignores the constraints.

    Each makes half a generation, and each is selected as in SPEA2.

    It was checked against its authors' program in PlatEMO.
    """

    source = "Tian, Zhang, Xiao, Zhang and Jin 2021"

    population: int = Field(100, ge=4, le=MOST_POINTS, description="Points in each population.")
    crossover_rate: float = Field(1.0, ge=0, le=1, description="Chance that two parents cross.")

    def begin(self) -> Population:
        first, second = super().begin(), super().begin()
        self._helper, self._helper_fitness = self._select(second, *_unconstrained(second))
        main, self._fitness = self._select(first, *self.search._pareto_criteria(first))
        return main

    def step(self, population: Population) -> Population:
        search, half = self.search, self.population // 2
        own = self.children(population.x, self._fitness, self.population - half)
        helpers = self.children(self._helper.x, self._helper_fitness, half)
        children = search.evaluate(np.concatenate((own, helpers)))
        both = self._helper.join(children)
        self._helper, self._helper_fitness = self._select(both, *_unconstrained(both))
        both = population.join(children)
        population, self._fitness = self._select(both, *search._pareto_criteria(both))
        return population

    def _select(self, points: Population, tiers: Vector, f: Matrix) -> tuple[Population, Vector]:
        rows, fitness = survivors(tiers, f, self.population)
        return points.take(rows), fitness


def _unconstrained(points: Population) -> tuple[Vector, Matrix]:
    """Tiers and objectives by which only a point that is broken or screened comes last."""
    return np.where(has_values(points), 0.0, points.violation), points.criteria
