"""What a run says of a problem whose bounds are open, or far wider than its answer.

All constants are our own choice.

No search goes beyond 1e20 times the start, or 1e20 if that is more, nor beyond 1e12 steps. A run
that gets there with a feasible point, or takes the objective past 1e100, ends as unbounded. A run
also warns in these cases:

- Its answer lies 1e12 times as far out as the start: Rounding can break an equality before the end
  is reached.
- It was still gaining, 1,000 times as far out: The budget was too small to tell.
- Its first feasible point lay 1e14 times as far out: Rounding there can hide that the constraints
  conflict.

The first two need an objective that has passed 0, in the direction in which it gains.
"""

import numpy as np

from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.result import Result
from feasilab.algorithms.trackers.best import BestTracker
from feasilab.problems import Problem
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.variables.box import Box

EDGE = 1e-3
"""An answer lies on a box if it is within this share of the range."""
LOST_IN_ROUNDING, FAR, FAR_IF_FALLING = 1e14, 1e12, 1e3
"""An answer is suspect at so many times the start, or 1 if that is more."""
NEARLY = 0.99
"""A point is at the end of an open side after this share of the way."""
ENDLESS = 1e100
"""No objective that has a least value falls so far."""
WIDE = 1e8
"""A range of so many times the answer is too wide to be searched as a whole."""
NAMED = 4


class BoundsWatch:
    """It follows the best point of a run."""

    def __init__(self, plan: RunPlan, tracker: BestTracker) -> None:
        self._problem, self._method, self._tracker = plan.problem, plan.method.name, tracker
        self._near = plan.box
        """What the method searches, if it needs a box."""
        self.may_run_away = plan.problem.box.is_open and not (self._near or plan.problem.objectives)
        self._first_feasible: Vector | None = None

    def has_run_away(self) -> bool:
        """Whether a feasible point has gone as far along an open side as any search goes."""
        tracker = self._tracker
        if tracker.best_violation or not self.may_run_away:
            return False
        if self._first_feasible is None:
            self._first_feasible = tracker.best_x
        is_at_the_end = _at_the_end(self._problem.box, tracker.best_x).any()
        return tracker.best_f <= -ENDLESS or bool(is_at_the_end)

    def warnings(self, result: Result) -> list[str]:
        if self._problem.is_built_in:
            return []
        x = result.front.x if result.front is not None and len(result.front.x) else result.x[None]
        if self._near is not None:
            return _of_a_box(self._problem, self._method, self._near, x)
        is_open, was_cut_short = self._problem.box.is_open, result.stopped_by in ("budget", "time")
        text = self._of_growth(x, was_cut_short) if result.feasible and is_open else None
        return [f'problem "{self._problem.name}": {text}'] if text else []

    def _of_growth(self, x: Matrix, was_cut_short: bool) -> str | None:
        box, tracker = self._problem.box, self._tracker
        word, has_run_away = "rise" if self._problem.maximize else "fall", self.has_run_away()
        advice = "A bound or a constraint may be missing."
        size = "If such values are right, give a start of that size."
        first = self._first_feasible
        if first is not None and (is_lost := _beyond(box, first, LOST_IN_ROUNDING)).any():
            return (
                "it may have no feasible point. Those found lie so far out in "
                f"{_names(box, is_lost)} that rounding can hide a broken constraint. {size}"
            )
        if has_run_away:
            names = _names(box, _beyond(box, x, FAR) | _farthest(box, tracker.best_x))
            return (
                f"the objective {word}s without end, or has no best value. A search followed it "
                f"along {names} as far as it goes. {advice}"
            )
        if tracker.best_f < 0 and (is_far := _beyond(box, x, FAR)).any():
            return (
                f"the objective may {word} without end, since an answer lies very far out in "
                f"{_names(box, is_far)}. {advice} {size}"
            )
        is_far = _beyond(box, x, FAR_IF_FALLING)
        if was_cut_short and is_far.any() and _was_falling(tracker):
            return (
                f"a search was still gaining, far from its start in {_names(box, is_far)}. It "
                "needs a larger budget or a nearer start, unless the objective "
                f"{word}s without end."
            )
        return None


def _of_a_box(problem: Problem, method: str, near: Box, x: Matrix) -> list[str]:
    """For a method that has searched `near`. `x` has its answers."""
    box, lead = problem.box, f'problem "{problem.name}": "{method}"'
    width = near.upper - near.lower
    is_open, found = box.open_sides.any(axis=0), []
    if is_open.any():
        ranges = [
            f"{box.variables[j]} in [{near.lower[j]:g}, {near.upper[j]:g}]"
            for j in np.flatnonzero(is_open)
        ]
        found.append(
            f"{lead} needs a box, so it searches one around the start: {_listed(ranges)}. Give "
            'bounds, or use "auto", which needs none.'
        )
        is_on = _on_an_open_side(
            box, x - near.lower <= EDGE * width, near.upper - x <= EDGE * width
        )
        if is_on.any():
            found.append(
                f"{lead} ended on the edge of that box in {_names(box, is_on)}, so a better point "
                "may lie beyond it."
            )
    is_wide = ~is_open & (width > WIDE * np.maximum(np.abs(x).max(axis=0), 1))
    is_wide[list(box.log)] = False
    if (is_wide := is_wide & (near.lower < x).all(axis=0) & (x < near.upper).all(axis=0)).any():
        found.append(
            f"{lead} searches each whole range, and that of {_names(box, is_wide)} is over "
            f'{WIDE:.0e} times its answer, which may be poor. Narrow it, or use "auto".'
        )
    return found


def _was_falling(tracker: BestTracker) -> bool:
    """Whether the objective is negative, and fell by a hundredth in the run's second half."""
    curve = tracker.curve.rows()
    before = curve[(curve.evaluations <= tracker.evaluations / 2) & (curve.violation == 0)]
    return -tracker.best_f > (1.01 * abs(before.best_f[-1]) if len(before) else 0)


def _beyond(box: Box, x: Matrix, factor: float) -> Mask:
    far = factor * np.maximum(np.abs(box.start), 1)
    return _on_an_open_side(box, x <= -far, x >= far)


def _at_the_end(box: Box, x: Vector) -> Mask:
    ends, moves = box.farthest, (x - box.start) / NEARLY
    return _on_an_open_side(box, moves <= ends.lower - box.start, moves >= ends.upper - box.start)


def _on_an_open_side(box: Box, is_below: Mask, is_above: Mask) -> Mask:
    """The variables in which any point is marked, on a side that is open."""
    is_on = is_below & box.open_sides[0] | is_above & box.open_sides[1]
    return np.asarray(np.atleast_2d(is_on).any(axis=0))


def _farthest(box: Box, x: Vector) -> Mask:
    moves = np.abs(x - box.start) / np.maximum(np.abs(box.start), 1) * box.open_sides.any(axis=0)
    return moves == moves.max()


def _names(box: Box, chosen: Mask) -> str:
    return _listed([box.variables[j] for j in np.flatnonzero(chosen)])


def _listed(items: list[str]) -> str:
    return ", ".join(items[:NAMED]) + f" and {len(items) - NAMED:,} more" * (len(items) > NAMED)
