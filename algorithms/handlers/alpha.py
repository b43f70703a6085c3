import math

import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit_in_place

_TINY = math.ulp(0.0)


class Alpha(Lexicographic):
    """By objective where both points satisfy the constraints to a level α, else by satisfaction.

    Satisfaction is μ = min_j max(0, 1 − v_j/b_j), with b_j the first population's largest v_j.
    The code holds 1 − μ and 1 − α, in which a small violation is not rounded away.

    - From a source that we read: Comparison at a level of satisfaction.
    - Recalled, and not checked: μ, and the schedule of α.
    - Our own choice: b from the first population.
    """

    source = "Takahama and Sakai 2005; Tessema 2006, §3.5"

    alpha_step: float = Field(0.03, ge=0, le=1, description="β in α ← (1 − β)·α + β.")
    alpha_interval: int = Field(50, ge=1, description="Generations from one step to the next.")
    alpha_until: float = Field(0.5, ge=0, le=1, description="Share of the run after which α is 1.")

    def prepare(self) -> None:
        self._bounds: Vector | None = None
        self._allowed = 0.0

    def adapt(self, population: Population) -> None:
        if self._bounds is None:
            largest = population.violations.max(axis=0)
            self._bounds = np.where(largest > 0, largest, 1.0)
            if population.h.shape[1]:
                shortfall = self.criteria(population)[0]
                self._allowed = (shortfall.min() + shortfall.mean()) / 2
        elif self.search.generation % self.alpha_interval == 0:
            self._allowed *= 1 - self.alpha_step
        if self.search.progress >= self.alpha_until:
            self._allowed = 0.0

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        v, shortfall = population.violations, np.empty(len(population))
        bounds = np.ones(v.shape[1]) if self._bounds is None else self._bounds
        _fill_shortfall(v, population.violation, bounds, self._allowed, shortfall)
        return shortfall, population.objective


@jit_in_place
def _fill_shortfall(v: Matrix, total: Vector, bounds: Vector, least: float, out: Vector) -> None:
    """1 − μ. Raising it to `least` ties the points that reach the level."""
    for i in range(len(out)):
        worst = _TINY if total[i] > 0 else 0.0
        for j in range(len(bounds)):
            worst = max(worst, v[i, j] / bounds[j])
        out[i] = max(min(worst, 1.0), least)
