"""All that a noisy run has drawn or learnt, gathered by point."""

from dataclasses import replace

import numpy as np

from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.past import JudgedPast
from feasilab.algorithms.evaluation.stage import Batch
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.smoothing.sites import Sites
from feasilab.algorithms.run.tally import Tally
from feasilab.algorithms.trackers.history import HistoryTracker
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix
from feasilab.problems.feasibility_order import best_first
from feasilab.problems.past.evaluations import PastEvaluations

MOST_NUMBERS = 2_000_000
"""Beyond so many, every other point is forgotten, unless it was repeated or is among the best."""


class Draws(HistoryTracker):
    def __init__(self, problem: Problem, tally: Tally, past: PastEvaluations | None) -> None:
        super().__init__(problem, past)
        self._problem, self._tally = problem, tally
        self._judge = Judge(problem, tally.judge.tolerance)
        self._sites: Sites | None = None
        """By the problem's own points, and with no margins for scatter."""
        self._most = max(MOST_NUMBERS // (problem.dimension + 30), 1000)

    def observe(self, points: Matrix, batch: Batch, population: Population) -> None:
        super().observe(points, batch, population)
        if self.count > self._most:
            self._gather()

    def sites(self) -> tuple[Sites, Matrix] | None:
        """As a method sees them, and the problem's point of each. None if no draw has worked."""
        self._gather()
        if (sites := self._sites) is None or not sites.counts.any():
            return None
        means, g = sites.means.copy(), slice(1, 1 + sites.inequalities)
        means[:, g] = self._tally.judge.tightened(sites.x, means[:, g])
        x, is_inside = (
            self._tally.coordinates.smooth_rows(sites.x),
            self._problem.box.settled(sites.x)[1],
        )
        x[is_inside] = self._tally.coordinates.rows(sites.x[is_inside])
        return replace(sites, x=x, means=means), sites.x

    def _gather(self) -> None:
        if not len(drawn := self.hand_over()):
            return
        judged = JudgedPast(self._problem, drawn, self._tally.coordinates, self._judge)
        if len(rows := np.flatnonzero(judged.has_place)):
            new = Sites.of(replace(judged.population, x=judged.points).take(rows))
            self._sites = sites = self._sites.merged(new) if self._sites else new
            if len(sites) > self._most:
                means, is_kept = sites.population(), sites.counts > 1
                is_kept[::2] = True
                is_kept[best_first(means.violation, means.objective)[: self._most // 10]] = True
                is_kept[: max(len(sites) - 2 * self._most, 0)] = False
                self._sites = sites.take(np.flatnonzero(is_kept))
