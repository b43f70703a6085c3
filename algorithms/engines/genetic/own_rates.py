"""Mutation and crossover rates that each point carries, as Erichsen proposes (§2.7.2)."""

from collections.abc import Callable

import numpy as np

from feasilab.algorithms.interface.search import Search
from feasilab.problems.arrays import Indices, Matrix

LEARNING_RATE = 0.22
LIMITS = (0.01, 0.99)
MUTATION, CROSSOVER = 0, 1


def perturbed(q: Matrix, z: Matrix) -> Matrix:
    """A normal step in the logit of each rate (Bäck and Schütz 1996)."""
    return (1 / (1 + (1 - q) / q * np.exp(-LEARNING_RATE * z))).clip(*LIMITS)


class OwnRates:
    """An operator is applied to a copy of every child, who keeps the change at its own rate."""

    def __init__(self, size: int, mutation: float, crossover: float, search: Search) -> None:
        self.held = np.tile(np.clip([mutation, crossover], *LIMITS), (size, 1))
        self._search = search

    def inherit(self, parents: Indices) -> None:
        """Each child of the pairs in `parents` starts from the mean of its parents' rates."""
        means = self.held[parents].reshape(-1, 2, 2).mean(axis=1).repeat(2, axis=0)
        self._new = perturbed(means, self._search.rng.standard_normal(means.shape))

    def cross(self, x: Matrix, operator: Callable[[Matrix], None]) -> None:
        """The two children of a pair share one coin, so each is crossed at its own rate."""
        coins = self._search.rng.random((len(x) // 2, 1)).repeat(2, axis=0)
        self._apply(x, operator, coins, CROSSOVER)

    def mutate(self, x: Matrix, per_gene: bool, operator: Callable[[Matrix], None]) -> None:
        coins = self._search.rng.random(x.shape if per_gene else (len(x), 1))
        self._apply(x, operator, coins, MUTATION)

    def settle(self, rows: Indices) -> None:
        """The children have taken these rows of the population."""
        self.held[rows] = self._new[: len(rows)]

    def _apply(
        self, x: Matrix, operator: Callable[[Matrix], None], coins: Matrix, rate: int
    ) -> None:
        changed = x.copy()
        operator(changed)
        np.copyto(x, changed, where=coins < self._new[:, rate, None])
