"""What Genocop and Genocop III share: the polytope, and breeding within it."""

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.genocop import operators
from feasilab.algorithms.engines.genocop.fitting import linear_of
from feasilab.algorithms.engines.genocop.operators import OPERATORS
from feasilab.algorithms.engines.genocop.polytope import Polytope
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Indices, Matrix
from feasilab.problems.errors import InputError
from feasilab.problems.linear import Linear

SWEEPS = 10


class InPolytope(Engine):
    population: int = Field(70, ge=OPERATORS + 1, le=MAX_POPULATION, description="Points.")
    children_each: int = Field(
        4, ge=1, description=f"Children that each of the {OPERATORS} operators makes at a time."
    )
    rank_ratio: float = Field(
        0.9, gt=0, le=1, description="Rank r breeds in proportion to this to the power r."
    )
    non_uniformity: float = Field(
        6.0, ge=0, description="b: a non-uniform mutation reaches (1 − t/T)^b of the way."
    )

    def check(self, space: Space) -> None:
        if OPERATORS * self.children_each >= self.population:
            raise InputError(
                f"{OPERATORS} operators with children_each={self.children_each} would replace all "
                f"of population={self.population}. Lower the one, or raise the other."
            )

    def budget_for(self, generations: int, dimension: int) -> int:
        return self.population + OPERATORS * self.children_each * generations

    def first_genes(self, keep_linear: bool = True) -> Matrix:
        """Find the polytope. Random points outside it give way to ones spread from its centre."""
        search = self.search
        linear = linear_of(search) if keep_linear else Linear.of((), search.space.dimension)
        self.polytope = Polytope.of(linear, search.space)
        self.region = operators.region(self.polytope)
        self.rank_edges = (self.rank_ratio ** np.arange(self.population)).cumsum()
        genes = self.polytope.genes(search.sample(self.population))
        outside = ~operators.are_inside(self.region, genes)
        spread = np.tile(self.polytope.centre, (outside.sum(), 1))
        operators.scatter(self.region, SWEEPS, search.state, spread)
        genes[outside] = spread
        return genes

    def breed(self, genes: Matrix, order: Indices, progress: float) -> Matrix:
        reach, state = (1 - progress) ** self.non_uniformity, self.search.state
        return operators.breed(
            self.region, genes, order, self.rank_edges, self.children_each, reach, state
        )
