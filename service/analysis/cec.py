"""The report that the CEC 2006 competition asks for (Liang et al., 2006)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from feasilab.algorithms.trackers.checkpoints import CHECKPOINTS
from feasilab.service.analysis import moments
from feasilab.service.analysis.data import IDENTITY, Array, Data, Row, Sample, identity
from feasilab.service.analysis.summary import summarise

BANDS = (1.0, 1e-2, 1e-4)
BAND_COLUMNS = ("c_1", "c_0.01", "c_0.0001")
PLACES = ("best", "median", "worst")
STATISTICS = (*PLACES, "mean", "std")
_RATES = ("feasible_rate", "success_rate", "success_performance")
COLUMNS = (
    *IDENTITY,
    *("evaluations", "measure"),
    *(column for place in PLACES for column in (place, f"{place}_violated")),
    *("mean", "std", "mean_violation", *BAND_COLUMNS),
    *(f"to_success_{name}" for name in STATISTICS),
    *_RATES,
    "constraint_evaluations",
)


@dataclass(frozen=True)
class _Point:
    """A run's best point at a mark. An imported run does not say which constraints it breaks."""

    f: float
    feasible: bool
    mean_violation: float
    violations: Array | None


def mark_rows(data: Data, sample: Sample) -> list[Row]:
    """A row for each mark. Each repeats what it took the sample to succeed."""
    overall = _successes(sample)
    return [
        {**identity(sample), "evaluations": mark, **_errors(sample, points), **overall}
        for mark, points in _marks(data, sample).items()
    ]


def _marks(data: Data, sample: Sample) -> dict[int, list[_Point]]:
    """The best points at each mark within the budget, and at its end."""
    if sample.imported:
        ends = sample.runs[["best_f", "feasible", "violation"]].tolist()
        points = [
            _Point(f, ok, violation, np.empty(0) if ok else None) for f, ok, violation in ends
        ]
        return {sample.budget: points}
    runs = data.documents(sample, "checkpoints")
    tolerance = sample.spec.settings["tolerance"]
    return {
        # A run that stopped before the mark keeps its last point.
        mark: [
            _point([each for each in run if each["evaluations"] <= mark][-1], tolerance)
            for run in runs
        ]
        for mark in (*(mark for mark in CHECKPOINTS if mark < sample.budget), sample.budget)
    }


def _point(checkpoint: dict[str, Any], tolerance: float) -> _Point:
    f = np.nan if checkpoint["f"] is None else checkpoint["f"]
    if checkpoint["violation"] == 0:
        return _Point(f, True, 0.0, np.empty(0))
    # A constraint that was not finite is stored as null.
    g, h = (np.nan_to_num(np.array(checkpoint[name], float), nan=np.inf) for name in "gh")
    violations = np.append(g[g > 0], np.abs(h[np.abs(h) > tolerance]))
    mean = violations.sum() / max(len(g) + len(h), 1)
    return _Point(f, False, np.inf if checkpoint["violation"] is None else mean, violations)


def _errors(sample: Sample, points: list[_Point]) -> Row:
    points = sorted(points, key=lambda p: (not p.feasible, p.mean_violation, sample.sign * p.f))
    f = np.array([point.f for point in points])
    values = f if sample.best_known is None else sample.sign * (f - sample.best_known)
    spread = moments.spread(values[~np.isnan(values)])
    row: Row = {
        "measure": "objective" if sample.best_known is None else "error",
        "mean": spread["mean"],
        "std": spread["std"],
    }
    middle = (len(points) - 1) // 2
    for place, index in zip(PLACES, (0, middle, -1), strict=True):
        violations = points[index].violations
        row[place] = float(values[index])
        row[f"{place}_violated"] = None if violations is None else len(violations)
    median = points[middle]
    if median.violations is None:
        return row | dict.fromkeys(("mean_violation", *BAND_COLUMNS))
    above = [int((median.violations > limit).sum()) for limit in BANDS]
    bands = zip(BAND_COLUMNS, np.diff(above, prepend=0).tolist(), strict=True)
    return row | {"mean_violation": float(median.mean_violation), **dict(bands)}


def _successes(sample: Sample) -> Row:
    needed = sample.runs["evaluations_to_success"]
    statistics = moments.spread(np.sort(needed[~np.isnan(needed)]))
    summary = summarise(sample)
    return {
        **{f"to_success_{name}": statistics[name] for name in STATISTICS},
        **{name: summary[name] for name in _RATES},
        "constraint_evaluations": moments.mean(sample.runs["constraint_evaluations"]),
    }
