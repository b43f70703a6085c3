"""Finds a design that is reliable under scatter, by searching and sampling in turn.

The method searches with a first-order margin on each inequality. Its best design is then sampled,
the margins are corrected by what that shows, and a local search follows them. This is the sequence
of Du and Chen (2004), with sampling in place of their first-order assessment.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.stage import Batch
from feasilab.algorithms.interface.search import RunOver
from feasilab.algorithms.local.reliability import ITERATIONS, MOST_NEAR
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.stop_rules import StoppedBy
from feasilab.algorithms.run.tally import Tally
from feasilab.algorithms.run.uncertainty.assessment import Assessment, assess, certain
from feasilab.algorithms.run.uncertainty.correction import MOST_FOR_MODELS, correct
from feasilab.algorithms.run.uncertainty.margins import TIGHT, Margins
from feasilab.algorithms.run.uncertainty.surveys import (
    Interpolated,
    Smoothed,
    Survey,
)
from feasilab.algorithms.trackers.history import HistoryTracker
from feasilab.algorithms.trackers.verdict import Verdict
from feasilab.problems.arrays import Vector
from feasilab.problems.evaluators.base import Evaluation
from feasilab.problems.feasibility_order import sort_key

# All of these are our own choice.
SAMPLES, MOST_NUMBERS = 200_000, 20_000_000
LARGE_BUDGET, POINTS = 20_000, 200
"""A model is sampled itself from this budget on, if that also pays for so many times n + 1 points
with their margins."""
SEARCH_OF_FORMULAS, SEARCH_IF_SAMPLED, LEAST_SEARCH = 0.8, 0.45, 0.35
"""The method's share of the budget."""
ROUNDS, ROUNDS_IF_SAMPLED = 7, 4


@dataclass(frozen=True)
class _Design:
    x: Vector
    evaluation: Evaluation
    verdict: Verdict
    failures: int


class UnderScatter:
    def __init__(self, plan: RunPlan, tally: Tally) -> None:
        problem = self._problem = plan.problem
        assert problem.scatter and problem.reliability
        self._plan, self._tally = plan, tally
        self._rng = np.random.default_rng([plan.seed, 1])
        self._scatter = problem.scatter
        n, k = problem.dimension, len(problem.scatter.columns)
        self._is_free = problem.evaluator.traits.cheap
        is_large = plan.budget >= max(LARGE_BUDGET, POINTS * (n + 1) * (2 * k + 1))
        is_plain = not (problem.noisy or plan.past or plan.is_asynchronous)
        self._is_fitted = not (self._is_free or (is_large and is_plain))
        self.calls_a_point = 1 if self._is_free or self._is_fitted else 2 * k + 1
        self._margins = Margins(problem, tally, self._is_fitted)
        self._history: HistoryTracker | None = None
        self._under_noise: Assessment | None = None
        if not problem.noisy:
            if self._is_fitted and n <= MOST_FOR_MODELS:
                tally.watch(history := HistoryTracker(problem, plan.past))
                self._history = history
            rest = ROUNDS * (10 * (n + k) + 30) / plan.budget
            share = max(1 - rest, LEAST_SEARCH) if self._is_fitted else SEARCH_IF_SAMPLED
            self._share = SEARCH_OF_FORMULAS if self._is_free else share
            tally.plan_to_go_on(self._share)

    def finish(self, stopped_by: StoppedBy | None) -> Verdict | None:
        """After a search that a rule cut short, the rest is cut in proportion."""
        tally, tracker = self._tally, self._tally.tracker
        if tracker.best_violation == np.inf or not len(tracker.best_evaluation().g):
            return None
        fewest = self._fewest_calls()
        for_search = self._problem.dimension + 3 if self._history else fewest // 2
        wanted = max(int(tracker.evaluations * (1 / self._share - 1)), 3 * (fewest + for_search))
        spare = max(tally.left - wanted, 0) if stopped_by else 0
        rounds = ROUNDS if self.calls_a_point == 1 else ROUNDS_IF_SAMPLED
        designs: list[_Design] = []
        for done in range(rounds):
            x, evaluation, left = tracker.best_x, tracker.best_evaluation(), tally.left - spare
            turns = max(min(rounds - done, (left + for_search) // (fewest + for_search)), 1)
            calls = left * fewest // (turns * (fewest + for_search) - for_search)
            if (survey := self._survey(x, evaluation.g, calls)) is None:
                break
            assessment = self._assess(survey, evaluation.g, calls)
            verdict = self._verdict(x, evaluation, assessment)
            designs.append(_Design(x, evaluation, verdict, survey.failures))
            left = tally.left - spare
            turns = min(rounds - done - 1, max(left // (fewest + for_search), self._is_free))
            if not turns:
                break
            calls = left * for_search // (turns * (fewest * (not self._is_free) + for_search))
            kept = self._margins.at(x, evaluation.g)
            if not calls or self._is_settled(designs, assessment, kept, survey):
                break
            self._margins.correct(x, evaluation.g, assessment, is_last=turns == 1)
            past = self._history.evaluations() if self._history else None
            with suppress(RunOver):
                correct(self._plan, tally, x, past, calls, self.calls_a_point)
            if tracker.best_violation == np.inf:
                break
        return self._conclude(designs) if designs else self._unsampled()

    def turn_noisy(self) -> None:
        self._is_fitted = True
        self._margins = Margins(self._problem, self._tally, is_fitted=True)

    def survey_under_noise(self, x: Vector, calls: int) -> None:
        """Measure the margins about a point, for the search that follows and for its verdict."""
        self._under_noise, inequalities = None, (self._problem.constraint_counts or (0, 0))[0]
        if not self._scatter.deviations(x).any():
            self._under_noise = certain(self._problem, np.zeros(inequalities))
        elif calls < 2 or not inequalities:
            return
        elif (survey := Smoothed(self._problem, self._tally, x, calls, self._rng)).has_models:
            self._under_noise = assessment = self._assess(survey, None, calls)
            self._margins.put(x, assessment.centre, assessment.aims, assessment)

    def judged_under_noise(self, means: Evaluation, verdict: Verdict) -> Verdict:
        assert verdict.widths is not None
        assessment, count = self._under_noise, len(means.g)
        if not count:
            return verdict
        if assessment is None:
            self._warn_unsampled()
            doubts = np.pad(np.abs(means.g) + 1e-300, (0, len(means.h)))
            return replace(verdict, shortfalls=verdict.shortfalls + doubts)
        beyond = means.g + np.minimum(verdict.widths[:count], 1e100) + assessment.needed
        shortfalls = np.append(beyond.clip(0), verdict.shortfalls[count:])
        self._warn_of_models()
        chances = assessment.chances(means.g)
        return replace(
            verdict, shortfalls=shortfalls, probability_broken=chances, sampled=assessment.words
        )

    def _fewest_calls(self) -> int:
        """With which a design can be sampled."""
        k = len(self._scatter.columns)
        if self._is_fitted or self._is_free:
            return 2 * k + 4
        near = min(len(self._tally.tracker.best_evaluation().g), MOST_NEAR)
        return 2 * (2 * k + near * (ITERATIONS * (2 * k + 1) + 2)) + 500

    def _survey(self, x: Vector, g: Vector, calls: int) -> Survey | None:
        """None if the calls are too few."""
        problem, tally = self._problem, self._tally
        if self._is_free or not self._scatter.deviations(x).any():
            return Survey(problem, tally, x)
        if self._is_fitted:
            is_enough = calls > len(self._scatter.columns)
            return Interpolated(problem, tally, x, g, calls, self._rng) if is_enough else None
        return Survey(problem, tally, x) if calls >= self._fewest_calls() else None

    def _assess(self, survey: Survey, g: Vector | None, calls: int) -> Assessment:
        width = self._problem.dimension + (self._problem.constraint_counts or (0, 0))[0]
        count = min(SAMPLES, MOST_NUMBERS // (width + survey.calls))
        if not (self._is_free or survey.is_fitted):
            count = min(count, calls - (self._fewest_calls() - 500) // 2)
        return assess(self._problem, survey, g, count, self._rng)

    def _verdict(self, x: Vector, evaluation: Evaluation, assessment: Assessment) -> Verdict:
        f, g, h = evaluation[:3]
        batch = Batch(np.array([f]), (g + assessment.needed)[None], h[None], [evaluation])
        judged, _ = Judge(self._problem, self._plan.tolerance).population(x[None], x[None], batch)
        return Verdict(
            shortfalls=judged.violations[0],
            probability_broken=assessment.chances(g),
            sampled=assessment.words,
        )

    def _is_settled(
        self, designs: list[_Design], assessment: Assessment, kept: Vector, survey: Survey
    ) -> bool:
        """Whether the last design is reliable with nothing to spare, or no correction helps."""
        last, spreads = designs[-1], assessment.spreads
        moved = np.inf if len(designs) == 1 else np.abs(last.x - designs[-2].x).max()
        if last.verdict.shortfalls.any():
            return bool(moved == 0 and self._tally.tracker.best_violation > 0)
        binds = last.evaluation.g + kept > -spreads / 2
        is_tight = not (binds & (kept - assessment.aims > TIGHT * spreads)).any()
        # The slopes of fitted margins come from the design before, so that must be near.
        is_near = not (survey.is_fitted and binds.any()) or moved < survey.deviations.max()
        return bool(moved == 0 or (is_tight and is_near))

    def _conclude(self, designs: list[_Design]) -> Verdict:
        tally, name = self._tally, self._problem.name

        def key(design: _Design) -> tuple[float, float]:
            return sort_key(design.verdict.shortfalls.sum(), tally.judge.sign * design.evaluation.f)

        best = min(designs, key=key)
        tally.tracker.conclude(best.x, best.evaluation, key(best)[0])
        if self._is_fitted:
            self._warn_of_models()
        if best.failures:
            tally.warn(
                f'problem "{name}": its model failed for some parts within the scatter of a best '
                "design. The reliability takes no account of those."
            )
        if key(best)[0]:
            tally.warn(
                f'problem "{name}": a run found no design that is feasible with a reliability of '
                f"{self._problem.reliability}, and gives the nearest."
            )
        return best.verdict

    def _unsampled(self) -> Verdict:
        tracker = self._tally.tracker
        best = tracker.best_evaluation()
        shortfalls = np.pad(np.abs(best.g).clip(1e-300, 1e100), (0, len(best.h)))
        tracker.conclude(tracker.best_x, best, tracker.best_violation + float(shortfalls.sum()))
        self._warn_unsampled()
        return Verdict(shortfalls=shortfalls)

    def _warn_unsampled(self) -> None:
        self._tally.warn(
            f'problem "{self._problem.name}": too few evaluations were left to sample the scatter, '
            "so no design is shown to be reliable. Give a larger budget."
        )

    def _warn_of_models(self) -> None:
        self._tally.warn(
            f'problem "{self._problem.name}": its reliability was sampled through fitted models, '
            "and not through the model itself. A jump or a kink between the calls could be missed."
        )
