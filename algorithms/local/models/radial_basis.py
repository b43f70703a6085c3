"""Radial-basis models of all outputs at once. Each output picks the form that predicts it best."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit

KERNELS = np.array([[1, 0, 1, 10], [1, 0, 1e3, 1e5], [0, 1, 1e2, 1e3]], float)
"""The weights of |a − b|³, −|a − b|⁵, (a·b)² and Σ a²b². A large one makes its term a free tail."""
NUGGET = 1e-13
POLES = np.array([1, 0.1, 0.01, 0.001])
"""How far beyond an output's values its logarithm may have its pole, as shares of their range."""


@dataclass
class Models:
    """Output k at z is `coefficients[k] @ terms(z / reach)`, and stands for `warp(y, bends[k])`."""

    points: Matrix
    reach: float
    coefficients: Matrix
    bends: Vector
    kernels: Indices
    """Each output's row of `KERNELS`."""
    inverses: NDArray[np.float64]
    """Of each kernel's matrix."""
    roughness: Vector
    """Each output's error where the kernel's power function is 1. NaN if no point is to spare."""

    def doubts(self, z: Matrix) -> Matrix:
        """For each row, the error to expect of each output: the power function, which is the
        standard deviation of kriging, scaled by the errors of leaving one point out."""
        powers = _powers(self.points, z / self.reach, KERNELS[: len(self.inverses)], self.inverses)
        return powers[:, self.kernels] * self.roughness

    def at(self, z: Vector) -> tuple[Vector, Matrix]:
        """The values, and their slopes."""
        return predict(self.points, self.reach, self.coefficients, z)

    def values(self, z: Matrix) -> Matrix:
        """A row for each row of z, with the warps undone."""
        u, points = z / self.reach, self.points
        products = u @ points.T
        squared = np.abs(
            (u * u).sum(axis=1)[:, None] - 2 * products + (points * points).sum(axis=1)
        )
        cubed = squared * np.sqrt(squared)
        terms = cubed, -squared * cubed, products * products, u * u, u, np.ones((len(u), 1))
        warped = np.concatenate(terms, axis=1) @ self.coefficients.T
        return np.expm1(np.minimum(warped * self.bends, 200)) / self.bends


def warp(y: Matrix, bends: Vector) -> Matrix:
    """log(1 + bend·y) / bend, which keeps the sign of y and its slope at 0."""
    return np.log1p(np.maximum(bends * y, 1e-9 - 1)) / bends


def fit(z: Matrix, y: Matrix, is_plain: Mask | None = None) -> Models:
    """Interpolate the columns of y at the rows of z, which begin with 0 and go outwards.

    Each output takes the kernel and the warp with the least leave-one-out error (Rippa 1999) at
    the nearer points. One that `is_plain` is never warped.
    """
    count, n = z.shape
    reach = float(np.sqrt(z[-1] @ z[-1])) or 1.0
    z = z / reach
    low, high = np.minimum(y.min(axis=0), 0), np.maximum(y.max(axis=0), 0)
    span = np.maximum(high - low, 1e-100)
    gaps = POLES[:, None] * span
    bends = np.concatenate(([1e-20 / span], 1 / (gaps - low), -1 / (gaps + high)))
    judged = count > n + 2
    if not judged:
        bends = bends[:1]
    warped = warp(y[:, None], bends).reshape(count, -1)
    kernels = KERNELS if judged else KERNELS[:1]
    inverses = np.asarray(np.linalg.inv(_systems(z, kernels)), np.float64)
    solutions = inverses[:, :, :count] @ warped
    near = min(count, 2 * (n + 1))
    pivots = np.abs(inverses.diagonal(0, 1, 2)[:, :near, None]) + 1e-100
    errors = np.abs(solutions[:, :near]) / pivots * (1 + bends * y[:near, None]).reshape(near, -1)
    scores = np.log(errors.reshape(len(kernels), near, *bends.shape) + 1e-14 * span).mean(axis=1)
    scores[:, 0] -= 0.1  # a warp must be clearly better than none
    if is_plain is not None:
        scores[:, 1:, is_plain] = np.inf
    kernel, bend = np.divmod(scores.reshape(-1, len(span)).argmin(axis=0), len(bends))
    each = np.arange(len(span))
    chosen, shares = solutions[kernel, :, bend * len(span) + each], kernels[kernel]
    weights = chosen[:, :count]
    parts = [weights * shares[:, k : k + 1] for k in range(4)]
    coefficients = np.concatenate((*parts[:3], parts[3] @ (z * z), chosen[:, count:]), axis=1)
    roughness = (np.abs(weights[:, :near]) / np.sqrt(pivots[kernel, :, 0])).mean(axis=1)
    roughness[:] = roughness if count > n + 1 else np.nan
    models = Models(z, reach, coefficients, bends[bend, each], kernel, inverses, roughness)
    coefficients[:, -1] += warp(y[0], models.bends) - models.at(z[0])[0]
    return models


@jit
def _systems(z: Matrix, kernels: Matrix) -> Matrix:
    """Each kernel's matrix, bordered by a linear tail that is flat where no point shows a slope."""
    count, n = z.shape
    systems = np.zeros((len(kernels), count + n + 1, count + n + 1))
    for a in range(count):
        for b in range(a + 1):
            squared = product = squares = 0.0
            for j in range(n):
                squared += (z[a, j] - z[b, j]) ** 2
                product += z[a, j] * z[b, j]
                squares += (z[a, j] * z[b, j]) ** 2
            cubed = squared * math.sqrt(squared)
            for k in range(len(kernels)):
                value = (kernels[k, 0] - kernels[k, 1] * squared) * cubed
                value += kernels[k, 2] * product * product + kernels[k, 3] * squares
                nugget = NUGGET * (1 + 10 * value) if a == b else 0.0
                systems[k, a, b] = systems[k, b, a] = value + nugget
    for k in range(len(kernels)):
        for j in range(n + 1):
            systems[k, count + j, count + j] = -1e-9
            for a in range(count):
                systems[k, a, count + j] = systems[k, count + j, a] = z[a, j] if j < n else 1.0
    return systems


def _powers(points: Matrix, z: Matrix, kernels: Matrix, inverses: NDArray[np.float64]) -> Matrix:
    """For each row of z, each kernel's power function (Wu and Schaback 1993)."""
    squared = ((z[:, None] - points) ** 2).sum(axis=2)
    cubed, lengths = squared**1.5, (z * z).sum(axis=1)
    terms = np.array([cubed, -squared * cubed, (z @ points.T) ** 2, (z * z) @ (points * points).T])
    tail = np.column_stack((z, np.ones(len(z))))
    found = np.empty((len(z), len(kernels)))
    for k, (kernel, inverse) in enumerate(zip(kernels, inverses, strict=True)):
        row = np.hstack((np.tensordot(kernel, terms, 1), tail))
        own = kernel[2] * lengths**2 + kernel[3] * (z**4).sum(axis=1)
        found[:, k] = own - np.einsum("ij,ij->i", row @ inverse, row)
    return np.sqrt(np.abs(found))


@jit
def predict(points: Matrix, reach: float, coefficients: Matrix, z: Vector) -> tuple[Vector, Matrix]:
    count, n = points.shape
    terms, slopes = np.empty(3 * count + 2 * n + 1), np.zeros((3 * count + 2 * n + 1, n))
    u, terms[-1] = np.empty(n), 1.0
    for j in range(n):
        u[j] = z[j] / reach
        terms[3 * count + j], slopes[3 * count + j, j] = u[j] * u[j], 2 * u[j] / reach
        terms[3 * count + n + j], slopes[3 * count + n + j, j] = u[j], 1 / reach
    for a in range(count):
        squared = product = 0.0
        for j in range(n):
            squared += (u[j] - points[a, j]) ** 2
            product += u[j] * points[a, j]
        r = math.sqrt(squared)
        terms[a], terms[count + a], terms[2 * count + a] = r**3, -(r**5), product * product
        cubic, quintic, square = 3 * r / reach, -5 * r**3 / reach, 2 * product / reach
        for j in range(n):
            slopes[a, j] = cubic * (u[j] - points[a, j])
            slopes[count + a, j] = quintic * (u[j] - points[a, j])
            slopes[2 * count + a, j] = square * points[a, j]
    values, gradients = np.empty(len(coefficients)), np.empty((len(coefficients), n))
    return np.dot(coefficients, terms, values), np.dot(coefficients, slopes, gradients)


def curvature(points: Matrix, reach: float, coefficients: Matrix) -> Matrix:
    """The first model's second derivatives, as the change of its slopes from z = −½ to ½."""
    n = points.shape[1]
    second, z = np.zeros((n, n)), np.zeros(n)
    for i in range(n):
        for side in (-0.5, 0.5):
            z[i] = side
            change = predict(points, reach, coefficients, z)[1][0] * side
            second[i] += change
            second[:, i] += change
        z[i] = 0.0
    return second
