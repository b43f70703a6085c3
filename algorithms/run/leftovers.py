"""At the end of a run: points that it did not count, but that may yet be its answer.

Each function gives the warnings that the result should carry.
"""

import math

import numpy as np

from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.line import Line
from feasilab.algorithms.evaluation.sparing import Sparing
from feasilab.algorithms.trackers.best import BestTracker


def keep_best_of_earlier_attempts(
    line: Line, judge: Judge | None, tracker: BestTracker
) -> list[str]:
    """If an earlier attempt evaluated other points than this one, its best counts too.

    There is no `judge` under noise or scatter, where no single evaluation can be the answer.
    """
    replay = line.replay
    if replay is None or (diverged_at := replay.diverged_at()) is None:
        return []
    if judge and (unused := replay.unused()):
        points = np.array([each.x for each in unused])
        batch = line.batch_of([each.evaluation for each in unused])
        population, _ = judge.population(points, points, batch)
        tracker.add_uncounted(points, batch, population)
    return [
        f"from evaluation {diverged_at:,} this attempt asked for other points than an earlier "
        "one, as may happen on another processor or under another release. The journal holds "
        f"the points of both{', and the result is the best of them all' if judge else ''}."
    ]


def keep_best_of_screened(sparing: Sparing, tracker: BestTracker, tolerance: float) -> list[str]:
    """A run that knows no other point ends with the one that came nearest to passing."""
    if (screen := sparing.screen) is None:
        return []
    has_no_point = not tracker.evaluations and tracker.best_violation == math.inf
    if has_no_point and not screen.stopped:
        screen.survey()  # proposals avoid the screen, so it has not seen why there were none
    if has_no_point and (nearest := screen.nearest(tolerance)):
        tracker.add_uncounted(*nearest)
    is_in_vain = not tracker.evaluations and tracker.best_violation > 0
    is_blocked = sparing.is_blocked or (is_in_vain and screen.stopped > 0)
    return [f"{screen.cause()}."] if is_blocked else []
