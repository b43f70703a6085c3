from pydantic import Field

from feasilab.algorithms.engines.es.self_adaptation import Breeder
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.problems.errors import InputError


class EvolutionStrategy(Engine):
    """A (μ, λ) evolution strategy with a self-adapted step size for each variable."""

    name = "es"
    source = "Runarsson and Yao 2002, §6.1; Runarsson and Yao 2005"
    revision = 2

    population: int = Field(200, ge=1, le=MAX_POPULATION, description="Offspring, λ.")
    parents: int = Field(30, ge=1, description="The best offspring that breed, μ.")
    convergence_rate: float = Field(
        1.0, gt=0, le=10, description="Expected rate of convergence φ*: scales the learning rates."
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
        self._breeder = Breeder(
            self.search.space,
            self.population,
            self.convergence_rate,
            self.step_recombination,
            self.smoothing,
            self.differential,
        )
        return super().begin()

    def step(self, population: Population) -> Population:
        search = self.search
        best = search.order(population)[: self.parents]
        return search.evaluate(self._breeder.offspring(population.x, best, search.state))
