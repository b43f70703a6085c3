"""A study's methods, and the published entrants, in the order of a competition's score.

Only problems that all the study's methods ran count. Beside CL-SRDE, figures are rounded to its
five digits, and c17, c19, c26 and c28 are left out, since we lack its violations there. Both are
our own choice, and its figures are at second hand: we have not opened the paper. Of the baselines
of CEC 2021 we carry only the means.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from feasilab.problems import SUITES
from feasilab.problems.accuracy import DEFAULT_TOLERANCE
from feasilab.problems.catalogue import get_built_in
from feasilab.problems.suites.cec2020 import size_class
from feasilab.service.analysis.data import Array, Data, Row, Sample
from feasilab.service.analysis.scores import cec2021, rules
from feasilab.service.analysis.scores.results import Figures, measured, published
from feasilab.service.words import listing

SCORED = [suite for suite in SUITES if suite.startswith(("cec2017", "cec2020", "cec2021"))]
OFFICIAL_RUNS = 25
PUBLISHED_DIGITS = 5
DECIMALS = 4
"""Scores that agree to as many share a place."""
PARTS = ("by_best", "by_mean", "by_median")
_NAMING = ("suite", "method", "published")
COLUMNS = (*_NAMING, "place", "score", *PARTS, "problems", "feasible_rate")
PROBLEM_COLUMNS = ("suite", "problem", *_NAMING[1:], *Figures._fields, "score", *PARTS)


@dataclass(frozen=True)
class Standings:
    suite: str
    methods: list[str]
    entrants: list[str]
    figures: dict[str, list[Figures]]
    """By problem: those of the methods, and then those of the entrants."""
    left_out: list[str]
    """The problems on which an entrant cannot be ranked, since its violation is not known."""
    imported: bool

    @property
    def is_weighted(self) -> bool:
        """CEC 2020 and 2021 weigh scaled values, and CEC 2017 sums ranks."""
        return self.suite == "cec2020" or self.is_of_fronts

    @property
    def is_of_fronts(self) -> bool:
        """Then the figures are hypervolumes."""
        return self.suite == "cec2021"

    @cached_property
    def points(self) -> Array:
        """By problem and method: the score, and then its `PARTS`."""
        fields = [*self.figures.values()]
        if self.is_of_fronts:
            fields = [[each.negated() for each in field] for field in fields]
        if self.is_of_fronts and self.entrants:  # of whom only the means are published
            plain = [[each._replace(mean_violation=0) for each in field] for field in fields]
            means = np.array([rules.scaled(field)[:, 1] for field in plain])
            return np.dstack([means, np.nan * means, means, np.nan * means])
        if self.is_weighted:
            parts = np.array([rules.scaled(field) for field in fields])
            return np.dstack([parts @ [*rules.SHARES.values()], parts])
        digits = PUBLISHED_DIGITS if self.entrants else None
        parts = np.array([rules.ranked(field, digits) for field in fields])
        return np.dstack([parts.sum(axis=2), np.full(parts.shape[:2], np.nan), parts])

    @cached_property
    def rows(self) -> list[Row]:
        """From first to last."""
        if self.is_weighted:
            totals = np.average(self.points, axis=0, weights=[*map(_weight, self.figures)])
        else:
            totals = self.points.sum(axis=0)
        scores = totals[:, 0].round(DECIMALS)  # a lead that no table shows is no lead
        rates = np.mean([[e.feasible_rate for e in field] for field in self.figures.values()], 0)
        return [
            {**self._naming(k), "place": 1 + int((scores < scores[k]).sum())}
            | _points(totals[k])
            | {"problems": len(self.figures), "feasible_rate": float(rates[k])}
            for k in np.argsort(totals[:, 0], kind="stable").tolist()
        ]

    def problem_rows(self) -> list[Row]:
        return [
            {"problem": problem, **self._naming(k), **_points(points[k])}
            | {name: _number(value) for name, value in field[k]._asdict().items()}
            for (problem, field), points in zip(self.figures.items(), self.points, strict=True)
            for k in np.argsort(points[:, 0], kind="stable").tolist()
        ]

    def of_entrants_alone(self) -> "Standings":
        theirs = {name: field[len(self.methods) :] for name, field in self.figures.items()}
        return Standings(self.suite, [], self.entrants, theirs, self.left_out, False)

    def _naming(self, k: int) -> Row:
        method = [*self.methods, *self.entrants][k]
        return {"suite": self.suite, "method": method, "published": k >= len(self.methods)}


def standings(data: Data, entrants: bool = True) -> list[Standings]:
    """One for each suite that has a score, and of which the methods share a problem."""
    found = []
    for suite in SCORED:
        samples = [s for s in data.samples if s.spec.problem in SUITES[suite]]
        # A user's own problem may have had such a name before the suite did.
        samples = [s for s in samples if s.spec.fingerprint.startswith("builtin-")]
        if samples and (each := _standings(data, suite, samples, entrants)):
            found.append(each)
    return found


def _standings(data: Data, suite: str, samples: list[Sample], entrants: bool) -> Standings | None:
    held = {(sample.spec.problem, sample.method): sample for sample in samples}
    methods = [name for name in data.colours if any(s.method == name for s in samples)]
    begun = [name for name in SUITES[suite] if any((name, m) in held for m in methods)]
    shared = [name for name in begun if all((name, m) in held for m in methods)]
    if lacking := [name for name in begun if name not in shared]:
        data.warn(f"The score of {suite} leaves out {listing(lacking)}: not every method has runs.")
    theirs = {name: published().get(name, {}) if entrants else {} for name in shared}
    left_out = [name for name in shared if any(map(_lacks_violation, theirs[name].values()))]
    if suite == "cec2021":  # its means need no violation
        left_out = []
    elif left_out == shared:
        left_out, theirs = [], {name: {} for name in shared}
    figures = {
        name: [*(measured(data, held[name, m]) for m in methods), *theirs[name].values()]
        for name in shared
        if name not in left_out
    }
    if not figures:
        return None
    counted = [held[name, method] for name in figures for method in methods]
    _warn_of_other_terms(data, suite, counted, len(shared))
    imported = any(sample.imported for sample in counted)
    return Standings(suite, methods, [*theirs[next(iter(figures))]], figures, left_out, imported)


def _weight(name: str) -> int:
    problem = get_built_in(name)
    if problem.objectives:
        return cec2021.weight(len(problem.objectives), problem.dimension)
    return 1 + size_class(problem.dimension)


def _lacks_violation(figures: Figures) -> bool:
    return math.isnan(figures.mean_violation) and not math.isnan(figures.mean)


def _warn_of_other_terms(data: Data, suite: str, samples: list[Sample], problems: int) -> None:
    def methods(differing: list[Sample]) -> str:
        return listing(sample.method for sample in differing)

    faults = []
    if problems < len(SUITES[suite]):
        faults.append(f"it covers {problems} of the {len(SUITES[suite])} problems")
    if some := [s for s in samples if s.budget != get_built_in(s.spec.problem).official_budget]:
        faults.append(f"{methods(some)} had another budget")
    if some := [s for s in samples if len(s.runs) != OFFICIAL_RUNS]:
        faults.append(f"{methods(some)} did not have {OFFICIAL_RUNS} runs (--seeds 1..25)")
    own = [s for s in samples if not s.imported]
    if some := [s for s in own if s.spec.settings["tolerance"] != DEFAULT_TOLERANCE]:
        faults.append(f"{methods(some)} searched with another tolerance")
    if faults:
        data.warn(f"The score of {suite} is not on the competition's terms: {'; '.join(faults)}.")


def _points(values: Array) -> Row:
    return dict(zip(("score", *PARTS), map(_number, values.tolist()), strict=True))


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None
