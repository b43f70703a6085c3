"""A run's result, from the log of its evaluations."""

import math
import re
from bisect import bisect_right
from dataclasses import replace
from functools import partial
from itertools import accumulate, takewhile
from pathlib import Path
from typing import Any

from feasilab.algorithms.trackers.curve import grid
from feasilab.problems.accuracy import DEFAULT_ACCURACY
from feasilab.service.exchange.known_problems import KnownProblem
from feasilab.service.exchange.outside_runs import OutsideFile, OutsideRun
from feasilab.service.words import counted


def result_of(entries: list[OutsideRun], problem: KnownProblem, is_log: bool) -> OutsideRun:
    """A run's only row, or the best of its log."""
    if not is_log:
        return entries[0]
    sign, last = -1 if problem.maximize else 1, entries[-1]
    valued = [
        (math.inf if entry.violation is None else entry.violation, sign * entry.f, entry)
        for entry in entries
        if entry.f is not None
    ]
    best = min(valued, key=lambda each: each[:2])[2] if valued else last
    feasible = [(value, entry.counts["evaluations"]) for cv, value, entry in valued if cv == 0]
    near = []
    if problem.best_known is not None:
        accuracy = problem.accuracy or DEFAULT_ACCURACY
        near = [n for value, n in feasible if value - sign * problem.best_known <= accuracy]
    counts = last.counts | {
        "evaluations_to_feasible": feasible[0][1] if feasible else None,
        "evaluations_to_success": near[0] if near else None,
    }
    name = entries[0].problem
    return replace(
        best,
        problem=name,
        counts=counts,
        seconds=last.seconds,
        x=point_of(best, problem),
        curve=_curve(valued, counts["evaluations"] or 0),
    )


def _curve(valued: list[tuple[float, float, OutsideRun]], end: int) -> list[tuple[Any, ...]]:
    """The best row so far, where our own curves have their points. A log has no population."""
    bests = [each[2] for each in accumulate(valued, partial(min, key=lambda each: each[:2]))]
    counts = [each[2].counts["evaluations"] or 0 for each in valued]
    rows = []
    for mark in (*takewhile(lambda mark: mark < end, grid()), end):
        best = bests[seen - 1] if (seen := bisect_right(counts, mark)) else None
        rows.append((mark, best and best.f, best and best.violation, None, None))
    return rows


def point_of(run: OutsideRun, problem: KnownProblem) -> list[float] | None:
    """A log's point, if its names are the problem's or are numbered, as x0, x1 and x2 are."""
    if not isinstance(x := run.x, dict):
        return x
    if problem.code and x.keys() == set(problem.code.variables):
        return [x[name] for name in problem.code.variables]
    x = {name.lower(): value for name, value in x.items()}
    numbered = {int(found[1]): x[name] for name in x if (found := re.fullmatch(r"x_?(\d+)", name))}
    return [numbered[k] for k in sorted(numbered)] if len(numbered) == len(x) else None


def warn_of_logs(path: Path, file: OutsideFile, warnings: list[str]) -> None:
    rows = sum(map(len, file.runs))
    warnings.append(
        f"{path}: read as a log of {counted(rows, 'evaluation')} in {counted(len(file.runs))}. "
        "A run's result is its best row, and its curve the best so far."
    )
    if any(
        len(run) < (run[-1].counts["evaluations"] or 0) and any(e.violation != 0 for e in run)
        for run in file.runs
    ):
        warnings.append(
            f"{path}: the log skips evaluations. If it kept only those that improved the "
            "objective, a run's best feasible point may be missing. Log every evaluation."
        )
