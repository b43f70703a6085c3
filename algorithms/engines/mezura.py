import numpy as np
from pydantic import Field

from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, below, uniform
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit_in_place

FALL = 1 / 3
"""The share of the run over which S_r falls."""


class MezuraDifferentialEvolution(Engine):
    """Differential evolution in which the best of several trials meets each parent.

    With a chance S_r that falls, they meet by objective alone, which keeps infeasible points.

    - From a source that we read: Several trials, the rules, and S_r.
    - Recalled, and not checked: The donor and all constants.
    - Our own choice: Half way to a bound that is crossed.
    """

    name = "mezura-de"
    source = "Mezura-Montes et al. 2006; Tessema 2006, §3.4"

    population: int = Field(30, ge=4, le=MAX_POPULATION, description="Parents.")
    trials: int = Field(5, ge=1, le=100, description="Trials for each parent.")
    cr: float = Field(0.9, ge=0, le=1, description="Crossover rate CR.")
    f_best: float = Field(0.8, ge=0, le=2, description="Weight of the best point's difference.")
    f_parent: float = Field(0.1, ge=0, le=2, description="Weight of the parent's difference.")
    first_ratio: float = Field(0.55, ge=0, le=1, description="S_r at the start.")
    last_ratio: float = Field(0.025, ge=0, le=1, description="S_r from a third of the run on.")

    def budget_for(self, generations: int, dimension: int) -> int:
        return self.population * (1 + self.trials * generations)

    def step(self, population: Population) -> Population:
        search, space, size = self.search, self.search.space, len(population)
        x, best = np.empty((self.trials * size, space.dimension)), search.keys(population).argmin()
        weights = self.f_best, self.f_parent, self.cr
        vary(population.x, int(best), *weights, space.lower, space.upper, search.state, x)
        broods = search.evaluate(x)
        winners, *others = np.arange(len(x)).reshape(self.trials, size)
        for rivals in others:
            winners = np.where(search.duel(broods, winners, rivals), winners, rivals)
        trials = broods.take(winners)
        by_objective = search.rng.random(size) < self.ratio(search.progress)
        lower = trials.objective <= population.objective
        population.replace(
            np.where(by_objective, lower, search.accepts(trials, population)), trials
        )
        return population

    def ratio(self, progress: float) -> float:
        return self.first_ratio + (self.last_ratio - self.first_ratio) * min(progress / FALL, 1)


@jit_in_place
def vary(
    x: Matrix,
    best: int,
    f_best: float,
    f_parent: float,
    cr: float,
    lower: Vector,
    upper: Vector,
    state: State,
    trials: Matrix,
) -> None:
    """Cross each parent in turn with x₃ + f_best·(best − x₂) + f_parent·(parent − x₁).

    A variable that leaves the box goes half way from the parent to the bound.
    """
    size, n = x.shape
    for row in range(len(trials)):
        i = a = b = c = row % size
        while a == i:
            a = below(state, size)
        while b == i or b == a:  # noqa: SIM109
            b = below(state, size)
        while c == i or c == a or c == b:  # noqa: SIM109
            c = below(state, size)
        forced = below(state, n)
        for j in range(n):
            value = x[c, j] + f_best * (x[best, j] - x[b, j]) + f_parent * (x[i, j] - x[a, j])
            value = value if value >= lower[j] else (x[i, j] + lower[j]) / 2
            value = value if value <= upper[j] else (x[i, j] + upper[j]) / 2
            trials[row, j] = value if (uniform(state) < cr) | (j == forced) else x[i, j]
