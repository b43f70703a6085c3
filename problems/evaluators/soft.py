"""Soft constraints: wishes that cost something when broken, but leave a point feasible."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.evaluators.base import Evaluation, Evaluator, Values


class Softened(Evaluator):
    """Moves some constraints into the objective, as weight × violation (Erichsen §3.4, §4.5).

    Methods then see the hard constraints alone, so each of them handles both kinds.
    """

    def __init__(self, inner: Evaluator, weights: Mapping[int, float], maximize: bool) -> None:
        """`weights` is keyed by a constraint's position: the inequalities, then the equalities."""
        self.traits, self.outputs = inner.traits, inner.outputs
        self.rounding = inner.rounding
        self._inner = inner
        self._weights = weights
        self._sign = -1.0 if maximize else 1.0
        self._hard_g: list[int] = []
        self._hard_h: list[int] = []
        if inner.counts is not None:
            self._find_hard(*inner.counts)

    def batch(self, points: Matrix) -> Values:
        return self.fold(*self._inner.batch(points))

    def constraints(self, points: Matrix) -> tuple[Matrix, Matrix]:
        return self._hard(*self._inner.constraints(points))

    def each(self, points: Matrix, with_objective: bool = True) -> list[Evaluation]:
        found = self._inner.each(points, with_objective)
        return [each if each.failure else self._folded(each) for each in found]

    def from_outputs(self, inputs: Matrix) -> Values:
        return self.fold(*self._inner.from_outputs(inputs))

    def tidy(self, x: Vector, point: Evaluation, is_best: bool) -> None:
        self._inner.tidy(x, point, is_best)

    def work_in(self, folder: Path | None) -> None:
        self._inner.work_in(folder)

    def folder_of_best(self, x: Vector) -> Path | None:
        return self._inner.folder_of_best(x)

    def interrupt(self) -> None:
        self._inner.interrupt()

    def check_failures(self, first: Sequence[Evaluation], is_last: bool) -> None:
        self._inner.check_failures(first, is_last)

    def _folded(self, point: Evaluation) -> Evaluation:
        f, g, h = self.fold(np.array([point.f]), point.g[None], point.h[None])
        return point._replace(f=f[0], g=g[0], h=h[0])

    def fold(self, f: Matrix, g: Matrix, h: Matrix) -> Values:
        if self._inner.counts is None:  # every point so far has failed
            return f, g, h
        inequalities = g.shape[1]
        with np.errstate(invalid="ignore", over="ignore"):
            for position, weight in self._weights.items():
                if position < inequalities:
                    f = f + self._sign * weight * np.maximum(g[:, position], 0)
                else:
                    f = f + self._sign * weight * np.abs(h[:, position - inequalities])
        return f, *self._hard(g, h)

    def _hard(self, g: Matrix, h: Matrix) -> tuple[Matrix, Matrix]:
        if self.counts is None:
            self._find_hard(g.shape[1], h.shape[1])
        return g.take(self._hard_g, axis=1), h.take(self._hard_h, axis=1)

    def _find_hard(self, inequalities: int, equalities: int) -> None:
        self._hard_g = [j for j in range(inequalities) if j not in self._weights]
        self._hard_h = [j for j in range(equalities) if inequalities + j not in self._weights]
        self.counts = (len(self._hard_g), len(self._hard_h))
