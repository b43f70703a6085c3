"""Looks for noise, and plans and ends a run that has some."""

import numpy as np

from feasilab.algorithms.local.smoothing.smoother import is_too_large
from feasilab.algorithms.run.gate import Gate
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.stop_rules import StoppedBy
from feasilab.algorithms.run.tally import Tally
from feasilab.algorithms.run.uncertainty.draws import Draws
from feasilab.algorithms.run.uncertainty.ending import FIELDS, Ending
from feasilab.algorithms.run.uncertainty.scatter import UnderScatter
from feasilab.algorithms.run.uncertainty.shares import Shares
from feasilab.algorithms.trackers.noise_check import FIRST, NoiseCheck, may_hide_noise
from feasilab.algorithms.trackers.verdict import Verdict
from feasilab.problems.arrays import Vector
from feasilab.problems.past.evaluations import PastEvaluations

SURVEYS, SURVEYING = 3, 0.15
"""With scatter too: how often the limits are sampled, and each time's share of the smoothing."""


class UnderNoise:
    def __init__(self, plan: RunPlan, tally: Tally, scatter: UnderScatter | None) -> None:
        self._plan, self._tally, self._scatter = plan, tally, scatter
        self._is_auto = plan.method.engine._smooths_noise
        self._smooths = scatter is not None or (
            self._is_auto
            and not is_too_large(tally.coordinates.space, sum(plan.problem.constraint_counts or ()))
        )
        self._survey_calls = 0
        self._draws: Draws | None = None
        self._check: NoiseCheck | None = None
        self.is_looking = False
        """Whether a point is still to be repeated, to find out if there is noise."""
        if plan.problem.noisy:
            self._begin(plan.past)
        elif may_hide_noise(plan.problem):
            may_look = plan.looks_for_noise and plan.problem.noisy is None and not plan.past
            self.is_looking = self._is_auto and may_look
            watch = plan.execution.outages
            self._check = NoiseCheck(plan.problem, plan.past, watch.checks if watch else [])
            self._check.awaits_repeat = self.is_looking
            tally.watch(self._check)

    @property
    def fresh(self) -> int | None:
        """The draws that will measure the answer. None without noise."""
        return self._shares(self._plan.budget).fresh if self._draws else None

    def point_to_repeat(self, is_last_chance: bool = False) -> Vector | None:
        """If it is time to look for noise. Once that point is counted, call `judge_repeat`."""
        if not (self.is_looking and self._check):
            return None
        fewest = 1 if is_last_chance else min(FIRST, max(self._plan.budget // 2, 2))
        point = self._check.point_to_repeat(fewest)
        self.is_looking = point is None
        return point

    def judge_repeat(self, gate: Gate) -> None:
        assert self._check is not None
        self._check.awaits_repeat = False
        if self._plan.problem.objectives:  # such a run cannot go on as noisy, so the check warns
            return
        if self._tally.left > 1 and (finding := self._check.finding()):
            self._tally.line.warn(
                f"{finding} The run goes on as noisy, and reports means. To say so from the start, "
                "give the problem noisy = true (in Python, noisy=True)."
            )
            self._tally.ignore(self._check)
            self._tally.turn_noisy()
            gate.forget_points()
            self._begin(self._check.evaluations())

    def look(self, gate: Gate, is_last_chance: bool = False) -> None:
        if (point := self.point_to_repeat(is_last_chance)) is not None:
            gate.after_evaluating = None
            gate.repeat(point)
            self.judge_repeat(gate)
            self._tally.end_if_over()

    def finish(self, stopped_by: StoppedBy | None) -> Verdict | None:
        """After a search that a rule cut short, the rest is cut in proportion."""
        assert self._draws is not None
        plan, tally, scatter = self._plan, self._tally, self._scatter
        shares, spent = self._shares(plan.budget), tally.tracker.evaluations
        if stopped_by:
            searched = shares.search + shares.smoothing * plan.is_asynchronous
            shares = self._shares(min(round(spent * plan.budget / searched), plan.budget))
        fresh = min(max(shares.fresh, 2), tally.left)
        choosing = min(shares.choosing, tally.left - fresh)
        rest = tally.left - fresh - choosing
        ending = Ending(plan, tally, self._draws, fresh)
        if self._smooths:
            smoothing = (
                min(shares.smoothing * (not plan.is_asynchronous), rest) if stopped_by else rest
            )
            self._smooth(ending, smoothing)
        if not stopped_by:  # what the search has left goes to the choice, within reason
            choosing = min(tally.left - fresh - self._survey_calls, 2 * choosing + len(FIELDS))
        if (point := ending.choose(choosing, self._smooths)) is None:
            return None
        if scatter:
            scatter.survey_under_noise(point, min(self._survey_calls, tally.left - fresh))
        if not fresh or (measured := ending.measure(point, fresh)) is None:
            return self._unmeasured()
        means, verdict = measured
        verdict = scatter.judged_under_noise(means, verdict) if scatter else verdict
        tally.tracker.conclude(point, means, float(verdict.shortfalls.sum()))
        self._warn_of(verdict, stopped_by)
        return verdict

    def _shares(self, budget: int) -> Shares:
        return Shares.of(budget, self._plan.problem.dimension, self._smooths)

    def _begin(self, known: PastEvaluations | None) -> None:
        plan, tally = self._plan, self._tally
        self._draws = Draws(plan.problem, tally, known)
        tally.watch(self._draws)
        shares = self._shares(plan.budget)
        # An asynchronous search smooths as it goes.
        smoothing = shares.smoothing * (plan.is_asynchronous and not self._scatter)
        tally.plan_to_go_on((shares.search + smoothing) / plan.budget)

    def _smooth(self, ending: Ending, calls: int) -> None:
        """With scatter the margins are measured on the way, and the last survey is the winner's."""
        if not self._scatter:
            ending.smooth(calls)
            return
        self._scatter.turn_noisy()
        self._survey_calls = int(SURVEYING * calls)
        part = calls // SURVEYS - self._survey_calls
        for _ in range(SURVEYS - 1):
            ending.smooth(part)
            if (point := ending.best_so_far()) is not None and not self._tally.is_called_off:
                self._scatter.survey_under_noise(point, self._survey_calls)
        ending.smooth(part)

    def _unmeasured(self) -> Verdict:
        """The best draw stays the answer, but nothing is shown of it."""
        tracker = self._tally.tracker
        if tracker.best_violation < np.inf:
            best = tracker.best_evaluation()
            doubt = float(np.abs(best.g).sum()) + np.finfo(float).tiny * len(best.g)
            tracker.conclude(tracker.best_x, best, tracker.best_violation + doubt)
        self._tally.warn(
            f'problem "{self._plan.problem.name}" is noisy, and a best point could not be measured '
            "afresh, so nothing is shown of it. Too little of the budget was left, or calls failed."
        )
        count = len(tracker.best_evaluation().g) + len(tracker.best_evaluation().h)
        return Verdict(shortfalls=np.full(count, np.inf), f_error=np.inf)

    def _warn_of(self, verdict: Verdict, stopped_by: StoppedBy | None) -> None:
        plan, tally, name = self._plan, self._tally, self._plan.problem.name
        if verdict.shortfalls.any():
            tally.warn(
                f'problem "{name}": a run could not show any design to be feasible under the '
                "noise, and gives the likeliest. More evaluations would narrow its doubt."
            )
        tracker, wanted = tally.tracker, plan.stop_rules.stop_at or 0.0
        is_short = tracker.best_violation > 0 or tracker.best_f > tally.judge.sign * wanted
        if (stopped_by == "value" and is_short) or (
            stopped_by == "success" and plan.problem.accuracy not in tracker.reached
        ):
            tally.warn(
                f'problem "{name}": a lucky draw ended a search early, and fresh evaluations did '
                "not bear it out. Under noise, prefer a budget to a value at which to stop."
            )
