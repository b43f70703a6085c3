"""Whether our runs and a published row could be two samples of one method.

Each printed figure gets a test in each direction that treats both sides as samples, and takes the
figure at whichever end of its rounding interval is the more favourable to a match.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from feasilab.problems.arrays import Vector
from feasilab.service.reproduce.published import Printed, Row

LEVEL = 0.01
"""The chance, at most, that two samples of one method are said to differ."""


@dataclass(frozen=True)
class Runs:
    """Our finished runs of one row."""

    count: int
    values: Vector
    """The best objective of each feasible run."""
    errors: Vector
    """The same, less the best-known value."""
    successes: int


class Evidence(NamedTuple):
    """One-sided p-values for one figure."""

    figure: str
    better: float
    worse: float


class Verdict(NamedTuple):
    word: Literal["matches", "better", "worse"]
    p_value: float
    """Two-sided, and multiplied by the number of figures tested (Bonferroni)."""
    figures: tuple[str, ...] = ()
    """The figures that differ in that direction."""


def judge(row: Row, ours: Runs) -> Verdict:
    """A row that is worse in one figure is worse, even if it is better in another."""
    found = list(evidence(row, ours))
    factor = 2 * len(found)
    worse = {each.figure: each.worse * factor for each in found}
    better = {each.figure: each.better * factor for each in found}
    if min(worse.values()) < LEVEL:
        return Verdict("worse", min(worse.values()), _significant(worse))
    if min(better.values()) < LEVEL:
        return Verdict("better", min(better.values()), _significant(better))
    return Verdict("matches", min(1.0, *worse.values(), *better.values()))


def evidence(row: Row, ours: Runs) -> Iterator[Evidence]:
    figures, feasible = row.figures, len(ours.values)
    # A text that gives no count says that all but a few of its runs were feasible.
    theirs = row.runs if row.feasible_runs is None else row.feasible_runs
    yield Evidence("feasible runs", *share_test(feasible, ours.count, theirs, row.runs))
    if "success_percent" in figures:
        successes = round(figures["success_percent"].value / 100 * row.runs)
        yield Evidence("success rate", *share_test(ours.successes, ours.count, successes, row.runs))
    if not feasible:
        return
    middle = (theirs + 1) / 2
    for name, rank in {"best": 1, "median": middle, "worst": theirs}.items():
        if name in figures:
            yield Evidence(name, *rank_test(ours.values, figures[name], rank, theirs))
    if "median_error" in figures:
        error = figures["median_error"]
        yield Evidence("median error", *rank_test(ours.errors, error, middle, theirs))
    if "mean" in figures and feasible > 1:
        spread = published_spread(figures, theirs)
        yield Evidence("mean", *mean_test(ours.values, figures["mean"], spread, theirs))


def share_test(hits: int, runs: int, their_hits: int, their_runs: int) -> tuple[float, float]:
    """Fisher's exact test, where more hits are better."""
    ours = stats.hypergeom(runs + their_runs, hits + their_hits, runs)
    return float(ours.sf(hits - 1)), float(ours.cdf(hits))


def rank_test(values: Vector, printed: Printed, rank: float, runs: int) -> tuple[float, float]:
    """The precedence test against the run that came `rank`th of their `runs`.

    Whatever the distribution, the number of our runs ahead of that one is beta-binomial. A median
    that lies between two runs is taken for the one that makes our count less surprising.
    """
    low, high = printed.interval

    def at_least(count: int, place: float) -> float:
        place = math.ceil(place)
        return float(stats.betabinom.sf(count - 1, len(values), place, runs + 1 - place))

    ahead, behind = int((values < low).sum()), int((values > high).sum())
    return at_least(ahead, rank), at_least(behind, runs + 1 - rank)


def mean_test(values: Vector, printed: Printed, spread: float, runs: int) -> tuple[float, float]:
    """Welch's t-test."""
    low, high = printed.interval
    ours = float(values.mean()), float(values.std(ddof=1)), len(values)

    def p_value(mean: float, side: str) -> float:
        test = stats.ttest_ind_from_stats(*ours, mean, spread, runs, False, side)
        return float(test.pvalue)

    return p_value(low, "less"), p_value(high, "greater")


def published_spread(figures: dict[str, Printed], runs: int) -> float:
    """Their standard deviation: as printed, or else the one at which their range is expected.

    The expected range of a normal sample is by Blom's approximation of its extremes.
    """
    if "std" in figures:
        return figures["std"].interval[1]
    widest = figures["worst"].interval[1] - figures["best"].interval[0]
    return float(widest / (2 * stats.norm.ppf((runs - 0.375) / (runs + 0.25))))


def summarise(ours: Runs) -> dict[str, float]:
    """Our side of each figure that a publication may print, where it exists."""
    values = ours.values
    figures = {"success_percent": 100 * ours.successes / ours.count} if ours.count else {}
    if len(values):
        figures |= {"best": values.min(), "median": np.median(values), "mean": values.mean()}
        figures |= {"worst": values.max(), "median_error": np.median(ours.errors)}
    if len(values) > 1:
        figures["std"] = values.std(ddof=1)
    return {name: float(value) for name, value in figures.items()}


def _significant(p_values: dict[str, float]) -> tuple[str, ...]:
    return tuple(figure for figure, p_value in p_values.items() if p_value < LEVEL)
