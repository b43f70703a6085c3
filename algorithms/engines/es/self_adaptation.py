"""The variation of an evolution strategy (Runarsson and Yao 2002, eqs. 1.18 to 1.21)."""

import math

import numpy as np

from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.draws import State, fill_normal, half_words, normal
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

RETRIES = 10


class Breeder:
    """Makes each generation of offspring, and keeps their step sizes."""

    def __init__(
        self,
        space: Space,
        count: int,
        convergence_rate: float,
        recombination: bool,
        smoothing: float,
        differential: float,
    ) -> None:
        n = space.dimension
        largest = space.width / math.sqrt(n)
        self.steps = np.tile(largest, (count, 1))
        # A row for each offspring, since only a long flat loop vectorises.
        self._limits = np.array(
            [np.tile(each, count) for each in (space.lower, space.upper, largest)]
        )
        self._rates = convergence_rate / math.sqrt(2 * n), convergence_rate / math.sqrt(2 * n**0.5)
        self._rules = recombination, float(smoothing), float(differential)
        self._offspring = np.empty((count, n))

    def offspring(self, x: Matrix, best: Indices, state: State) -> Matrix:
        """The offspring of the rows `best` of `x`, best first. The next call overwrites them."""
        rules = (*self._rates, *self._rules)
        _breed(x, best, self._limits, *rules, state, self._offspring, self.steps)
        return self._offspring


@jit
def growth(y: float) -> float:
    """e^y, as the 256th power of a short series: unlike a call of `exp`, that vectorises.

    Its relative error is below 1e-12 for |y| < 10.
    """
    t = y / 256
    e = 1 + t * (
        1
        + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * (1 / 720 + t * (1 / 5040))))))
    )
    for _ in range(8):
        e *= e
    return e


@jit
def _breed(
    x: Matrix,
    best: Indices,
    limits: Matrix,
    shared_rate: float,
    own_rate: float,
    recombination: bool,
    smoothing: float,
    differential: float,
    state: State,
    offspring: Matrix,
    steps: Matrix,
) -> None:
    (count, n), size, parents = offspring.shape, offspring.size, len(best)
    normals = np.empty(2 * size + count)
    fill_normal(state, normals)
    exponents, noise, shared = normals[:size], normals[size : 2 * size], normals[2 * size :]
    mates = half_words(state, size if recombination else 0)

    # Offspring h has parent h mod μ, so the parents' rows repeat.
    origins, inherited, mixed = np.empty(size), np.empty(size), np.empty(size)
    for i in range(parents):
        for j in range(n):
            origins[i * n + j], inherited[i * n + j] = x[best[i], j], steps[best[i], j]
    for start in range(parents * n, size, parents * n):
        _copy(origins, origins[start : start + parents * n])
        _copy(inherited, inherited[start : start + parents * n])
    for h in range(np.uint64(count)):
        for j in range(np.uint64(n)):
            at = h * np.uint64(n) + j
            exponents[at] = shared_rate * shared[h] + own_rate * exponents[at]
            mate = (
                (np.uint64(mates[at]) * np.uint64(parents)) >> np.uint64(32) if recombination else h
            )
            mixed[at] = inherited[mate * np.uint64(n) + j]

    lower, upper, largest = limits[0], limits[1], limits[2]
    values, kept = offspring.reshape(size), steps.reshape(size)
    for k in range(size):
        step = (inherited[k] + mixed[k]) / 2 * growth(exponents[k])
        mixed[k] = step if step < largest[k] else largest[k]
    for k in range(size):
        values[k] = origins[k] + mixed[k] * noise[k]
    for k in range((parents - 1) * n if differential else 0):
        mixed[k] = inherited[k]
        values[k] = origins[k] + differential * (origins[k % n] - origins[k + n])
    for k in range(size):
        kept[k] = (1 - smoothing) * inherited[k] + smoothing * mixed[k]
    # Late in a run no value leaves the box. A count vectorises, and finds that out faster.
    inside = 0
    for k in range(size):
        inside += (lower[k] <= values[k]) & (values[k] <= upper[k])
    for k in range(size if inside < size else 0):
        retries = 0
        while not (lower[k] <= values[k]) & (values[k] <= upper[k]):
            values[k] = origins[k] + mixed[k] * normal(state) if retries < RETRIES else origins[k]
            retries += 1


@jit_in_place
def _copy(source: Vector, target: Vector) -> None:
    for k in range(len(target)):
        target[k] = source[k]
