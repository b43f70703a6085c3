"""What the competitions keep of a method's runs on a problem: ours, and the published ones."""

import csv
import json
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from feasilab.problems.accuracy import DEFAULT_TOLERANCE
from feasilab.problems.feasibility_order import best_first
from feasilab.service.analysis.data import Array, Data, Sample
from feasilab.service.analysis.scores import cec2021
from feasilab.service.store import fronts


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
        """Feasible runs go first, by objective, and the others follow, by violation.

        Of two middle runs, the median is the better.
        """
        order = best_first(violation, f)
        best, median = order[0], order[(len(order) - 1) // 2]
        with np.errstate(all="ignore"):
            means = f[order].mean(), violation[order].mean()
        values = f[best], violation[best], *means, f[median], violation[median]
        return cls._make(map(float, (*values, (violation == 0).mean())))

    def negated(self) -> "Figures":
        """Between hypervolumes, of which more is better, and values of which less is.

        The formula in the guidelines of CEC 2021 would favour the least hypervolume.
        """
        return self._replace(best=0.0 - self.best, mean=0.0 - self.mean, median=0.0 - self.median)


def measured(data: Data, sample: Sample) -> Figures:
    """By the competitions' tolerance, whatever the runs' own. Imported runs are taken on trust."""
    if sample.objectives:
        return _of_fronts(data, sample)
    if sample.imported:
        return Figures.of(sample.runs["best_f"], sample.runs["violation"])
    ends = [run[-1] for run in data.documents(sample, "checkpoints")]
    return Figures.of(sample.runs["best_f"], np.array([_at_checkpoint(end) for end in ends]))


def _of_fronts(data: Data, sample: Sample) -> Figures:
    """Official hypervolumes. A run with no feasible point has 0, and its least violation."""
    volumes, least = {}, {}
    with data.database.read() as connection:
        stored = fronts.points(connection, sample.group_ids, ["f", "g", "h"])
        for run_id, rows in fronts.by_run(stored):
            own = np.array([_mean_violation(json.loads(r.g), json.loads(r.h)) for r in rows])
            f = np.array([json.loads(row.f) for row in rows])[own == 0]
            volumes[run_id] = cec2021.official_hypervolume(sample.spec.problem, f)
            least[run_id] = float(own.min())
    run_ids, points = sample.runs["run_id"].tolist(), data.documents(sample, "point")
    violations = [least.get(k, _of_point(point)) for k, point in zip(run_ids, points, strict=True)]
    return Figures.of(
        -np.array([volumes.get(k, 0.0) for k in run_ids]), np.array(violations)
    ).negated()


def _of_point(point: dict[str, Any]) -> float:
    """As `Problem.describe` gives it."""
    rows = point["constraints"]
    if None in (*point["objectives"].values(), *(row["value"] for row in rows)):
        return np.inf
    g, h = ([r["value"] for r in rows if r["kind"] == kind] for kind in ("inequality", "equality"))
    return _mean_violation(g, h)


def _at_checkpoint(point: dict[str, Any]) -> float:
    """What is not finite is null."""
    return np.inf if point["violation"] is None else _mean_violation(point["g"], point["h"])


def _mean_violation(inequalities: list[float], equalities: list[float]) -> float:
    """An equality counts in full once it is past the tolerance."""
    g, h = np.array(inequalities, float), np.abs(np.array(equalities, float))
    return float(g[g > 0].sum() + h[h > DEFAULT_TOLERANCE].sum()) / max(len(g) + len(h), 1)


@cache
def published() -> dict[str, dict[str, Figures]]:
    """By problem and entrant."""
    text = resources.files(__package__).joinpath("entrants.csv").read_text("utf-8")
    found: dict[str, dict[str, Figures]] = {}
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        figures = Figures(*(float(row[name] or "nan") for name in Figures._fields))
        found.setdefault(row["problem"], {})[row["entrant"]] = figures
    for problem, block in cec2021.baselines().items():
        # Only their means are known, in which a run with no feasible point counts as 0.
        unknown = Figures._make([np.nan] * len(Figures._fields))
        found[problem] = {
            name: unknown._replace(mean=each.mean, feasible_rate=each.feasible_rate)
            for name, each in block.items()
        }
    return found
