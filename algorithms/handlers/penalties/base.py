"""What every weighted penalty shares."""

from functools import cached_property

import numpy as np
from pydantic import Field

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Arrays, Population, keep_no_worse
from feasilab.algorithms.operators.penalties import add_penalty
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.jit import jit_in_place

MAX_WEIGHT = 1e100
"""No weight grows past this, so that it stays finite and can fall again."""


class Penalty(Handler):
    """f + W · Σ violation^power, where a subclass says what the weight W is now."""

    power: float = Field(1.0, gt=0, le=10, description="Each violation is raised to this power.")
    normalise: bool = Field(
        True, description="Divide each violation by the problem's scale for it, where it has one."
    )

    def current_weight(self) -> float:
        raise NotImplementedError(f'handler "{self.name}" must define current_weight(self)')

    def keys(self, population: Population) -> Vector:
        return self.penalised(population)

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return self.penalised(trials) <= self.penalised(parents)

    def select(self, trials: Population, parents: Population) -> None:
        count, is_single = len(parents.objective), parents.objectives is None
        if type(self).accepts is Penalty.accepts and is_single and len(trials.objective) == count:
            terms = parents.tolerance, self.current_weight(), self.factors, self.power
            _select(terms, parents.arrays(), trials.arrays(), np.empty((2, count)))
        else:
            super().select(trials, parents)

    def penalised(self, population: Population) -> Vector:
        f, g, h, weight = population.objective, population.g, population.h, self.current_weight()
        keys = np.empty(len(f))
        add_penalty(f, g, h, population.tolerance, weight, self.factors, self.power, keys)
        return keys

    @cached_property
    def factors(self) -> Vector:
        """What each constraint's term is multiplied by, apart from the common weight."""
        scales = self.search.problem_space.scales
        if scales is None or not self.normalise:
            return np.ones(sum(self.search.constraint_counts()))
        return scales**-self.power


@jit_in_place
def _select(
    terms: tuple[float, float, Vector, float], parents: Arrays, trials: Arrays, keys: Matrix
) -> None:
    """`accepts` and `replace` in one call, which takes half their time."""
    for side, (_, f, _, g, h) in enumerate((parents, trials)):
        add_penalty(f, g, h, *terms, keys[side])
    keep_no_worse(keys[0], keys[0], keys[1], keys[1], *parents, *trials)
