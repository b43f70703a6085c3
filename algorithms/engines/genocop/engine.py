import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.genocop.base import InPolytope
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population


class Genocop(InPolytope):
    """A genetic algorithm whose points always meet the linear constraints.

    The handler judges the other constraints. Children replace the worst points.

    - From a source that we read: Elimination, six operators, 70 points, 28 children and b = 6.
    - Recalled, and not checked: The whole non-uniform mutation, 10 tries and the ratio 0.9.
    - Our own choice: The start by linear programming. Children replace the worst.
    """

    source = "Michalewicz and Janikow 1991; Michalewicz 1996, §7.1"

    rounds: int = Field(
        1,
        ge=1,
        le=10**6,
        description="Equal parts of the run. Each starts from copies of the last one's best point.",
    )
    keep_linear: bool = Field(
        True, description="Off leaves the linear constraints to the handler too."
    )

    def refusal(self, handler: Handler) -> str | None:
        if type(handler).express is Handler.express or not self.keep_linear:
            return None
        return "that handler maps the points, so linear constraints would be linear no more."

    def begin(self) -> Population:
        self._round = 0
        genes = self.first_genes(self.keep_linear)
        return self.search.evaluate(self.polytope.points(genes))

    def step(self, population: Population) -> Population:
        search, polytope = self.search, self.polytope
        order = search.order(population)
        part, progress = divmod(search.progress * self.rounds, 1)
        if part > self._round:
            self._round = int(part)
            population = population.take(np.full(len(order), order[0]))
        children = self.breed(polytope.genes(population.x), order, progress)
        population.put(order[-len(children) :], search.evaluate(polytope.points(children)))
        return population
