"""What sampling says of one design's inequalities."""

from dataclasses import dataclass

import numpy as np

from feasilab.algorithms.local import reliability as sampling
from feasilab.algorithms.local.reliability import Sample
from feasilab.algorithms.run.uncertainty.surveys import Smoothed, Survey
from feasilab.problems import Problem
from feasilab.problems.arrays import Indices, Matrix, Vector

# All of these are our own choice.
SHOWN = 2.5
"""In standard errors: a chance is then small enough at 95%, even for the best of seven designs."""
AIMED = 5.0
"""A search aims so far inside, so that another sample will show it."""
RESERVE, RESERVE_OF_MODELS = 0.01, 0.02
"""In standard deviations of the constraint. The second is beside the models' own misses."""
UNDER_NOISE = (1.645, 3.3)
"""Shown and aimed at, in standard errors of a smoothing model."""


@dataclass(frozen=True)
class Assessment:
    """Each vector has a value for each inequality."""

    needed: Vector
    """The margin that a design is shown to be reliable with."""
    aims: Vector
    """The margin for a search to keep."""
    spreads: Vector
    """About the standard deviation of g."""
    slopes: Matrix
    """Of the margins along the variables, as far as fitted models show them."""
    sample: Sample
    centre: Vector
    """g at the design, as the sample has it."""
    words: str

    def chances(self, g: Vector) -> Vector:
        """That each is broken, for a design that has this g."""
        return self.sample.chances(g.clip(-1e100) - self.centre)


def certain(problem: Problem, g: Vector) -> Assessment:
    """Of a design at which nothing scatters, as where a scatter is a share of 0."""
    none, sample = np.zeros(len(g)), Sample(g[None], np.ones(1))
    slopes = np.zeros((len(g), problem.dimension))
    return Assessment(none, none, none + 1e-300, slopes, sample, g, "the design, which has none")


def assess(
    problem: Problem, survey: Survey, g: Vector | None, count: int, rng: np.random.Generator
) -> Assessment:
    """By `count` samples. `g` is the design's own, or None if the survey's models must say."""
    assert problem.reliability
    k, reach, limits = len(survey.columns), survey.reach, survey.limits
    centre = (limits(np.zeros((1, k)))[0] if g is None else g).clip(-1e100)
    if not k:
        return certain(problem, centre)
    on_axes = limits(sampling.axes(k, reach))
    near = sampling.near_constraints(on_axes, centre)
    points = sampling.design_points(limits, on_axes, near, reach)
    centres = points
    if len(near):  # a constraint may break on both sides, as |x − c| ≤ t does
        own = np.arange(len(near)), near
        here, opposite = (limits(each)[own] - centre[near] for each in (points, -points))
        centres = np.concatenate((points, -points[~(opposite < here / 2)]))
    sample = Sample.drawn(limits, centres, reach, count, rng)
    rises = sampling.rises(np.where(on_axes < np.inf, on_axes, centre), centre)
    spreads = np.maximum(rises / reach, 1e-15 * np.abs(centre)) + 1e-300
    levels = sample.levels(1 - problem.reliability, (SHOWN, AIMED))
    # Where too many parts have no value at all, the only advice is to keep further off.
    needed, aims = np.where(levels < sampling.HUGE, levels - centre, np.abs(centre) + spreads)
    reserve = RESERVE_OF_MODELS if survey.is_fitted else RESERVE
    doubts = np.zeros((2, len(centre))) + survey.doubts + reserve * spreads
    if isinstance(survey, Smoothed) and len(near):
        doubts[:, near] += np.outer(UNDER_NOISE, survey.errors(points, near))
    doubts = np.where(rises > 0, doubts, survey.doubts)
    slopes = np.zeros((len(centre), problem.dimension))
    if survey.is_fitted and len(near) and not isinstance(survey, Smoothed):
        slopes[np.ix_(near, survey.columns)] = _slopes(problem, survey, points, near)
    through = f" through models that were fitted to {survey.calls:,} calls about it"
    words = f"{count:,} weighted samples of the made part{through * survey.is_fitted}"
    return Assessment(needed + doubts[0], aims + doubts[1], spreads, slopes, sample, centre, words)


def _slopes(problem: Problem, survey: Survey, points: Matrix, near: Indices) -> Matrix:
    """A margin is g at the design point less g at the design, and both move with the design."""
    assert problem.scatter
    there, here = (sampling.slopes_at(survey.limits, z, near) for z in (points, 0 * points))
    growth = (problem.scatter.relative * np.sign(survey.design))[survey.columns]
    return (there * (1 + points * growth) - here) / survey.deviations
