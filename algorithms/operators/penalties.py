"""Sums of violations that several penalty methods share."""

import sys

import numpy as np

from feasilab.algorithms.interface.population import excess
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

WORST_KEY = sys.float_info.max
"""The key of a point that is rejected outright. Only a broken point's key is higher."""


@jit
def capped(key: float) -> float:
    """`key`, or the worst key where a penalty has overflowed."""
    return key if key < WORST_KEY else WORST_KEY


@jit
def raised(violation: float, power: float) -> float:
    """violation^power, with no costly call for the usual powers."""
    if power == 1:
        return violation
    return capped(violation * violation if power == 2 or violation == 0 else violation**power)


@jit_in_place
def add_penalty(
    f: Vector,
    g: Matrix,
    h: Matrix,
    tolerance: float,
    weight: float,
    factors: Vector,
    power: float,
    keys: Vector,
) -> None:
    """Fill in f + weight · Σ factor_j · violation_j^power."""
    first_equality = g.shape[1]
    for i in range(len(keys)):
        total = 0.0
        for j in range(first_equality):
            total += factors[j] * raised(excess(g[i, j]), power)
        for j in range(h.shape[1]):
            total += factors[first_equality + j] * raised(excess(abs(h[i, j]) - tolerance), power)
        keys[i] = capped(f[i] + weight * capped(total))


def infeasibility(violations: Matrix, reference: int) -> Vector:
    """The mean of a point's violations, each divided by its largest in the first `reference` rows.

    A constraint that none of those violates takes its largest in all rows, or adds nothing.
    """
    means = np.zeros(len(violations))
    _add_relative(violations, reference, means)
    return means


@jit_in_place
def _add_relative(violations: Matrix, reference: int, means: Vector) -> None:
    count, constraints = violations.shape
    for j in range(constraints):
        largest = 0.0
        for i in range(count):
            if i == reference and largest > 0:
                break
            largest = max(largest, violations[i, j])
        if largest > 0:
            for i in range(count):
                means[i] += violations[i, j] / largest
    for i in range(count):
        means[i] /= max(constraints, 1)
