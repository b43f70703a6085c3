"""Whether a file's values have the wrong sign, as when its solver maximised −f.

The best row of such a log is its worst point. No file says which way its solver went, so this
evaluates a few of its points where that costs little, and otherwise looks at the values' trend.
The numbers below are our own choice.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from feasilab.problems import Problem
from feasilab.service.exchange.known_problems import KnownProblem
from feasilab.service.exchange.log_results import point_of
from feasilab.service.exchange.outside_runs import OutsideFile, OutsideRun

POINTS_A_RUN = 3
MOST_CALLS_OF_USERS_CODE = 30
CLOSE = 1e-3
"""Relatively. A file may give its points and its values to only a few digits."""
FEWEST_FOR_A_TREND, TREND_LEVEL = 20, 1e-3
_UNDER_A_SECOND = re.compile(r"(0 days )?0?0:00:00(\.\d+)?")


def doubts_of_sign(file: OutsideFile, problems: dict[str, KnownProblem]) -> list[str | None]:
    """For each run, what speaks against the sign of its values."""
    doubts: list[str | None] = []
    calls_left = MOST_CALLS_OF_USERS_CODE
    for entries in file.runs:
        problem = problems[entries[0].problem]
        valued = [entry for entry in entries if entry.f]
        tried = valued[:: max(len(valued) // POINTS_A_RUN, 1)][:POINTS_A_RUN]
        if problem.needs:  # it is the user's code, and may take hours
            tried = [entry for entry in tried if _was_quick(entry, file)][:calls_left]
            calls_left -= len(tried)
        is_flipped = _is_flipped(tried, problem)
        if is_flipped:
            doubts.append("have the wrong sign for their points")
        elif is_flipped is None and file.is_log and _worsens(entries, problem.maximize):
            doubts.append("get worse as the run goes on, so they may have the wrong sign")
        else:
            doubts.append(None)
    return doubts


def _was_quick(entry: OutsideRun, file: OutsideFile) -> bool:
    """By Optuna's duration of the trial, or by the run's seconds for each evaluation."""
    cells = dict(zip(file.header.whole, entry.line.whole, strict=False))
    if entry.seconds is not None:
        return entry.seconds < (entry.counts["evaluations"] or 1)
    return bool(_UNDER_A_SECOND.fullmatch(cells.get("duration", "")))


def _is_flipped(entries: Sequence[OutsideRun], problem: KnownProblem) -> bool | None:
    """None if the points do not show it, one way or the other."""
    code = problem.code
    if code is None or code.evaluator.traits.has_outputs:
        return None
    pairs = [(entry.f or 0, _objective(code, _point(entry, problem))) for entry in entries]
    same, opposite = (
        sum(math.isclose(given, sign * ours, rel_tol=CLOSE) for given, ours in pairs)
        for sign in (1, -1)
    )
    return None if same == opposite else opposite > same


def _point(entry: OutsideRun, problem: KnownProblem) -> list[float]:
    """Names that are not the problem's go in the file's order. A wrong order matches no value."""
    named = entry.x if isinstance(entry.x, dict) else {}
    return point_of(entry, problem) or [*named.values()]


def _objective(problem: Problem, x: list[float]) -> float:
    if len(x) != problem.dimension:
        return math.nan
    try:
        return float(problem.evaluate(np.array([x]))[0][0])
    except Exception:  # its data is missing, or its code fails there: neither stops an import
        return math.nan


def _worsens(entries: Sequence[OutsideRun], maximize: bool) -> bool:
    """Whether the later half of the feasible values is clearly worse than the earlier half."""
    values = [entry.f for entry in entries if entry.violation == 0 and entry.f is not None]
    if len(values) < FEWEST_FOR_A_TREND:
        return False
    from scipy.stats import mannwhitneyu

    earlier, later = values[: len(values) // 2], values[len(values) // 2 :]
    test = mannwhitneyu(later, earlier, alternative="less" if maximize else "greater")
    return bool(test.pvalue < TREND_LEVEL)
