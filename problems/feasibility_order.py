"""Which of two points is better: the lower violation, and then the lower objective (Deb 2000).

A feasible point has a violation of 0, so it beats every infeasible one. Objectives are in the sign
in which lower is better. A NaN, or a value that is missing, counts as infinite.

This module loads no compiler, so the service can use it. Kernels compile `is_better` itself.
"""

import math

import numpy as np

from feasilab.problems.arrays import Indices, Vector


def is_better(violation: float, f: float, other_violation: float, other_f: float) -> bool:
    """Whether the first point is strictly better than the other."""
    other_violation = other_violation if other_violation < math.inf else math.inf
    other_f = other_f if other_f < math.inf else math.inf
    violation = violation if violation < math.inf else math.inf
    return (violation < other_violation) | ((violation == other_violation) & (f < other_f))


def sort_key(violation: float | None, f: float | None) -> tuple[float, float]:
    """A key for `min` and `sorted`."""
    return (
        violation if violation is not None and violation < math.inf else math.inf,
        f if f is not None and f < math.inf else math.inf,
    )


def best_first(violation: Vector, f: Vector) -> Indices:
    """The rows from best to worst. Ties keep their order."""
    return np.lexsort((np.fmin(f, np.inf), np.fmin(violation, np.inf)))
