from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import MAX_WEIGHT, Penalty
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.operators.penalties import capped, raised
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit

# Erichsen's weights have no upper bound, but engines need a box. His GA stays far below this one.
HEADROOM = 10
LOWEST_CEILING = 1000.0

# Each rule is a blend of the two weights. This is the share of the larger.
_LARGER_SHARE = {"max": 1.0, "mean": 0.5, "min": 0.0}


class SelfAdaptivePenalty(Penalty):
    """Each point carries its weight as a gene. Two points are compared under one of the two."""

    source = "Erichsen, §2.3.4, §2.5.3 and §2.7.1"

    weight: float = Field(1000.0, ge=0, le=MAX_WEIGHT, description="Mean of the first weights, W.")
    initial_weights: Literal["normal", "uniform"] = Field(
        "normal", description="Normal with deviation W/10, or uniform from 0 to 2W."
    )
    pair_weight: Literal["max", "min", "mean"] = Field(
        "max", description="The weight under which two points are compared."
    )
    weight_vector: bool = Field(False, description="Carry one weight for each constraint.")

    # A key depends on the rival, so the penalty's short cut does not hold.
    accepts = Handler.accepts

    def space(self) -> Space:
        box = self.search.problem_space
        genes = sum(self.search.constraint_counts()) if self.weight_vector else 1
        ceiling = max(HEADROOM * self.weight, LOWEST_CEILING)
        return Space(
            np.append(box.lower, np.zeros(genes)),
            np.append(box.upper, np.full(genes, ceiling)),
            np.append(box.steps, np.zeros(genes)),
        )

    def sample(self, count: int) -> Matrix:
        x, rng = super().sample(count), self.search.rng
        weights = x[:, self.search.problem_space.dimension :]
        if self.initial_weights == "normal":
            weights[:] = rng.normal(self.weight, self.weight / 10, weights.shape)
        else:
            weights[:] = rng.uniform(0, 2 * self.weight, weights.shape)
        return x

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        wins = np.empty(len(first), np.bool_)
        _duels(*self._contest(population), first, second, wins)
        return wins

    def keys(self, population: Population) -> Vector:
        """The number of points that beat each point, for engines that need a whole order."""
        losses = np.zeros(len(population))
        _round_robin(*self._contest(population), losses)
        return losses

    def _contest(self, population: Population) -> tuple[Vector, Matrix, Matrix, float]:
        """The objectives, the weights, the term that each weight multiplies, and the rule."""
        weights = population.x[:, self.search.problem_space.dimension :].copy()
        terms = np.zeros(weights.shape)
        _fill_terms(population.violations, self.factors, self.power, terms)
        return population.objective, weights, terms, _LARGER_SHARE[self.pair_weight]


@jit
def _fill_terms(violations: Matrix, factors: Vector, power: float, terms: Matrix) -> None:
    last = terms.shape[1] - 1
    for i in range(len(terms)):
        for j in range(len(factors)):
            gene = min(j, last)
            terms[i, gene] = capped(terms[i, gene] + factors[j] * raised(violations[i, j], power))


@jit
def _lead(f: Vector, weights: Matrix, terms: Matrix, larger_share: float, a: int, b: int) -> float:
    """How far point a is ahead of point b, under their common weights."""
    lead = f[b] - f[a]
    for j in range(weights.shape[1]):
        larger, smaller = max(weights[a, j], weights[b, j]), min(weights[a, j], weights[b, j])
        weight = larger_share * larger + (1 - larger_share) * smaller
        lead += weight * (terms[b, j] - terms[a, j])
    return lead


@jit
def _duels(
    f: Vector,
    weights: Matrix,
    terms: Matrix,
    larger_share: float,
    first: Indices,
    second: Indices,
    wins: Mask,
) -> None:
    for game in range(len(wins)):
        wins[game] = not _lead(f, weights, terms, larger_share, first[game], second[game]) < 0


@jit
def _round_robin(
    f: Vector, weights: Matrix, terms: Matrix, larger_share: float, losses: Vector
) -> None:
    for a in range(len(f)):
        for b in range(a):
            lead = _lead(f, weights, terms, larger_share, a, b)
            losses[a] += lead < 0
            losses[b] += lead > 0
