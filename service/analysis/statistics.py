"""Rank tests, after Demšar (2006) and Vargha and Delaney (2000)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

from feasilab.service.analysis.data import Array

LARGEST_EXACT_SAMPLE = 8


def holm(p_values: Array) -> Array:
    """Holm's step-down adjustment: the k-th smallest of m values is multiplied by m − k + 1."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def rank_sum(rivals: Sequence[Array], baseline: Array) -> tuple[Array, Array]:
    """For each rival, the two-sided Mann–Whitney p, and A12: the chance that it is the lower.

    As in SciPy, p is exact for a small sample without ties. Rivals of one shape share a call.
    """
    batches = defaultdict(list)
    for i, rival in enumerate(rivals):
        both = np.concatenate([rival, baseline])
        small = min(len(rival), len(baseline)) <= LARGEST_EXACT_SAMPLE
        if both.min() < both.max():
            batches[len(rival), small and len(np.unique(both)) == len(both)].append(i)
    p, effect = np.ones(len(rivals)), np.full(len(rivals), 0.5)
    for (size, exact), members in batches.items():
        method = "exact" if exact else "asymptotic"
        test = stats.mannwhitneyu([rivals[i] for i in members], [baseline], axis=1, method=method)
        p[members], effect[members] = test.pvalue, 1 - test.statistic / (size * len(baseline))
    return p, effect


@dataclass(frozen=True)
class Friedman:
    """Friedman's test and its post-hoc tests."""

    scores: Array
    """A row for each problem and a column for each method. Lower is better."""

    @cached_property
    def ranks(self) -> Array:
        return stats.rankdata(self.scores, axis=1)

    @property
    def mean_ranks(self) -> Array:
        return self.ranks.mean(axis=0)

    @property
    def statistic(self) -> float:
        """χ², corrected for ties. SciPy's own refuses two methods."""
        problems, methods = self.scores.shape
        deviations = self.ranks - (methods + 1) / 2
        total = (deviations**2).sum()
        between = (problems * deviations.mean(axis=0)) ** 2
        return float((methods - 1) * between.sum() / total) if total else 0.0

    @cached_property
    def p(self) -> float:
        methods = self.scores.shape[1]
        if methods > 2:
            return float(stats.chi2.sf(self.statistic, methods - 1))
        # For two methods this is the sign test, which has an exact form.
        firsts, seconds = (self.ranks == 1).sum(axis=0).tolist()
        return float(stats.binomtest(firsts, firsts + seconds).pvalue) if firsts + seconds else 1.0

    def nemenyi(self, method: int) -> Array:
        """The p of each method's distance from this one, valid for all pairs at once."""
        methods = self.scores.shape[1]
        if methods == 2:
            return np.where(np.arange(2) == method, 1.0, self.p)
        return stats.studentized_range.sf(math.sqrt(2) * self._z(method), methods, np.inf)

    def against(self, control: int) -> Array:
        """The Holm-adjusted p of each method's distance from a control chosen beforehand."""
        methods = self.scores.shape[1]
        if methods == 2:
            return self.nemenyi(control)
        others = np.arange(methods) != control
        p = np.ones(methods)
        p[others] = holm(2 * stats.norm.sf(self._z(control)[others]))
        return p

    def critical_difference(self, alpha: float) -> float:
        q = stats.studentized_range.ppf(1 - alpha, self.scores.shape[1], np.inf) / math.sqrt(2)
        return float(q * self._standard_error)

    @property
    def _standard_error(self) -> float:
        problems, methods = self.scores.shape
        return math.sqrt(methods * (methods + 1) / (6 * problems))

    def _z(self, method: int) -> Array:
        return np.abs(self.mean_ranks - self.mean_ranks[method]) / self._standard_error
