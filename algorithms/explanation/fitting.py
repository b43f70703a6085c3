"""Models of a costly problem's outputs about one point, which say how far their slopes are known.

Each output is a Gaussian process (Rasmussen and Williams 2006) whose prior is a Taylor series about
the point: terms of degree p have a size that grows as ρ^p, and what is beyond the fourth degree is
noise that grows with the distance. So evaluations at all distances count, each for what it can
tell. The marginal likelihood weighs the choices of ρ, of the noise or rounding, and of logarithms
for the variables and for the output. That kernel and those choices are our own.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from feasilab.algorithms.explanation.frame import LEAST_SHARE, NEAR_ZERO
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.variables.box import Box

MOST_ROWS, NOISY_ROWS = 240, 500
BENDS = (0.03, 0.15, 0.5, 1.2, 3, 8, 25)
"""The values of ρ."""
NOISES = (1e-14, 1e-11, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1)
"""Standard deviations, as shares of the prior's slope."""
JITTER = 1e-13
_SERIES = Polynomial([0, 1, 1 / 2, 1 / 6, 1 / 24])
_RISE, _BEND = _SERIES.deriv(), _SERIES.deriv(2)


class Inputs:
    """Points as offsets from `x`: in shares of each range, or else relative to each value."""

    def __init__(self, box: Box, x: Vector, points: Matrix, are_relative: bool) -> None:
        self._x, self._texts = x, [(j, len(box.choices[j])) for j in box.texts]
        is_positive = box.lower > 0
        self._is_log = is_positive if are_relative else np.isin(np.arange(len(x)), box.log)
        ranges = np.where(box.upper > box.lower, box.upper - box.lower, np.inf)
        with np.errstate(all="ignore"):
            ratios = np.where(box.upper > box.lower, np.log(box.upper / box.lower), np.inf)
        if are_relative:
            least = LEAST_SHARE * ranges  # infinite for a variable that is fixed
            # In a range that is far too wide, the points that were tried near x show its scale.
            seen = np.percentile(np.abs(points), 25, axis=0)
            is_tiny = (
                (np.abs(x) > NEAR_ZERO * least) & (np.abs(x) > 0.1 * seen) & (seen < 0.01 * least)
            )
            ranges, ratios = np.maximum(np.abs(x), np.where(is_tiny, 0, least)), np.ones(len(x))
        self._units = np.where(self._is_log, ratios, ranges)
        self._units[list(box.texts)] = np.inf

    def __call__(self, points: Matrix) -> Matrix:
        """A text has a further column for each of its choices."""
        moves, log = points - self._x, self._is_log
        moves[:, log] = np.log(np.maximum(points[:, log] / self._x[log], 1e-3))
        others = [
            0.5 * ((points[:, j, None] == np.arange(count)) & (np.arange(count) != self._x[j]))
            for j, count in self._texts
        ]
        return np.hstack([moves / self._units, *others])

    def rates(self, x: Vector) -> Vector:
        """The slope of each offset by its variable."""
        return 1 / (self._units * np.where(self._is_log, x, 1))


@dataclass(frozen=True)
class _Prior:
    """One choice of the settings, for the rows at the offsets `z`."""

    inputs: Inputs
    z: Matrix
    counts: Vector
    """How often the point itself was evaluated, and then each row."""
    bend: float
    noise: float

    def factor(self, smooth: Matrix | None = None) -> Matrix:
        """Cholesky's, of the covariance of the rows' differences from the point's own value."""
        covariance = (self.smooth() if smooth is None else smooth) + self.noise**2 / self.counts[0]
        diagonal = covariance.diagonal() * (1 + JITTER) + self.noise**2 / self.counts[1:]
        np.fill_diagonal(covariance, diagonal)
        return cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)

    def smooth(self) -> Matrix:
        squares = self.bend**2 * (self.z**2).sum(axis=1)
        return self.between(self.z) + np.diag(squares**5 / 120 / self.bend**2)

    def between(self, z: Matrix) -> Matrix:
        t = self.bend**2 * (z @ self.z.T)
        return t * (1 + t * (1 / 2 + t * (1 / 6 + t / 24))) / self.bend**2


@dataclass(frozen=True)
class _Posterior:
    """Of one output under one prior."""

    prior: _Prior
    is_log: bool
    origin: float
    """The output's mean at the point itself."""
    rises: Vector
    variance: float

    @cached_property
    def _factor(self) -> Matrix:
        return self.prior.factor()

    @cached_property
    def _weights(self) -> Vector:
        half = solve_triangular(self._factor, self.rises, lower=True)
        return solve_triangular(self._factor.T, half)

    @cached_property
    def _offset(self) -> float:
        """What the other rows tell of the noise in `origin`."""
        return float(self.prior.noise**2 / self.prior.counts[0] * self._weights.sum())

    def values(self, between: Matrix) -> Vector:
        """At some points, given their covariances with the rows."""
        rises = between @ self._weights + self._offset
        return self.origin * np.exp(np.minimum(rises, 50)) if self.is_log else self.origin + rises

    def slopes(self, x: Vector, draws: Matrix) -> Matrix:
        """By each variable: the mean slope, plus what each row of standard normal draws adds."""
        prior, squared = self.prior, self.prior.bend**2
        (z,) = prior.inputs(x[None])
        across = (_RISE(squared * (prior.z @ z))[:, None] * prior.z)[:, : len(x)]
        t, own = squared * (z @ z), z[: len(x)]
        covariance = _RISE(t) * np.eye(len(x)) + squared * _BEND(t) * np.outer(own, own)
        known = solve_triangular(self._factor, across, lower=True)
        spreads, axes = np.linalg.eigh(covariance - known.T @ known)
        errors = (draws * np.sqrt(self.variance * np.abs(spreads))) @ axes.T
        slopes = (self._weights @ across + errors) * prior.inputs.rates(x)
        return slopes * self.values(prior.between(z[None])) if self.is_log else slopes


class Fit:
    def __init__(
        self, box: Box, x: Vector, points: Matrix, outputs: Matrix, is_local: bool, is_noisy: bool
    ) -> None:
        """`points` holds `x`, and may repeat. A local fit leaves out far points if it can."""
        points, places, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
        self._inputs = [Inputs(box, x, points, are_relative) for are_relative in (False, True)]
        rows = _chosen(
            box, x, points, self._inputs[0], is_local, NOISY_ROWS if is_noisy else MOST_ROWS
        )
        self.rows = len(rows)
        """How many distinct points it rests on."""
        order = np.full(len(points), -1)
        order[rows] = np.arange(len(rows))
        kept = order[places] >= 0
        self._points, self._counts = points[rows], counts[rows].astype(float)
        self._posteriors = self._fitted(outputs[kept], order[places][kept]) if self.rows > 1 else []

    def __call__(self, points: Matrix) -> Matrix:
        """The outputs by the likeliest models."""
        offsets = {each: each(points) for each in self._inputs}
        between: dict[tuple[Inputs, float], Matrix] = {}
        outputs = np.empty((len(points), len(self._posteriors)))
        for k, ((_, best), *_) in enumerate(self._posteriors):
            if (key := (best.prior.inputs, best.prior.bend)) not in between:
                between[key] = best.prior.between(offsets[best.prior.inputs])
            outputs[:, k] = best.values(between[key])
        return outputs

    def slope_errors(self, x: Vector, count: int, rng: np.random.Generator) -> Matrix:
        """(count, outputs, variables): draws of how the true slopes may differ from the fitted."""
        errors = np.zeros((count, len(self._posteriors), len(x)))
        freedom = max(self.rows - 1, 3)
        for k, own in enumerate(self._posteriors):
            shares = np.array([share for share, _ in own])
            picks = rng.choice(len(own), count, p=shares / shares.sum())
            for pick in np.unique(picks):
                draws = rng.standard_t(freedom, ((picks == pick).sum(), len(x)))
                errors[picks == pick, k] = own[pick][1].slopes(x, draws)
            errors[:, k] -= own[0][1].slopes(x, np.zeros((1, len(x))))
        return errors

    def _fitted(self, outputs: Matrix, places: Indices) -> list[list[tuple[float, _Posterior]]]:
        """For each output its likely models, the likeliest first, each with its weight."""
        width, counts = outputs.shape[1], self._counts
        has_log = (outputs > 0).all(axis=0) | (outputs < 0).all(axis=0)
        first = outputs[np.argmax(places == 0)]
        logs = np.log(np.where(has_log, outputs, 1) / np.where(has_log, first, 1))
        both = np.hstack([outputs - first, logs])
        means = np.zeros((len(counts), 2 * width))
        np.add.at(means, places, both / counts[places, None])
        within = ((both - means[places]) ** 2).sum(axis=0)
        rises, freedom = means[1:] - means[0], len(both) - 1
        origins = np.concatenate([first + means[0, :width], first * np.exp(means[0, width:])])
        # The density of the logarithm is turned into that of the output itself.
        stretch = np.log(np.abs(np.where(has_log, outputs, 1))).mean(axis=0) * freedom
        handicap = np.concatenate([np.zeros(width), np.where(has_log, stretch, np.inf)])
        priors, scores, variances = [], [], []
        for inputs, bend in product(self._inputs, BENDS):
            z = inputs(self._points[1:])
            smooth = _Prior(inputs, z, counts, bend, 0).smooth()
            for noise in NOISES:
                prior = _Prior(inputs, z, counts, bend, noise)
                try:
                    factor = prior.factor(smooth)
                except LinAlgError:
                    continue
                whitened = solve_triangular(factor, rises, lower=True, check_finite=False)
                variance = ((whitened**2).sum(axis=0) + within / noise**2) / freedom + 1e-300
                volume = np.log(factor.diagonal()).sum() + (freedom - len(z)) * np.log(noise)
                priors.append(prior)
                variances.append(variance)
                scores.append(-freedom / 2 * np.log(variance) - volume - handicap)
        found: list[list[tuple[float, _Posterior]]] = []
        for k in range(width):
            own = np.array(scores)[:, [k, width + k]]
            shares = np.exp(own - own.max()).ravel()
            likely = [j for j in np.argsort(-shares, kind="stable")[:24] if shares[j] > 0.01]
            found.append([])
            for j in likely:
                row, column = j // 2, k + width * (j % 2)
                posterior = _Posterior(
                    priors[row],
                    bool(j % 2),
                    origins[column],
                    rises[:, column],
                    variances[row][column],
                )
                found[-1].append((float(shares[j]), posterior))
        return found


def _chosen(
    box: Box, x: Vector, points: Matrix, inputs: Inputs, is_local: bool, most: int
) -> Indices:
    """The row of `x`, and then about `most` others at most, which cover all distances from it."""
    distances = np.linalg.norm(inputs(points), axis=1)
    rows = np.lexsort((distances, (points != x).any(axis=1)))
    if is_local:
        texts = list(box.texts)
        rows = rows[(points[rows][:, texts] == x[texts]).all(axis=1)]
        rows = rows[: max(6 * (len(x) + 1), int((distances[rows] < 0.3).sum()))]
    most = max(most, 4 * len(x))
    if len(rows) > most:
        # Each band of distances gives up its points at an equal pace, so crowds are thinned first.
        bands = np.floor(2 * np.log10(distances[rows].clip(1e-9 if is_local else 1e-2)))
        turns = np.zeros(len(rows))
        rng = np.random.default_rng(0)
        for band in np.unique(bands):
            turns[bands == band] = rng.permutation((bands == band).sum())
        turns[0] = -1
        rows = rows[np.sort(np.argsort(turns, kind="stable")[:most])]
    return rows
