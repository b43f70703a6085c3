"""The method of multipliers, for a population.

Each constraint c has a multiplier λ and a weight ρ. With d for how far c + λ/ρ lies outside what is
allowed, a point's key is the Powell–Hestenes–Rockafellar function

    L = f + Σ (ρ·d² − λ²/ρ) / 2.

An inequality allows all up to 0, and an equality all within the tolerance of 0. At the true
multipliers a constrained minimum is a minimum of L for a finite ρ, which no plain square achieves.

The classic method minimises L before each update λ ← ρ·d. A population that has converged cannot
move again, so here λ takes a part of that step in every generation. The rules for ρ are ours.
"""

import numpy as np
from pydantic import Field

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.knowledge import has_values
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.ranks import order_of
from feasilab.algorithms.operators.penalties import capped
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

RISE, STEEPEST_RISE, FALL = 1.2, 3.0, 0.9
"""What a generation may multiply a weight by."""
PATIENCE, CLEAR_BREACH, IMPATIENT_RISE = 10, 0.4, 2.0
"""An inequality's weight doubles in each generation, once the best point has broken it for so many
generations by this share of its spread."""
RELEASE_RATE = 0.5
"""The share of its multiplier that a constraint loses in a generation in which it is slack."""
LEAST_PENALTY = 0.3
"""ρ times the square of the population's worst violation is at least this many spreads of f."""
LEAST_CURVATURE = 0.1
"""A weight falls only while ρ times the constraint's spread is above this share of λ."""
LATE = 0.5
"""From this share of the run until a point is feasible, each broken constraint's weight rises.

A population that is split between equal optima stays wide, and would never be pressed otherwise.
"""
WEIGHT_RANGE = 1e40
"""A weight stays within this factor of its first value, so that keys stay finite."""


class AugmentedLagrangian(Handler):
    """Our reading of the method of multipliers: they follow the best point, with a square penalty.

    Each weight is measured in the spreads of the objective and of its own constraint, so the units
    of neither matter.

    - From a source that we read: Multipliers, and growing emphasis on the constraints that the best
      point breaks.
    - Recalled, and not checked: The Powell–Hestenes–Rockafellar function, and its step for the
      multipliers.
    - Our own choice: A tenth of that step in each generation. An equality is a band as wide as its
      tolerance. A weight rises while the population is narrower than its gap to the constraint, and
      otherwise falls.
    """

    source = "Kim and Myung 1997; Koziel and Michalewicz 1999, §2.4"

    first_weight: float = Field(
        10.0,
        ge=1e-12,
        le=1e12,
        description="Each ρ at the start, in spreads of f for a squared spread of the constraint.",
    )
    multiplier_rate: float = Field(
        0.1, gt=0, le=1, description="Share of the classic step that λ takes in a generation."
    )

    def prepare(self) -> None:
        self.restart()

    def restart(self) -> None:
        """Forget what was learnt. The next population sets the weights."""
        self.multipliers, self.weights = np.zeros(0), np.zeros(0)
        """λ and ρ of the inequalities, and then of the equalities."""
        self._is_scaled = self._was_feasible = False

    def keys(self, population: Population) -> Vector:
        f, g, h = population.objective, population.g, population.h
        if len(self.weights) != (count := g.shape[1] + h.shape[1]):
            self.multipliers, self.weights = np.zeros(count), np.ones(count)
        keys = np.empty(len(f))
        _lagrangian(f, g, h, population.tolerance, self.multipliers, self.weights, keys)
        return keys

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return self.keys(trials) <= self.keys(parents)

    def adapt(self, population: Population) -> None:
        is_real = has_values(population)  # a screened point has only stand-ins
        if np.count_nonzero(is_real) < len(is_real):
            population = population.take(np.flatnonzero(is_real))
        if not len(population):
            return
        if not self._is_scaled:
            self._scale(population)
            return
        values = population.objective, population.g, population.h, population.tolerance
        state = self.multipliers, self.weights, self._first_weights, self._generations_broken
        self._was_feasible = self._was_feasible or bool(population.feasible.any())
        is_late = not self._was_feasible and self.search.progress >= LATE
        _update(*values, self.multiplier_rate, is_late, *state)

    def _scale(self, population: Population) -> None:
        constraints = np.hstack((population.g, population.h))
        weights = self.first_weight * _typical_deviation(population.criteria)
        self.weights = weights / _typical_deviation(constraints) ** 2
        self.multipliers = np.zeros(len(self.weights))
        self._first_weights = self.weights.copy()
        self._generations_broken = np.zeros(len(self.weights), np.int64)
        self._is_scaled = True


def _typical_deviation(values: Matrix) -> Vector:
    """Each column's median distance from its median, which a pole does not sway.

    Where most of a column is alike it is the largest distance, and for a constant it is 1.
    """
    values = values.clip(-1e80, 1e80)
    distances = np.abs(values - np.median(values, axis=0))
    typical, largest = np.median(distances, axis=0), distances.max(axis=0)
    return np.select([typical > 0, largest > 0], [typical, largest], 1.0).clip(1e-80)


@jit_in_place
def _outside(value: float, is_equality: bool, tolerance: float) -> float:
    """How far a constraint's value is from those that are allowed, with its sign."""
    if is_equality:
        return value - min(max(value, -tolerance), tolerance)
    return max(value, 0.0)


@jit_in_place
def _lagrangian(
    f: Vector,
    g: Matrix,
    h: Matrix,
    tolerance: float,
    multipliers: Vector,
    weights: Vector,
    keys: Vector,
) -> None:
    first_equality = g.shape[1]
    for i in range(len(f)):
        keys[i] = f[i]
    for j in range(len(weights)):
        is_equality, shift = j >= first_equality, multipliers[j] / weights[j]
        for i in range(len(f)):
            value = h[i, j - first_equality] if is_equality else g[i, j]
            d = _outside(value + shift, is_equality, tolerance)
            keys[i] = capped(keys[i] + weights[j] / 2 * (d - shift) * (d + shift))


@jit
def _update(
    f: Vector,
    g: Matrix,
    h: Matrix,
    tolerance: float,
    rate: float,
    is_late: bool,
    multipliers: Vector,
    weights: Vector,
    first_weights: Vector,
    generations_broken: Indices,
) -> None:
    """Move each multiplier towards ρ·d at the best point, and adjust each weight."""
    keys = np.empty(len(f))
    _lagrangian(f, g, h, tolerance, multipliers, weights, keys)
    better_half = order_of(keys)[: len(f) // 2 + 1]
    f_spread = f[better_half].std()
    for j in range(len(weights)):
        is_equality = j >= g.shape[1]
        values = h[:, j - g.shape[1]] if is_equality else g[:, j]
        best, weight = values[better_half[0]], weights[j]
        aim = weight * _outside(best + multipliers[j] / weight, is_equality, tolerance)
        if not np.isfinite(aim):
            continue
        spread, gap = values[better_half].std(), abs(aim - multipliers[j]) / weight
        multipliers[j] += (rate if aim else RELEASE_RATE) * (aim - multipliers[j])

        is_broken = _outside(best, is_equality, tolerance) != 0
        is_clearly_broken = not is_equality and best > CLEAR_BREACH * spread
        generations_broken[j] = generations_broken[j] + 1 if is_clearly_broken else 0
        worst = 0.0
        for value in values:
            worst = max(worst, abs(_outside(value, is_equality, tolerance)))
        if is_broken:
            least = LEAST_PENALTY * f_spread / worst**2
            weight = least if least > weight else weight
        # A population that is narrower than its gap to the constraint is converging elsewhere.
        factor = 1.0
        if gap > spread:
            factor = min(max(gap / spread / 2, RISE), STEEPEST_RISE) if is_broken else RISE
        elif (aim or worst) and weight * spread > LEAST_CURVATURE * abs(aim):
            factor = FALL  # a wider valley is easier to follow
        if is_late and is_broken:
            factor = max(factor, RISE)
        if generations_broken[j] > PATIENCE:
            factor = max(factor, IMPATIENT_RISE)
        first = first_weights[j]
        weights[j] = min(max(weight * factor, first / WEIGHT_RANGE), first * WEIGHT_RANGE)
