"""Which constraints are linear: as the problem says, or else as probes show."""

import numpy as np

from feasilab.algorithms.interface.search import Search
from feasilab.algorithms.kernels.draws import fill_uniform
from feasilab.problems.linear import Linear

CHECKS = 20
AGREEMENT = 1e-9


def linear_of(search: Search) -> Linear:
    known = search.problem_space.linear
    return (known() if known else None) or fit_linear(search)


def fit_linear(search: Search) -> Linear:
    """Fit a plane to each constraint at n + 1 probes, and keep those that more probes confirm."""
    box = search.problem_space
    n, inset = box.dimension, np.where(box.steps > 0, 0, box.width / 4)
    points = np.tile(box.lower + inset, (1 + n + CHECKS, 1))
    np.fill_diagonal(points[1:], box.upper - inset)
    fill_uniform(search.state, box.lower, box.upper, points[1 + n :])
    points = box.snap(box.confine(points))
    g, h = search.probe(points)
    values, runs = np.hstack((g, h)), points[1:].diagonal() - points[0]
    with np.errstate(all="ignore"):
        slopes = (values[1 : 1 + n] - values[0]).T / np.where(runs, runs, np.inf)
        rises = (points - points[0]) @ slopes.T
        size = np.abs(rises).max(axis=0) + np.abs(values[0])
        fits = (np.abs(values[0] + rises - values).max(axis=0) <= AGREEMENT * size) & (
            size < np.inf
        )
        limits = slopes @ points[0] - values[0]
    equal = np.arange(len(slopes)) >= g.shape[1]
    return Linear(slopes[fits], limits[fits], equal[fits])
