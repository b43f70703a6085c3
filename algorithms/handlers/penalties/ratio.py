from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import MAX_WEIGHT, Penalty
from feasilab.algorithms.interface.population import Population


class RatioPenalty(Penalty):
    """A weight that rises while too many points are infeasible, and otherwise falls."""

    source = "Erichsen, §2.3.3 and §2.5.2"

    weight: float = Field(1000.0, ge=0, description="The weight at the start of the run.")
    ratio: float = Field(0.5, ge=0, le=1, description="The weight rises above this share, r0.")
    ratio_of: Literal["infeasible", "feasible"] = Field(
        "infeasible", description="The points whose share is counted. His text says both."
    )
    step: float = Field(0.01, ge=0, description="The change δ of the weight.")
    relative_step: bool = Field(True, description="`step` is a share of the weight.")
    interval: int = Field(1, ge=1, description="Generations from one change to the next.")

    def prepare(self) -> None:
        self._weight = self.weight

    def current_weight(self) -> float:
        return self._weight

    def adapt(self, population: Population) -> None:
        # The first population is judged under the first weight.
        if self.search.generation == 0 or self.search.generation % self.interval:
            return
        infeasible = np.count_nonzero(population.violation)
        counted = infeasible if self.ratio_of == "infeasible" else len(population) - infeasible
        change = self.step * self._weight if self.relative_step else self.step
        self._weight += change if counted / len(population) > self.ratio else -change
        self._weight = min(max(self._weight, 0.0), MAX_WEIGHT)
