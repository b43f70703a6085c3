import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import MAX_WEIGHT, Penalty
from feasilab.algorithms.interface.population import Population


class StepwiseWeights(Penalty):
    """A weight for each constraint, which grows whenever the best point is found to violate it.

    - From a source that we read: Raising the weights that the best point violates.
    - Our own choice: Doubling from 1, every 10 generations.
    """

    source = "Eiben and van der Hauw 1997; Erichsen, §2.3.3"

    weight: float = Field(1.0, gt=0, le=MAX_WEIGHT, description="Each weight at the start.")
    weight_rise: float = Field(2.0, ge=1, le=1e12, description="What a step multiplies it by.")
    interval: int = Field(10, ge=1, description="Generations from one step to the next.")

    def current_weight(self) -> float:
        return self.weight

    def adapt(self, population: Population) -> None:
        if self.search.generation == 0 or self.search.generation % self.interval:
            return
        violated = population.violations[self.penalised(population).argmin()] > 0
        self.factors[violated] = np.minimum(self.factors[violated] * self.weight_rise, MAX_WEIGHT)
