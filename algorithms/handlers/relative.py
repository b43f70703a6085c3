"""What handlers share that judge a point by comparing it with all the others."""

import numpy as np

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population, fill_violations
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit_in_place

Rows = Indices | slice


class Relative(Handler):
    """A subclass gets the objectives f, the total violations, and each constraint's, v.

    Trials and their parents are judged together, with no copy of the rest of their populations.
    """

    def keys_of(self, f: Vector, violation: Vector, v: Matrix) -> Vector:
        """One key for each point. Lower is better."""
        raise NotImplementedError(f'handler "{self.name}" must define keys_of(self, ...)')

    def contest(self, f: Vector, violation: Vector, v: Matrix, first: Rows, second: Rows) -> Mask:
        """For each pair of rows, whether the first is at least as good as the second."""
        keys = self.keys_of(f, violation, v)
        return keys[first] <= keys[second]

    def keys(self, population: Population) -> Vector:
        return self.keys_of(population.objective, population.violation, population.violations)

    def duel(self, population: Population, first: Indices, second: Indices) -> Mask:
        p = population
        return self.contest(p.objective, p.violation, p.violations, first, second)

    def accepts(self, trials: Population, parents: Population) -> Mask:
        a, b, count = trials, parents, len(trials.objective)
        f, violation = np.empty(2 * count), np.empty(2 * count)
        v = np.empty((2 * count, a.g.shape[1] + a.h.shape[1]))
        _join(
            a.objective,
            a.violation,
            a.g,
            a.h,
            b.objective,
            b.violation,
            b.g,
            b.h,
            a.tolerance,
            f,
            violation,
            v,
        )
        return self.contest(f, violation, v, slice(count), slice(count, None))


@jit_in_place
def _join(
    f: Vector,
    violation: Vector,
    g: Matrix,
    h: Matrix,
    more_f: Vector,
    more_violation: Vector,
    more_g: Matrix,
    more_h: Matrix,
    tolerance: float,
    all_f: Vector,
    all_violation: Vector,
    v: Matrix,
) -> None:
    count = len(f)
    for i in range(count):
        all_f[i], all_violation[i] = f[i], violation[i]
        all_f[count + i], all_violation[count + i] = more_f[i], more_violation[i]
    fill_violations(g, h, tolerance, v[:count])
    fill_violations(more_g, more_h, tolerance, v[count:])
