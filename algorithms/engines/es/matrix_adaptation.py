import math

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.de.gradient_mutation import gradient_mutation
from feasilab.algorithms.handlers.epsilon import Epsilon
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import fill_normal
from feasilab.algorithms.kernels.feasibility_order import is_better
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

SMALLEST_SIGMA = 1e-12
PATIENCE = 0.1
"""The share of the run without a better point after which the strategy starts afresh."""


class MatrixAdaptation(Engine):
    """A (μ/μ_w, λ) strategy that learns a matrix M to shape its steps, with gradient repairs.

    A child is y + σ·M·z, reflected into the box. It starts afresh once it has converged or stalled.

    - From a source that we read: The steps and constants of 2018, with the largest σ and the rules
      for a restart of 2020.
    - Our own choice: ε is 0 after half of what is left of the budget at the latest. Restarts keep
      their population.
    """

    name = "ma-es"
    source = "Hellwig and Beyer 2018; Hellwig and Beyer 2020"
    limited_by_generations = True

    population: int | None = Field(
        None, ge=3, le=MAX_POPULATION, description="Offspring λ, of whom a third breed. None: 4n."
    )
    sigma: float = Field(1.0, gt=0, description="The first step size, in the variables' units.")
    gradient_rate: float = Field(
        0.2, ge=0, le=1, description="Chance of Newton steps for a child, every n generations."
    )
    gradient_steps: int = Field(3, ge=1, description="The most Newton steps that a child takes.")
    relaxed_generations: int = Field(
        1000, ge=1, description="With `epsilon`: the most generations T of a start in which ε > 0."
    )

    def size(self, dimension: int) -> int:
        return self.population or 4 * dimension

    def begin(self) -> Population:
        search, space = self.search, self.search.space
        self._columns = np.flatnonzero(space.width > 0)
        self._schedule_epsilon()
        population = super().begin()
        n, parents = len(self._columns), len(population) // 3
        weights = math.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
        self._weights = weights / weights.sum()
        self._rates = learning_rates(n, self._weights)
        self._matrix, self._path = np.eye(n), np.ones(n)
        self._largest_sigma = float(space.width.max()) / 2
        self._sigma = min(self.sigma, self._largest_sigma)
        self._age = 0
        self._best, self._bettered = np.full(2, np.inf), search.progress
        return population

    def step(self, population: Population) -> Population:
        search, space, columns = self.search, self.search.space, self._columns
        stalled = search.progress - self._bettered > PATIENCE
        if stalled or not self._sigma >= SMALLEST_SIGMA * min(1.0, self._largest_sigma):
            return self.begin()
        if not len(columns):
            return search.evaluate(population.x)
        if not self._age:
            self._centre = self._weights @ population.x[self._parents(population)]
        z, x = np.empty((len(population), len(columns))), np.empty(population.x.shape)
        fill_normal(search.state, z.reshape(-1))
        d = z @ self._matrix.T
        _reflect(self._centre, self._sigma, d, columns, space.lower, space.upper, x)
        children = search.evaluate(x)
        if self._age % len(columns) == 0:
            self._repair(children)
        self._learn(children.x, self._parents(children), z, d)
        if _note_best(children.objective, children.violation, self._best):
            self._bettered = search.progress
        self._age += 1
        return children

    def _parents(self, population: Population) -> Indices:
        return self.search.order(population)[: len(self._weights)]

    def _schedule_epsilon(self) -> None:
        search, handler = self.search, self.search.handler
        if isinstance(handler, Epsilon) and handler.epsilon_until:
            size = self.size(search.problem_space.dimension)
            span = self.relaxed_generations * size / search.budget / handler.epsilon_until
            handler.restart(search.progress, min(search.progress + span, 1.0))

    def _repair(self, children: Population) -> None:
        search = self.search
        chosen = (search.rng.random(len(children)) < self.gradient_rate) & ~children.feasible
        for row in np.flatnonzero(chosen)[:, None]:
            children.put(row, gradient_mutation(search, children.take(row), self.gradient_steps, 0))

    def _learn(self, x: Matrix, parents: Indices, z: Matrix, d: Matrix) -> None:
        z, d = z.take(parents, 0), d.take(parents, 0)
        if _true_steps(x, parents, self._centre, self._sigma, self._columns, d):
            try:
                z = np.ascontiguousarray(np.linalg.solve(self._matrix, d.T).T)
            except np.linalg.LinAlgError:
                z = np.full(z.shape, np.nan)
        state = self._centre, self._path, self._matrix
        growth = adapt(z, d, self._weights, *self._rates, self._sigma, self._columns, *state)
        if math.isnan(growth):
            self._matrix, self._path = np.eye(len(self._path)), np.ones(len(self._path))
        else:
            self._sigma = min(self._sigma * growth, self._largest_sigma)


def learning_rates(n: int, weights: Vector) -> tuple[float, float, float]:
    """c_σ, c₁ and c_μ (2020, eqs. 8 and 9)."""
    effective = 1 / float(weights @ weights)
    rank_one = 2 / ((n + 1.3) ** 2 + effective)
    rank_mu = min(1 - rank_one, 2 * (effective - 2 + 1 / effective) / ((n + 2) ** 2 + effective))
    return (effective + 2) / (n + effective + 5), rank_one, rank_mu


@jit_in_place
def _reflect(
    centre: Vector,
    sigma: float,
    d: Matrix,
    columns: Indices,
    lower: Vector,
    upper: Vector,
    x: Matrix,
) -> None:
    """Fill in centre + σ·d, folded back from the bounds (2020, eq. 5)."""
    for i in range(len(x)):
        for j in range(len(centre)):
            x[i, j] = lower[j]
        for k, j in enumerate(columns):
            value, width = centre[j] + sigma * d[i, k], upper[j] - lower[j]
            if value < lower[j]:
                value = lower[j] + (lower[j] - value) % width
            elif value > upper[j]:
                value = upper[j] - (value - upper[j]) % width
            x[i, j] = value


@jit_in_place
def _true_steps(
    x: Matrix, parents: Indices, centre: Vector, sigma: float, columns: Indices, d: Matrix
) -> bool:
    """Correct d for the parents that were reflected or repaired, and say if there were any."""
    moved = False
    for i, row in enumerate(parents):
        for k, j in enumerate(columns):
            if x[row, j] != centre[j] + sigma * d[i, k]:
                d[i, k], moved = (x[row, j] - centre[j]) / sigma, True
    return moved


@jit
def adapt(
    z: Matrix,
    d: Matrix,
    weights: Vector,
    c_sigma: float,
    c_1: float,
    c_mu: float,
    sigma: float,
    columns: Indices,
    centre: Vector,
    path: Vector,
    matrix: Matrix,
) -> float:
    """Move the centre, the path p and M (2020, algorithm 2, lines 36 to 39).

    Returns the factor for σ, or NaN if M has broken down. It uses M·z = d.
    """
    n = len(path)
    gain = math.sqrt(c_sigma * (2 - c_sigma) / (weights * weights).sum())
    path *= 1 - c_sigma
    for i, weight in enumerate(weights):
        for k in range(n):
            centre[columns[k]] += sigma * weight * d[i, k]
            path[k] += gain * weight * z[i, k]
    size = 0.0
    for k in range(n):
        row, along = matrix[k], 0.0
        for j in range(n):
            along += row[j] * path[j]
        for j in range(n):
            row[j] = (1 - c_1 / 2 - c_mu / 2) * row[j] + c_1 / 2 * along * path[j]
        for i, weight in enumerate(weights):
            share = c_mu / 2 * weight * d[i, k]
            for j in range(n):
                row[j] += share * z[i, j]
        for j in range(n):
            size += abs(row[j])
    return math.exp(c_sigma / 2 * ((path * path).sum() / n - 1)) if size < 1e100 else np.nan


@jit_in_place
def _note_best(f: Vector, violation: Vector, best: Vector) -> bool:
    """Keep the least violation and its lowest objective in `best`, and say if that changed."""
    bettered = False
    for i in range(len(f)):
        if is_better(violation[i], f[i], best[0], best[1]):
            best[0], best[1], bettered = violation[i], f[i], True
    return bettered
