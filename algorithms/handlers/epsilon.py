from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.base import Handler
from feasilab.algorithms.operators.ranks import lexicographic_ranks, no_worse
from feasilab.algorithms.population import Population
from feasilab.problems.arrays import Indices, Mask, Vector


class Epsilon(Handler):
    """The feasibility rules, with violations up to a shrinking ε counted as none.

    Two points are compared by objective if both violations are at most ε, or equal, and otherwise
    by violation. ε(t) = ε(0)·(1 − t/Tc)^cp until Tc, and 0 from then on.
    """

    source = "Takahama and Sakai 2006"

    epsilon_rank: float = Field(
        0.2, ge=0, le=1, description="ε starts at the violation this far down the first population."
    )
    epsilon_until: float = Field(
        0.2, ge=0, le=1, description="Share Tc of the run after which ε is 0."
    )
    epsilon_power: float = Field(5.0, gt=0, description="Power cp with which ε falls.")
    epsilon_for: Literal["all", "equalities"] = Field(
        "all", description="Relax all problems, or only those with equalities."
    )

    def __init__(self, **settings: object) -> None:
        super().__init__(**settings)
        self.level = 0.0
        """The present ε."""
        self.restart(0.0, 1.0)

    def restart(self, begin: float, end: float) -> None:
        """Fit a new schedule between two shares of the run, for an engine that starts afresh."""
        self._begin, self._span = begin, (end - begin) * self.epsilon_until
        self._first_level: float | None = None

    def adapt(self, population: Population) -> None:
        if self._first_level is None:
            relaxed = self.epsilon_for == "all" or population.h.shape[1] > 0
            place = max(1, round(self.epsilon_rank * len(population))) - 1
            self._first_level = float(np.sort(population.violation)[place]) if relaxed else 0.0
            left = 1.0 if self._span else 0.0
        else:
            left = 1 - (self.search.progress - self._begin) / self._span if self._span else 0.0
        self.level = self._first_level * max(left, 0.0) ** self.epsilon_power

    def keys(self, population: Population) -> Vector:
        return lexicographic_ranks(self._violation(population), population.objective)

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        violation, f = self._violation(population), population.objective
        return no_worse(violation[first], f[first], violation[second], f[second])

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return no_worse(
            self._violation(trials), trials.objective, self._violation(parents), parents.objective
        )

    def _violation(self, population: Population) -> Vector:
        """Raising every violation to ε ties those below it, and leaves the others in order."""
        return np.maximum(population.violation, self.level) if self.level else population.violation
