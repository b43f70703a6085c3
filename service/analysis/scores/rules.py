"""The points that each competition gives on one problem. Fewer are better.

A violation is the mean over all constraints, in which |h| counts in full once it is above 1e-4.
An imported violation is taken to be that mean already.
"""

from collections.abc import Sequence

import numpy as np

from feasilab.service.analysis.data import Array
from feasilab.service.analysis.scores.results import Figures

SHARES = {"best": 0.5, "mean": 0.3, "median": 0.2}
TIE = 1e-8
"""For the objectives of CEC 2017. Our own choice."""


def scaled(field: Sequence[Figures]) -> Array:
    """CEC 2020 (Kumar et al., guidelines, eq. 6 to 9). A row a method: best, mean and median.

    An infeasible result stands at the worst feasible one plus its violation.
    """
    columns = []
    for name in SHARES:
        pairs = [(getattr(each, name), getattr(each, f"{name}_violation")) for each in field]
        f, violation = np.array(pairs).T
        feasible = (violation == 0) & np.isfinite(f)
        adjusted = np.where(violation == 0, f, max(f[feasible], default=0) + violation)
        known = np.isfinite(adjusted)
        low, high = min(adjusted[known], default=0), max(adjusted[known], default=0)
        # As in the organisers' ranking, a method with no result gets the worst mark.
        columns.append(np.where(known, (adjusted - low) / (high - low or 1), 1.0))
    return np.column_stack(columns)


def ranked(field: Sequence[Figures], digits: int | None = None) -> Array:
    """CEC 2017. A row a method: its rank by means, and by the median run. Ties share the better.

    `digits` rounds every figure, so that none wins or loses by a published one's rounding.
    """

    def rounded(value: float) -> float:
        return np.inf if np.isnan(value) else float(f"{value:.{digits or 17}g}")

    by_means = [(-e.feasible_rate, rounded(e.mean_violation), rounded(e.mean)) for e in field]
    by_medians = [
        (0.0, rounded(e.median_violation), 0.0 if e.median_violation else rounded(e.median))
        for e in field
    ]
    return np.column_stack([_ranks(by_means), _ranks(by_medians)])


def _ranks(keys: Sequence[tuple[float, float, float]]) -> list[int]:
    """The last key is an objective, in which less than `TIE` is no lead."""
    return [1 + sum((*other[:2], other[2] + TIE) < own for other in keys) for own in keys]
