from functools import cached_property
from itertools import pairwise

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from feasilab.algorithms.interface.component import spell
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.operators.penalties import capped
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.errors import InputError
from feasilab.problems.jit import jit_in_place


class MultilevelPenalty(Handler):
    """f + Σ R(v)·v², where the weight R steps up with the violation v.

    - From a source that we read: The formula, and the four weights.
    - Our own choice: The levels' edges.
    """

    source = "Homaifar et al. 1994; Michalewicz 1996, §7.3"

    level_edges: list[PositiveFloat] = Field(
        [0.1, 1, 10], description="A violation above each of these is on the next level."
    )
    level_weights: list[NonNegativeFloat] = Field(
        [100, 200, 500, 1000],
        description="R for each level. Or those of each inequality, then equality, in turn.",
    )

    def check(self, space: Space) -> None:
        if any(low >= high for low, high in pairwise(self.level_edges)):
            raise InputError(f"level_edges={spell(self.level_edges)} must rise.")
        if space.constraint_counts is not None:
            self._table(sum(space.constraint_counts))

    def keys(self, population: Population) -> Vector:
        keys = np.empty(len(population))
        _fill_keys(population.objective, population.violations, *self._levels, keys)
        return keys

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return self.keys(trials) <= self.keys(parents)

    @cached_property
    def _levels(self) -> tuple[Vector, Matrix]:
        return np.array(self.level_edges, float), self._table(sum(self.search.constraint_counts()))

    def _table(self, constraints: int) -> Matrix:
        levels = len(self.level_edges) + 1
        if len(self.level_weights) not in (levels, levels * constraints):
            raise InputError(
                f"level_weights lists {len(self.level_weights)} values. Give one for each of the "
                f"{levels} levels, or {levels} for each of the {constraints} constraints."
            )
        return np.resize(np.array(self.level_weights, float), (constraints, levels))


@jit_in_place
def _fill_keys(f: Vector, v: Matrix, edges: Vector, weights: Matrix, keys: Vector) -> None:
    for i in range(len(keys)):
        key = f[i]
        for j in range(v.shape[1]):
            if v[i, j] > 0:
                level = 0
                for edge in edges:
                    level += v[i, j] > edge
                key += weights[j, level] * v[i, j] * v[i, j]
        keys[i] = capped(key)
