"""How likely each inequality is to break under scatter, by importance sampling.

All is in z, the moves of the made part in standard deviations. A constraint's **design point** is
where it is worst at the distance β = Φ⁻¹(reliability), which is where most of its failures lie.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from feasilab.problems.arrays import Indices, Matrix, Vector

Limits = Callable[[Matrix], Matrix]
"""Rows of z -> g. A value that is not finite counts as broken."""

DIFFERENCE, ITERATIONS = 0.1, 3
SHORTEST_REACH = 1.5
MOST_NEAR = 12
NEAR = 2.5
"""A constraint is near if so many times its rise at the distance β would break it."""
UNGUIDED = 0.2
"""The share of the samples drawn as parts are made, and the share drawn wider. Our own choice."""
HUGE = 1e100


def index_of(reliability: float) -> float:
    from scipy.special import ndtri

    return float(ndtri(reliability))


def reach_of(reliability: float) -> float:
    """The distance at which constraints are looked at."""
    return max(index_of(reliability), SHORTEST_REACH)


def axes(count: int, reach: float) -> Matrix:
    return reach * np.concatenate((np.eye(count), -np.eye(count)))


def rises(on_axes: Matrix, centre: Matrix) -> Matrix:
    """The first-order rise of g at the design point, from its values on the `axes`.

    Each variable counts with its worse side, so a kink or a narrow trough is not missed.
    """
    worse = np.maximum(*np.split(on_axes, 2, axis=-2)) - centre[..., None, :]
    with np.errstate(over="ignore"):
        return np.linalg.norm(np.maximum(worse, 0), axis=-2)


def near_constraints(on_axes: Matrix, centre: Vector) -> Indices:
    own = rises(_finite(on_axes), centre)
    near = np.flatnonzero((own > 0) & (centre + NEAR * own > 0))
    return near[np.argsort(-centre[near] / own[near], kind="stable")[:MOST_NEAR]]


def slopes_at(limits: Limits, z: Matrix, columns: Indices) -> Matrix:
    """For each row of z, those of the constraint in the same place of `columns`."""
    count, k = z.shape
    g = _finite(limits((z[:, None] + axes(k, DIFFERENCE)).reshape(-1, k)))
    g = g.reshape(count, 2, k, -1)[np.arange(count), :, :, columns]
    return (g[:, 0] - g[:, 1]) / (2 * DIFFERENCE)


def design_points(limits: Limits, on_axes: Matrix, columns: Indices, reach: float) -> Matrix:
    """By the advanced mean value method (Wu, Millwater and Cruse 1990), from the worst axis."""
    k, own = len(on_axes) // 2, _finite(on_axes)[:, columns]
    best, worst = axes(k, reach)[own.argmax(axis=0)], own.max(axis=0)
    slopes = (own[:k] - own[k:]).T
    for iteration in range(ITERATIONS if len(columns) and k > 1 else 0):
        slopes = slopes_at(limits, best, columns) if iteration else slopes
        lengths = np.linalg.norm(slopes, axis=1, keepdims=True)
        z = np.where(lengths > 0, reach * slopes / np.maximum(lengths, 1e-300), best)
        g = _finite(limits(z))[np.arange(len(z)), columns]
        best, worst = np.where((g > worst)[:, None], z, best), np.maximum(g, worst)
    return best


@dataclass(frozen=True)
class Sample:
    """Made parts, most of them drawn about the design points and weighted to undo that."""

    g: Matrix
    weights: Vector

    @classmethod
    def drawn(
        cls, limits: Limits, centres: Matrix, reach: float, count: int, rng: np.random.Generator
    ) -> "Sample":
        """The unguided ones bound the weights (Hesterberg 1995), and find other ways to fail."""
        from scipy.special import logsumexp

        k = centres.shape[1]
        means = np.concatenate((np.zeros((2, k)), centres))
        widths = np.ones(len(means))
        widths[1] = np.sqrt(1 + reach**2 / k)
        shares = np.append(
            [UNGUIDED] * 2, [(1 - 2 * UNGUIDED) / max(len(centres), 1)] * len(centres)
        )
        shares /= shares.sum()
        parts = np.searchsorted(shares.cumsum(), (np.arange(count) + 0.5) / count)
        z = means[parts] + widths[parts, None] * rng.standard_normal((count, k))
        lengths = (z * z).sum(axis=1, keepdims=True)
        distances = (lengths - 2 * z @ means.T + (means * means).sum(axis=1)) / widths**2
        densities = logsumexp(-distances / 2 - k * np.log(widths), axis=1, b=shares)
        return cls(_finite(limits(z)), np.exp(-lengths[:, 0] / 2 - densities) / count)

    def chances(self, shifts: Vector) -> Vector:
        """That each constraint is broken, if it is raised by its shift."""
        return np.minimum(self.weights @ (self.g + shifts > 0), 1)

    def levels(self, chance: float, cautions: tuple[float, ...]) -> Matrix:
        """A row for each caution: the values that the constraints exceed with at most this chance,
        even if its estimate is too low by so many standard errors."""
        found = np.empty((len(cautions), self.g.shape[1]))
        for j, column in enumerate(self.g.T):
            order = np.argsort(-column)
            totals, squares = self.weights[order].cumsum(), (self.weights[order] ** 2).cumsum()
            errors = np.sqrt(np.maximum(squares - totals**2 / len(order), 0))
            for i, caution in enumerate(cautions):
                found[i, j] = column[order[np.argmax(totals + caution * errors > chance)]]
        return found


def _finite(g: Matrix) -> Matrix:
    return np.nan_to_num(g, nan=HUGE).clip(-HUGE, HUGE)
