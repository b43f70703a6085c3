"""A local quadratic regression of one output, which chooses its own neighbourhood.

The mean of a point's draws is taken to miss the quadratic by the noise, and by Taylor's remainder.
With u the move from the centre over a radius for each variable, its variance is σ²(1/draws + |u|⁶).
So the radii say where the remainder is as large as the noise. They and σ are those of the greatest
marginal likelihood (Rasmussen and Williams 2006, §5.4). This model of the error is our own.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from feasilab.problems.arrays import Indices, Matrix, Vector

MOST_WITH_PRODUCTS = 14
"""In more variables there are no products of two, and the variables share one radius."""
WIDEST = 10.0
FAR = 6.0
"""Points beyond so many radii are left out, if there are enough without them."""
MOST_POINTS = 400
STRIDE = 1.6
UNEVENNESS = 1.5
"""The prior deviation of the logarithm of one variable's radius from the others'."""
BENDS = (0.1, 100.0)
"""The limits of `Shape.bend`."""


class Shape(NamedTuple):
    radii: Vector
    bend: float
    """The length over which the quadratic terms are expected to be as large as the remainder."""


@cache
def pairs(n: int) -> tuple[Indices, Indices]:
    """The variables of each quadratic term."""
    first, second = np.triu_indices(n) if n <= MOST_WITH_PRODUCTS else np.diag_indices(n)
    return first, second


def term_count(n: int) -> int:
    return 1 + n + len(pairs(n)[0])


def terms(z: Matrix) -> Matrix:
    first, second = pairs(z.shape[1])
    return np.column_stack((np.ones(len(z)), z, z[:, first] * z[:, second]))


def remainder_power(n: int) -> int:
    return 3 if n <= MOST_WITH_PRODUCTS else 2


@dataclass(frozen=True)
class Regression:
    """The output after a move z from the centre is `terms(z) @ coefficients`."""

    coefficients: Vector
    covariance: Matrix
    variance: float
    """Of one draw."""
    shape: Shape

    def remainders(self, z: Matrix) -> Vector:
        """The variance of the output about the quadratic, noise apart."""
        return self.variance * _remainders(z, self.shape.radii[None])[0]

    def values(self, z: Matrix) -> Vector:
        return terms(z) @ self.coefficients

    def variance_of_rise(self, z: Vector) -> float:
        """From the centre to z."""
        own = terms(z[None])[0, 1:]
        return float(abs(own @ self.covariance[1:, 1:] @ own) + self.remainders(z[None])[0])

    def at(self, z: Matrix) -> tuple[Vector, Vector]:
        """The expected output after each move, and its variance."""
        own = terms(z)
        variances = np.einsum("ij,ij->i", own @ self.covariance, own)
        return own @ self.coefficients, np.abs(variances) + self.remainders(z)


def regress(
    z: Matrix, y: Vector, counts: Vector, pooled: tuple[float, float], shape: Shape | None
) -> Regression:
    """`y` holds means of `counts` draws. `pooled` has the squares and the freedom of repeats.

    The search for the shape goes on from that of an earlier fit, if there was one.
    """
    n = z.shape[1]
    rows = _neighbours(z, shape)
    fits = _Fits(z[rows], y[rows], counts[rows], pooled)
    best = fits.best(_about(shape) if shape else _of_all_sizes(n, fits.least))
    for _ in range(1 if shape else 3):
        if shape and best.shape is shape:
            break
        shape, best = best.shape, fits.best(_about(best.shape))
    return best


def _remainders(z: Matrix, radii: Matrix) -> Matrix:
    """A row for each row of `radii`."""
    return (radii**-2.0 @ (z * z).T) ** remainder_power(z.shape[1])


def _neighbours(z: Matrix, shape: Shape | None) -> Indices:
    """The nearest points and, if there are too many, ever fewer of those further out."""
    size = term_count(z.shape[1])
    distances = np.linalg.norm(z / shape.radii if shape else z, axis=1)
    order = np.argsort(distances, kind="stable")
    count = min(max(int((distances < FAR).sum()) if shape else len(z), 3 * size // 2 + 5), len(z))
    most = max(MOST_POINTS, 3 * size)
    if count <= most:
        return order[:count]
    further = np.unique(np.geomspace(most // 2, count - 1, most // 2).astype(np.intp))
    return np.append(order[: most // 2], order[further])


def _of_all_sizes(n: int, least: float) -> list[Shape]:
    sizes = np.geomspace(min(least, WIDEST), WIDEST, 9)
    return [Shape(np.full(n, size), bend) for size in sizes for bend in (1.0, 20.0)]


def _about(shape: Shape) -> list[Shape]:
    """Itself first."""
    radii, bend = shape
    factors = [np.full(len(radii), STRIDE**k) for k in (-2, -0.5, 0.5, 2)]
    if 1 < len(radii) <= MOST_WITH_PRODUCTS:
        factors += [*STRIDE ** (1.5 * np.eye(len(radii))), *STRIDE ** (-1.5 * np.eye(len(radii)))]
    bends = np.clip([bend / 4, bend * 4], *BENDS)
    moved = [Shape(np.minimum(radii * each, WIDEST), bend) for each in factors]
    moved = [each for each in moved if (each.radii != radii).any()]
    return [shape, *moved, *(Shape(radii, float(each)) for each in bends)]


class _Fits:
    """Fits one set of points under many shapes at once."""

    def __init__(self, z: Matrix, y: Vector, counts: Vector, pooled: tuple[float, float]) -> None:
        n = z.shape[1]
        self._z, self._terms, self._counts = z, terms(z), counts
        self._origin = y[0]
        self._unit = float(np.abs(y - y[0]).max()) or 1.0
        self._y = (y - y[0]) / self._unit
        squares, freedom = pooled
        self._squares = squares / self._unit**2
        # Repeats that agree exactly would draw σ to 0, and with it the remainder.
        self._freedom = max(len(z) - n - 1 + (freedom if self._squares > 1e-24 else 0), 0.5)
        distances = np.sort(np.linalg.norm(z, axis=1))
        self.least = max(0.03 * distances[min(2 * n + 1, len(z) - 1)], 1e-9)
        """Under smaller radii, the few nearest points would outweigh all others past rounding."""

    def best(self, shapes: list[Shape]) -> Regression:
        z, own, y, n = self._z, self._terms, self._y, self._z.shape[1]
        radii = np.maximum([each.radii for each in shapes], self.least)
        weights = 1 / (1 / self._counts + _remainders(z, radii))
        first, second = pairs(n)
        lengths = np.array([[each.bend] for each in shapes])
        precisions = (radii[:, first] * radii[:, second]) ** 3 / lengths**2
        weighted = own.T * weights[:, None]
        matrices, diagonal = weighted @ own, np.arange(own.shape[1])
        matrices[:, diagonal[n + 1 :], diagonal[n + 1 :]] += precisions
        # A slope that no point shows is taken to be within the noise.
        sizes = np.sqrt(matrices[:, diagonal, diagonal])
        sizes[sizes == 0] = 1
        matrices /= sizes[:, None] * sizes[:, :, None]
        matrices[:, diagonal, diagonal] = 1 + 1e-11
        sides = (weighted @ y / sizes)[..., None]
        coefficients = np.linalg.solve(matrices, sides)[..., 0] / sizes
        misfits = (weights * (y - coefficients @ own.T) ** 2).sum(axis=1) + self._squares + 1e-30
        misfits += (precisions * coefficients[:, n + 1 :] ** 2).sum(axis=1)
        logs = np.log(radii)
        costs = self._freedom * np.log(misfits) - np.log(weights).sum(axis=1)
        costs += np.linalg.slogdet(matrices)[1] + 2 * np.log(sizes).sum(axis=1)
        costs += n * logs.var(axis=1) / UNEVENNESS**2 - np.log(precisions).sum(axis=1)
        k = int(np.argmin(costs))
        variance = float(misfits[k]) / self._freedom * self._unit**2
        covariance = variance * np.linalg.inv(matrices[k]) / np.outer(sizes[k], sizes[k])
        found = coefficients[k] * self._unit
        found[0] += self._origin
        is_as_given = (radii[k] == shapes[k].radii).all()
        shape = shapes[k] if is_as_given else Shape(radii[k], shapes[k].bend)
        return Regression(found, covariance, variance, shape)
