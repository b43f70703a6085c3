from pydantic import Field

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.ranks import shared_ranks
from feasilab.problems.arrays import Vector


class CompetitiveRanking(Handler):
    """Global competitive ranking: a weighted sum of the ranks by objective and by violation."""

    source = "Runarsson and Yao 2002, §4, eq. 1.13"

    pf: float = Field(0.45, ge=0, le=1, description="Weight of the objective's rank.")

    def keys(self, population: Population) -> Vector:
        by_objective = shared_ranks(population.objective)
        by_violation = shared_ranks(population.squared_violation)
        return self.pf * by_objective + (1 - self.pf) * by_violation
