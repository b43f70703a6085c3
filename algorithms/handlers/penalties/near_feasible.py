import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.penalties import add_penalty
from feasilab.problems.arrays import Mask, Vector
from feasilab.problems.jit import jit_in_place

# Between these, 1/q² neither vanishes nor overflows.
_THRESHOLD_LIMITS = (1e-100, 1e100)


class NearFeasible(Lexicographic):
    """f + (F_feasible − F_all)·Σ (v/q)², where the near-feasible thresholds q shrink.

    The two F are the lowest objectives so far, of feasible points and of all. While their gap is
    unknown or 0, the feasibility rules decide.

    - From a source that we read: Thresholds, and the two lowest objectives.
    - Recalled, and not checked: The formula.
    - Our own choice: The thresholds' start and decay. The rules while the gap is unknown or 0.
    """

    source = "Smith and Tate 1993; Koziel and Michalewicz 1999, §2.2"

    threshold_decay: float = Field(
        0.04, ge=0, le=1e6, description="λ in q = q₀/(1 + λ·generation). q₀ is the first mean v."
    )

    def prepare(self) -> None:
        self._lowest = np.full(2, np.inf)
        self._factors: Vector | None = None

    def adapt(self, population: Population) -> None:
        if self._factors is None:
            means = (population.violations / len(population)).sum(axis=0)
            self._factors = np.where(means > 0, means, 1.0).clip(*_THRESHOLD_LIMITS) ** -2
        self._gap = _note_lowest(population.objective, population.violation, self._lowest)

    def accepts(self, trials: Population, parents: Population) -> Mask:
        # A trial that loses is in no population, but it counts towards the lowest so far.
        self._gap = _note_lowest(trials.objective, trials.violation, self._lowest)
        return super().accepts(trials, parents)

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        f, g, h = population.objective, population.g, population.h
        if self._factors is None or not 0 < self._gap < np.inf:
            return population.violation, f
        weight = self._gap * (1 + self.threshold_decay * self.search.generation) ** 2
        keys = np.empty(len(f))
        add_penalty(f, g, h, population.tolerance, weight, self._factors, 2.0, keys)
        return keys, population.violation


@jit_in_place
def _note_lowest(f: Vector, violation: Vector, lowest: Vector) -> float:
    """Update F_feasible and F_all, and return their gap."""
    for i in range(len(f)):
        lowest[0] = min(lowest[0], f[i] if violation[i] == 0 else np.inf)
        lowest[1] = min(lowest[1], f[i])
    return lowest[0] - lowest[1]
