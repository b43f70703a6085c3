"""Performance profiles (Dolan and Moré 2002) and data profiles (Moré and Wild 2009).

Both rest on t, the evaluations that a method needs to solve a problem, infinite if it never does.
A performance profile is the share of problems on which t is within a factor of the least t of any
method. A data profile is the share on which t is within so many times n + 1, for n variables.
A problem that no method solves stays in the count.

Moré and Wild call a problem solved once f <= f_L + τ (f_0 − f_L). Here f_L is the best value that
any method found, and f_0 that of the common start.

The papers have one run of each solver, and Moré and Wild no constraints. These are our own choices:

- Only a feasible point solves a problem.
- Runs share no start, so f_0 is the median over all runs of the first feasible value on a curve.
- In place of τ there may be a target for the error. Without a best-known value, the error is
  measured from the best that any run found.
- Each seed is a case of its own, in which the methods' runs meet in the order of their seeds.
  Every problem weighs the same, however many seeds it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from feasilab.problems.errors import InputError
from feasilab.service.analysis import curves, order
from feasilab.service.analysis.data import Array, Data, Sample, has_probes
from feasilab.service.analysis.stored_problems import problem_of
from feasilab.service.words import listing


@dataclass(frozen=True)
class Profile:
    """A step function: from each of `at` on, that share of the problems is solved."""

    at: Array
    share: Array

    @classmethod
    def of(cls, costs: Sequence[Array]) -> "Profile":
        """From each problem's costs, one for each run."""
        every = np.concatenate(costs)
        weights = np.concatenate([np.full(len(own), 1 / len(own) / len(costs)) for own in costs])
        is_solved = np.isfinite(every)
        at, step = np.unique(every[is_solved], return_inverse=True)
        return cls(at, np.cumsum(np.bincount(step, weights[is_solved], len(at))))


@dataclass(frozen=True)
class Criterion:
    """When a run has solved its problem. With neither, at its accuracy: that is success."""

    tau: float | None = None
    target: float | None = None


def performance_profiles(
    data: Data, blocks: Sequence[Sequence[Sample]], criterion: Criterion
) -> list[Profile]:
    """For each method. A block holds one problem's samples, with the methods in one order."""
    ratios = []
    for times in _times(data, blocks, criterion):
        cases = np.array([each[: min(map(len, times))] for each in times])
        least = cases.min(axis=0)
        ratios.append(cases / np.where(np.isfinite(least), least, 1))
    if uneven := [b[0].problem for b in blocks if len({len(each.runs) for each in b}) > 1]:
        data.warn(
            f"Methods have unequal numbers of runs on {listing(uneven)}. There the performance "
            "profile takes only as many from each as the fewest, by their seeds."
        )
    return [Profile.of(own) for own in zip(*ratios, strict=True)]


def data_profiles(
    data: Data, blocks: Sequence[Sequence[Sample]], criterion: Criterion
) -> list[Profile]:
    sizes = [dimension(data, block) or 0 for block in blocks]
    gradients = [
        [each / (size + 1) for each in times]
        for size, times in zip(sizes, _times(data, blocks, criterion), strict=True)
    ]
    return [Profile.of(own) for own in zip(*gradients, strict=True)]


def dimension(data: Data, block: Sequence[Sample]) -> int | None:
    """A stored point shows it, and spares loading the problem."""
    for sample in block:
        if point := data.documents(sample, "best_x")[0]:
            return len(point)
    try:
        return problem_of(block[0].spec).dimension
    except InputError:
        return None


def _times(
    data: Data, blocks: Sequence[Sequence[Sample]], criterion: Criterion
) -> list[list[Array]]:
    """By problem and method, each run's t. One that had it from past evaluations counts 1."""
    curves.check_target_exists(data, criterion.target)
    if has_probes(data):
        data.warn("Profiles count evaluations, and not the probes of the constraints.")
    if doubtful := [s.problem for block in blocks for s in block if s.doubt_of_curves]:
        data.warn(
            f"On {listing(doubtful)}, a profile may count a lucky draw, or a point that was not "
            "sampled for scatter."
        )
    return [[np.maximum(t, 1) for t in _on_problem(data, block, criterion)] for block in blocks]


def _on_problem(data: Data, block: Sequence[Sample], criterion: Criterion) -> list[Array]:
    """Runs note exactly when they reach a target. All else is read from their curves."""
    first = block[0]
    target = criterion.target or first.accuracy
    if criterion.tau is None and first.best_known is not None and target in first.targets:
        column = first.targets.index(target)
        return [curves.hits_or_ends(data, sample, "a profile")[:, column] for sample in block]
    courses = [_courses(data, sample) for sample in block]
    if not (bests := [s.sign * s.feasible_f[0] for s in block if len(s.feasible_f)]):
        return [np.full(len(sample.runs), np.inf) for sample in block]
    if criterion.tau is None:
        lowest, gap = first.sign * (order.reference(block) or 0), target
    else:
        feasible = [f[np.isfinite(f)] for own in courses for _, f in own]
        lowest = min(bests)
        gap = criterion.tau * (np.median([f[0] for f in feasible if len(f)]) - lowest)
    enough = lowest + max(gap, first.tie, order.ROUNDING * abs(lowest))
    return [np.array([at[f <= enough].min(initial=np.inf) for at, f in own]) for own in courses]


def _courses(data: Data, sample: Sample) -> list[tuple[Array, Array]]:
    """For each run its evaluations, and the value to minimise: infinite while it is infeasible."""
    own = curves.of_runs(data, sample)
    if len(own) < len(sample.runs):
        data.warn(f"{sample.method} has runs with no curve, which a profile counts at their end.")
    courses = []
    for k, (run, spent) in enumerate(zip(sample.runs["run_id"], curves.spent(sample), strict=True)):
        points = own.get(run, sample.runs[k : k + 1])
        at = points["evaluations"].astype(float) if run in own else np.array([spent])
        courses.append(
            (at, np.where(points["violation"] == 0, sample.sign * points["best_f"], np.inf))
        )
    return courses
