"""What every weighted penalty shares."""

from functools import cached_property

import numpy as np
from pydantic import Field

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.penalties import add_penalty
from feasilab.problems.arrays import Mask, Vector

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
