import numpy as np
from pydantic import Field

from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, below
from feasilab.algorithms.operators.differential import rand_1
from feasilab.problems.arrays import Indices, Matrix
from feasilab.problems.jit import jit

OVERSHOOT = 0.01
"""A move aims past the edge by this share of the violation, so that it tends to end inside."""
MATE_DRAWS = 20


class Boundary(Engine):
    """Our reading of boundary search: an infeasible child is crossed back to the region's edge.

    Its mate is on the other side of a constraint that it breaks. Feasible children stay where they
    are, so an optimum inside the region is found too. Children come as in `de`.

    - From a source that we read: A search of the edge of the feasible region.
    - Our own choice: The original's crossovers fit one shape each. Ours interpolates a broken
      constraint towards a mate that meets it, at most twice, on the budget. Feasible children stay.
      `de` with F = 1.
    """

    source = "Schoenauer and Michalewicz 1996; Koziel and Michalewicz 1999, §2.1"
    limited_by_generations = True

    population: int = Field(50, ge=4, le=MAX_POPULATION, description="Points in a generation.")
    f: float = Field(
        1.0, gt=0, le=2, description="Weight F. It is high, since moves draw the points together."
    )
    cr: float = Field(0.9, ge=0, le=1, description="Crossover rate CR.")
    edge_moves: int = Field(
        2, ge=1, le=100, description="The most moves of a child to an edge. Each is an evaluation."
    )

    def begin(self) -> Population:
        self._children = np.empty((self.population, self.search.space.dimension))
        self._box = self.search.space.rows_of_bounds(self.population)
        return super().begin()

    def step(self, population: Population) -> Population:
        search = self.search
        rand_1(population.x, *self._box, self.f, self.cr, False, search.state, self._children)
        children = search.evaluate(self._children)
        mates = children.join(population)
        mates_sides = sides(mates)
        for _ in range(self.edge_moves):
            rows, x = to_edges(children.x, sides(children), mates.x, mates_sides, search.state)
            if not len(rows):
                break
            children.put(rows, search.evaluate(x))
        search.select(children, population)
        return population


def sides(points: Population) -> Matrix:
    """A column for each edge, which is at most 0 on its feasible side. An equality has two."""
    return np.concatenate((points.g, points.h - points.tolerance, -points.h - points.tolerance), 1)


@jit
def to_edges(
    x: Matrix, own_sides: Matrix, mates: Matrix, mates_sides: Matrix, state: State
) -> tuple[Indices, Matrix]:
    """The rows of `x` that move, and where to.

    A point picks at random an edge that it is beyond, and a mate that is not. It moves to where
    the edge would lie between the two if the constraint were linear.
    """
    rows, moved, count = np.empty(len(x), np.int64), np.empty(x.shape), 0
    for i in range(len(x)):
        edge = broken = 0
        for j in range(own_sides.shape[1]):
            if 0 < own_sides[i, j] < np.inf:
                broken += 1
                edge = j if below(state, broken) == 0 else edge
        for _ in range(MATE_DRAWS if broken else 0):
            mate, beyond = below(state, len(mates)), own_sides[i, edge]
            share = (1 + OVERSHOOT) * beyond / (beyond - mates_sides[mate, edge])
            if 0 < share < 1:
                for k in range(x.shape[1]):
                    moved[count, k] = x[i, k] + share * (mates[mate, k] - x[i, k])
                rows[count] = i
                count += 1
                break
    return rows[:count], moved[:count]
