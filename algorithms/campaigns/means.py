"""The answer of a noisy campaign: one point, with the means of its trials and what they show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from feasilab.algorithms.campaigns.repeats import FEWEST, Repeats
from feasilab.algorithms.campaigns.trials import Trial
from feasilab.algorithms.evaluation.coordinates import Coordinates
from feasilab.algorithms.evaluation.formulas import formulas_of
from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.past import JudgedPast
from feasilab.algorithms.local.smoothing.aim import CAUTION, CONFIDENCE
from feasilab.algorithms.local.smoothing.sites import Sites
from feasilab.algorithms.local.smoothing.smoother import Smoother, can_smooth
from feasilab.algorithms.local.smoothing.surface import ranked_by_draws
from feasilab.algorithms.run.threads import one_thread
from feasilab.algorithms.trackers.verdict import Verdict, verdict_on
from feasilab.problems import Problem
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.evaluators.base import Evaluation

OWN_NOISE = 5
"""From so many trials on, a point's noise is estimated from those alone."""


@dataclass(frozen=True)
class Means:
    x: Vector
    evaluation: Evaluation
    verdict: Verdict
    trials: list[Trial]
    """Those of the campaign's own that the means are of."""
    is_fresh: bool


class MeansFinder:
    def __init__(
        self, problem: Problem, judge: Judge, judged: JudgedPast, trials: Sequence[Trial]
    ) -> None:
        """The last rows of `judged` are those of `trials`."""
        self._problem, self._judge, self._judged = problem, judge, judged
        self._trials = dict(enumerate(trials, len(judged.points) - len(trials)))

    def best(self, repeats: Repeats) -> Means | None:
        """By the latest repeats that show their point to be feasible, or else the latest of all."""
        rows_of = {t.number: row for row, t in self._trials.items() if self._judged.is_known[row]}
        series = (
            [rows_of[t.number] for t in own if t.number in rows_of] for own in repeats.measured()
        )
        found = [self._of(np.array(rows), True) for rows in series if len(rows) >= FEWEST]
        if found:
            return next((each for each in found if not each.verdict.shortfalls.any()), found[0])
        return self._so_far(len(repeats.series_after(repeats.next_place)))

    def _so_far(self, fresh: int) -> Means | None:
        """The best point by all the draws. It was picked from many, so its verdict is stricter."""
        judged, problem = self._judged, self._problem
        if not judged.is_known.any():
            return None
        sites = Sites.of(judged.population.take(np.flatnonzero(judged.works & judged.has_place)))
        coordinates = Coordinates(problem, 0, 0)
        if can_smooth(sites, coordinates.space):
            smoother = Smoother(coordinates.space, fresh, np.random.default_rng(0))
            with one_thread():
                surface = smoother.fit_at_best(
                    sites, formulas_of(problem, coordinates, self._judge)
                )
            order = surface.ranked(CAUTION)
        else:
            order = ranked_by_draws(sites, fresh, CAUTION)
        alike = ((judged.population.x == sites.x[k]).all(axis=1) & judged.is_known for k in order)
        rows = np.flatnonzero(next(each for each in alike if each.any()))
        raw = Sites.of(
            replace(judged.population, h=judged.values()[2]).take(np.flatnonzero(judged.is_known))
        )
        shares = (raw.x - judged.population.x[rows[0]]) / np.maximum(
            coordinates.space.width, 1e-300
        )
        squares, freedom = raw.pooled(np.argsort((shares**2).sum(axis=1), kind="stable"))
        noise = (squares / freedom, freedom) if freedom and len(rows) < OWN_NOISE else None
        return self._of(rows, False, noise, 1 - (1 - CONFIDENCE) / len(raw))

    def _of(
        self,
        rows: Indices,
        is_fresh: bool,
        noise: tuple[Vector, float] | None = None,
        level: float = CONFIDENCE,
    ) -> Means:
        f, g, h, outputs = self._judged.values()
        draws: Matrix = np.column_stack((f, g, h, outputs))[rows]
        x, first = self._judged.points[rows[0]], rows[0]
        typical = Evaluation(f[first], g[first], h[first], outputs[rows].mean(axis=0))
        means, verdict = verdict_on(
            draws, g.shape[1], self._judge.tolerances(x, typical), noise, level
        )
        trials = [self._trials[row] for row in rows if row in self._trials]
        # An output that no formula reads may be lacking, and then stands in the draws as 0.
        names = self._problem.evaluator.outputs
        is_told = [all(name in each.values for each in trials) for name in names]
        means = means._replace(outputs=np.where(is_told, means.outputs, np.nan))
        return Means(x, means, verdict, trials, is_fresh)
