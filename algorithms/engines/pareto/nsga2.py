from pydantic import Field

from feasilab.algorithms.engines.pareto.variation import Crossing
from feasilab.algorithms.interface.population import Population


class Nsga2(Crossing):
    """NSGA-II: parents and children survive by their front, and then by how little they crowd.

    It was checked against pymoo's, whose crossover index of 15 it takes. That a child which would
    copy its parent mutates is our own choice.
    """

    source = "Deb, Pratap, Agarwal and Meyarivan 2002"
    as_deb = True

    crossover_eta: float = Field(
        15.0, ge=0, description="Index η of the crossover. The default is pymoo's."
    )

    def begin(self) -> Population:
        population = super().begin()
        self._keys = self.search.keys(population)
        return population

    def step(self, population: Population) -> Population:
        children = self.children(population.x, self._keys, self.population)
        both = population.join(self.search.evaluate(children))
        keys = self.search.keys(both)
        survivors = keys.argsort(kind="stable")[: self.population]
        self._keys = keys[survivors]
        return both.take(survivors)
