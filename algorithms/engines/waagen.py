import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.es.engine import EvolutionStrategy
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import Search
from feasilab.problems.arrays import Indices, Mask, Matrix


class Waagen(EvolutionStrategy):
    """Our reading of Waagen's hybrid: parents make a move of Hooke and Jeeves before they breed.

    The rest is the evolution strategy of `es`, whose step sizes the move uses.

    - From a source that we read: Hooke and Jeeves's method as an operator.
    - Recalled, and not checked: Its exploratory and pattern moves.
    - Our own choice: `es`, and its step sizes. Every parent moves in every fifth generation. The
      handler compares.
    """

    source = "Waagen, Diercks and McDonnell 1992; Koziel and Michalewicz 1999, §2.4"
    revision = 1
    limited_by_generations = True

    direction_interval: int = Field(
        5, ge=1, description="Generations from one move of Hooke and Jeeves to the next."
    )

    def step(self, population: Population) -> Population:
        search, breeder = self.search, self._breeder
        best = search.order(population)[: self.parents]
        if (search.generation + 1) % self.direction_interval == 0:
            parents = population.take(best)
            hooke_jeeves(search, parents, np.maximum(breeder.steps[best], search.space.steps))
            population.put(best, parents)
        return search.evaluate(breeder.offspring(population.x, best, search.state))


def hooke_jeeves(search: Search, points: Population, steps: Matrix) -> None:
    """Move each point in place, by its own row of `steps`. The handler says what is better.

    A point tries a step up each axis in turn, and down where up was no better. If that moved it,
    it tries the whole move once more, which is the pattern move.
    """
    start = points.x.copy()
    for j in np.flatnonzero(search.space.width):
        rows = np.arange(len(points))
        for sign in (1, -1):
            x = points.x[rows]
            x[:, j] += sign * steps[rows, j]
            rows = rows[~_move_if_better(search, points, rows, x)]
    rows = np.flatnonzero((points.x != start).any(axis=1))
    _move_if_better(search, points, rows, 2 * points.x[rows] - start[rows])


def _move_if_better(search: Search, points: Population, rows: Indices, x: Matrix) -> Mask:
    """Evaluate `x`, and put each better point in its row. Returns which were better."""
    if not len(rows):
        return np.zeros(0, bool)
    trials, held = search.evaluate(x), points.take(rows)
    better = ~search.accepts(held, trials)
    held.replace(better, trials)
    points.put(rows, held)
    return better
