"""Draws, gathered by the point at which they were made."""

from dataclasses import dataclass, replace

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.differences import outputs
from feasilab.problems.arrays import Indices, Matrix, Vector

POOLED = 40
"""A point's noise is estimated from the nearest repeats that give so many degrees of freedom."""


@dataclass(frozen=True)
class Sites:
    """A row for each distinct point. The columns are f, to be minimised, then g, then h."""

    x: Matrix
    counts: Vector
    """Of the draws that worked. Where it is 0, all failed, and the means are 0."""
    means: Matrix
    squares: Matrix
    """The sums of the squared deviations from the means."""
    inequalities: int
    tolerance: float

    @classmethod
    def of(cls, draws: Population) -> "Sites":
        works = draws.violation < np.inf
        y = np.where(works[:, None], outputs(draws), 0)
        counts = works.astype(np.float64)
        return cls(draws.x, counts, y, 0 * y, draws.g.shape[1], draws.tolerance)._gathered()

    def __len__(self) -> int:
        return len(self.x)

    def take(self, rows: Indices) -> "Sites":
        own = self.x[rows], self.counts[rows], self.means[rows], self.squares[rows]
        return Sites(*own, self.inequalities, self.tolerance)

    def merged(self, other: "Sites") -> "Sites":
        """A Python problem shows its constraints once a draw works, so one side may lack them."""
        wider = max(self, other, key=lambda each: each.means.shape[1])

        def joined(first: Matrix, second: Matrix) -> Matrix:
            width = wider.means.shape[1]
            parts = (np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in (first, second))
            return np.concatenate([*parts])

        return replace(
            wider,
            x=np.concatenate((self.x, other.x)),
            counts=np.concatenate((self.counts, other.counts)),
            means=joined(self.means, other.means),
            squares=joined(self.squares, other.squares),
        )._gathered()

    def population(self) -> Population:
        """The means, as if they were exact."""
        y = np.where(self.counts[:, None] > 0, self.means, np.nan)
        f, g, h = np.split(y, [1, 1 + self.inequalities], axis=1)
        return Population.of(self.x, f[:, 0], g, h, self.tolerance)

    def pooled(self, order: Indices) -> tuple[Vector, float]:
        """The squares and degrees of freedom of the first repeats in this order."""
        freedom = np.maximum(self.counts[order] - 1, 0)
        rows = order[: np.searchsorted(freedom.cumsum(), POOLED) + 1]
        return self.squares[rows].sum(axis=0), float(freedom[: len(rows)].sum())

    def _gathered(self) -> "Sites":
        """Joins the rows of each point, in the order in which the points first came."""
        x = np.ascontiguousarray(self.x + 0.0)
        keys = x.view(f"V{x.shape[1] * x.itemsize}").ravel()
        _, first, site = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) == len(x):
            return self
        first, site = np.sort(first), np.argsort(np.argsort(first))[site]

        def summed(values: Matrix) -> Matrix:
            return np.column_stack([np.bincount(site, each) for each in values.T])

        # Offsets from one draw leave an output without noise exactly as it was.
        origins = self.means[first]
        origins[site[self.counts > 0]] = self.means[self.counts > 0]
        weights, counts = self.counts[:, None], summed(self.counts[:, None])[:, 0]
        offsets = summed(weights * (self.means - origins[site]))
        means = origins + offsets / np.maximum(counts, 1)[:, None]
        squares = summed(self.squares + weights * (self.means - means[site]) ** 2)
        return Sites(x[first], counts, means, squares, self.inequalities, self.tolerance)
