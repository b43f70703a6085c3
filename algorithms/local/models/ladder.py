"""Steps about one point, in ever smaller regions."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.shape import reshaped
from feasilab.algorithms.local.models.step import Step
from feasilab.problems.arrays import Matrix

LARGEST, SHRINK, SMALLEST = 0.4, 2.5, 1e-7
TRUST = 1.0
SHAPES = 0
NEAR = 0.2
PLAN = "sgbg"
GAP = 0.5
MOST_RUNGS = 7


class Ladder:
    def __init__(self, batch: Batch, centre: Population, best: Population) -> None:
        self._batch, self._best = batch, best
        shape, radius = np.eye(batch.coordinates.count), LARGEST
        free = np.flatnonzero(batch.coordinates.steps == 0)
        self.steps: list[Step] = []
        self.is_trusted = False
        self._least = max(2 * batch.history.resolution, SMALLEST)
        while radius >= self._least and len(self.steps) < MOST_RUNGS + 8 * (
            not batch.history.resolution
        ):
            step = Step(batch, centre, radius, shape)
            if step.gain > 1e-9 / radius:
                self.steps.append(step)
                if step.gain >= TRUST * step.doubt:
                    self.is_trusted = True
                    break
            for _ in range(SHAPES):
                shape = reshaped(shape, free, step.region.curvature(step.multipliers), step.gain)
            radius = max(min(radius, step.length), radius / 4) / SHRINK
        self._shape = shape
        self.main = max(
            self.steps, key=lambda each: each.gain / (each.doubt + 1e-300), default=None
        )

    def add_main(self) -> bool:
        if self.main is None:
            return False
        return self._add(self.main, self.main.points(self._best))

    def add_others(self, count: int) -> None:
        batch, main = self._batch, self.main
        if main is None:
            return
        larger = [each for each in self.steps if each.radius > main.radius]
        length = max(main.length, self._least)
        for kind in PLAN * count * 2:
            if count <= 0 or not batch.lacks:
                return
            if kind == "b" and larger:
                step = larger.pop()
                count -= self._add(step, step.points(self._best))
            elif kind == "s" and (length := length / SHRINK) >= self._least:
                step = Step(batch, main.centre, length, self._shape)
                count -= step.gain > 0 and self._add(step, step.points(self._best))
            elif kind == "c":
                count -= self._add(main, main.points(self._best, 3.0))
            elif kind == "g":
                count -= self._add_gap(main)

    def _add_gap(self, main: Step) -> bool:
        batch, region = self._batch, main.region
        n = batch.coordinates.count
        size = max(GAP * main.length, 2 * self._least) / main.radius
        moves = batch.rng.standard_normal((20 + 4 * n, n))
        moves *= size / np.abs(moves).max(axis=1, keepdims=True)
        moves = np.concatenate((moves / n**0.25, size * np.eye(n), -size * np.eye(n)))
        x = region.points(main.z + moves)
        if (passes := batch.passes(x)).any():
            x = x[passes]
        z = region.moves_to(x)
        unknown = region.ignorance(z, region.moves_to(batch.planned), main.z, size)
        return batch.add(x[np.argsort(-unknown, kind="stable")[:5]])

    def _add(self, step: Step, x: Matrix) -> bool:
        batch, region = self._batch, step.region
        z = region.moves_to(x[:1])
        gaps = np.abs(region.moves_to(batch.planned) - z).max(axis=1)
        return gaps.min(initial=np.inf) > NEAR * min(np.abs(z).max(), 1) and batch.add(x)
