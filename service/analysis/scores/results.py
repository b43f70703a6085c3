"""What the competitions keep of a method's runs on a problem: ours, and the published ones."""

import csv
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from feasilab.problems.accuracy import DEFAULT_TOLERANCE
from feasilab.problems.feasibility_order import best_first
from feasilab.service.analysis.data import Array, Data, Sample


class Figures(NamedTuple):
    """Violations are means over all constraints. What is not known is NaN."""

    best: float
    best_violation: float
    mean: float
    mean_violation: float
    median: float
    median_violation: float
    feasible_rate: float

    @classmethod
    def of(cls, f: Array, violation: Array) -> "Figures":
        """Feasible runs go first, by objective, and the others follow, by violation."""
        order = best_first(violation, f)
        best, median = order[0], order[(len(order) - 1) // 2]
        with np.errstate(all="ignore"):
            means = f[order].mean(), violation[order].mean()
        values = f[best], violation[best], *means, f[median], violation[median]
        return cls._make(map(float, (*values, (violation == 0).mean())))


def measured(data: Data, sample: Sample) -> Figures:
    """By the competitions' tolerance, whatever the runs' own. Imported runs are taken on trust."""
    if sample.imported:
        return Figures.of(sample.runs["best_f"], sample.runs["violation"])
    ends = [run[-1] for run in data.documents(sample, "checkpoints")]
    return Figures.of(sample.runs["best_f"], np.array([_mean_violation(end) for end in ends]))


def _mean_violation(point: dict[str, Any]) -> float:
    """An equality counts in full once it is past the tolerance. What is not finite is null."""
    g, h = np.array(point["g"], float), np.abs(np.array(point["h"], float))
    if point["violation"] is None:
        return np.inf
    return float(g[g > 0].sum() + h[h > DEFAULT_TOLERANCE].sum()) / max(len(g) + len(h), 1)


@cache
def published() -> dict[str, dict[str, Figures]]:
    """By problem and entrant."""
    text = resources.files(__package__).joinpath("entrants.csv").read_text("utf-8")
    found: dict[str, dict[str, Figures]] = {}
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        figures = Figures(*(float(row[name] or "nan") for name in Figures._fields))
        found.setdefault(row["problem"], {})[row["entrant"]] = figures
    return found
