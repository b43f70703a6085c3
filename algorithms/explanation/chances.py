"""Limits under scatter: the chance that each is broken, and the margin that a reliability takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from feasilab.algorithms.explanation.findings import Limit
from feasilab.algorithms.explanation.frame import finite
from feasilab.algorithms.explanation.subject import Response, Source, Subject
from feasilab.problems.arrays import Matrix, Vector

SAMPLES, FEWEST_SAMPLES = 100_000, 200
MOST_NUMBERS = 4_000_000
NEARLY = 0.1
"""A limit binds if it is broken at least this share as often as it may be. Our own choice."""


def sample_size(subject: Subject, most: int) -> int:
    width = len(subject.x) + len(subject.constraints)
    return max(min(SAMPLES, most, MOST_NUMBERS // width), FEWEST_SAMPLES)


def chances_broken(subject: Subject, response: Response, deviations: Vector, count: int) -> Vector:
    """By Monte Carlo, for each constraint. A part with no values breaks them all."""
    draws = np.random.default_rng(0).standard_normal((count // 2, len(deviations)))
    values = response(subject.x + np.vstack([draws, -draws]) * deviations)
    return (subject.goal.breaches(values)[:, 1:] > 0).mean(axis=0)


def bounds_broken(subject: Subject, deviations: Vector, listed: Sequence[Limit]) -> list[Limit]:
    """Give the listed bounds their chances. Returns the others that 1 part in 10,000 crosses."""
    known, others = {(each.kind, each.name): each for each in listed}, []
    for j, deviation in enumerate(deviations):
        for side in (-1, 1):
            limit = subject.bound_limit(j, side)
            chance = float(ndtr(-(limit.slack or 0) / deviation)) if deviation else 0.0
            if (key := (limit.kind, limit.name)) in known:
                known[key].probability_broken = chance
            elif chance >= 1e-4:
                others.append(replace(limit, binds=False, price=0.0, probability_broken=chance))
    return others


def with_margins(subject: Subject, source: Source) -> Source:
    """Each hard inequality as g + β·σ ≤ 0, where σ is the first-order scatter of g.

    β is the reliability index (Hasofer and Lind 1974). For a limit that the run found to be broken
    about as often as it may be, β is that which puts the point on the limit.
    """
    if subject.deviations is None or subject.reliability is None:
        return source
    spread = _spread(source.response, subject.deviations)
    goal, rows, x = subject.goal, subject.constraints, subject.x[None]
    chances = np.array([0, *(row.get("probability_broken") or 0 for row in rows)])
    (values,), (sigma,), index = source.response(x), spread(x), ndtri(subject.reliability)
    with np.errstate(all="ignore"):
        own = np.where(sigma > 0, -values / sigma, np.inf)
    binds = (chances >= NEARLY * (1 - subject.reliability)) & np.isfinite(own)
    # A limit that the run showed to be safe keeps some room, whatever the first order says.
    indices = np.where(binds, own, np.minimum(index, np.where(chances > 0, 0.9 * own, own)))
    indices = indices if subject.feasible else np.full(len(own), index)
    indices = np.where(goal.is_hard & ~goal.is_equality & np.isfinite(indices), indices, 0)

    def response(points: Matrix) -> Matrix:
        return source.response(points) + indices * spread(points)

    paid = source.paid and (source.paid[0], source.paid[1] + indices * sigma)
    return replace(source, response=response, paid=paid)


def _spread(response: Response, deviations: Callable[[Matrix], Matrix]) -> Response:
    def spread(points: Matrix) -> Matrix:
        sigma = deviations(points)
        moves = np.eye(points.shape[1])[sigma.any(axis=0), None] * sigma
        ends = response(np.concatenate([points + moves, points - moves]).reshape(-1, len(sigma.T)))
        up, down = ends.reshape(2, len(moves), len(points), -1)
        with np.errstate(invalid="ignore"):
            return np.sqrt((finite((up - down) / 2) ** 2).sum(axis=0))

    return spread
