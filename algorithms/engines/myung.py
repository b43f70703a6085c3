import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.es.engine import EvolutionStrategy
from feasilab.algorithms.handlers.augmented_lagrangian import AugmentedLagrangian
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.ranks import stable_order
from feasilab.algorithms.operators.penalties import add_penalty
from feasilab.problems.arrays import Vector

LAST_WEIGHT = 1e6
"""The penalty's weight at the end of the first phase. It starts at 1."""


class Myung(EvolutionStrategy):
    """Our reading of Myung's two phases: a growing penalty, then the handler from its best point.

    Both phases are the evolution strategy of `es`.

    - From a source that we read: Two phases of evolution, the second with an augmented Lagrangian.
    - Recalled, and not checked: A growing penalty in the first.
    - Our own choice: `es` in place of evolutionary programming. A weight from 1 to 1e6 over a fifth
      of the run. The restart's step size.
    """

    source = "Myung, Kim and Fogel 1995; Kim and Myung 1997; Koziel and Michalewicz 1999, §2.4"
    revision = 1

    first_phase: float = Field(
        0.2, gt=0, le=1, description="Share of the run under the growing penalty."
    )
    restart_step: float = Field(
        0.1, gt=0, le=1, description="The second phase's first step size, as a share of each range."
    )

    def begin(self) -> Population:
        self._is_first_phase = True
        return super().begin()

    def step(self, population: Population) -> Population:
        if not self._is_first_phase:
            return super().step(population)
        search = self.search
        best = stable_order(self.penalised(population))[: self.parents]
        if search.progress >= self.first_phase:
            self._is_first_phase = False
            best[:] = best[0]
            self._breeder.steps[:] = self.restart_step * search.space.width
            if isinstance(search.handler, AugmentedLagrangian):
                search.handler.restart()  # it had no say so far, so its multipliers mean nothing
        return search.evaluate(self._breeder.offspring(population.x, best, search.state))

    def penalised(self, population: Population) -> Vector:
        """f + W·Σ violation², where W grows geometrically through the first phase."""
        f, g, h = population.objective, population.g, population.h
        weight = LAST_WEIGHT ** min(self.search.progress / self.first_phase, 1.0)
        factors, keys = np.ones(g.shape[1] + h.shape[1]), np.empty(len(f))
        add_penalty(f, g, h, population.tolerance, weight, factors, 2.0, keys)
        return keys
