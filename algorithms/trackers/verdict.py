"""What is shown of a run's answer, where one evaluation cannot show it."""

from dataclasses import dataclass, replace

import numpy as np

from feasilab.algorithms.local.smoothing.aim import CONFIDENCE, student
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.evaluators.base import Evaluation


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Under noise or scatter. A vector has a value for each inequality, and then each equality."""

    shortfalls: Vector
    """How far each constraint is from being shown to hold. Their sum is the violation."""
    draws: int = 0
    """Under noise: how many evaluations the means are of."""
    f_error: float | None = None
    errors: Vector | None = None
    """The standard errors of the means."""
    widths: Vector | None = None
    """How far the 95% interval reaches from each mean: upwards, or for an equality both ways."""
    probability_broken: Vector | None = None
    """Under scatter, of each inequality."""
    sampled: str | None = None
    """How that was found, as a sentence."""


def verdict_on(
    draws: Matrix,
    inequalities: int,
    tolerances: Vector,
    noise: tuple[Vector, float] | None = None,
    level: float = CONFIDENCE,
) -> tuple[Evaluation, Verdict]:
    """The means of one point's draws, and what they show. A row holds f, g, h and any outputs.

    `noise` gives each column's variance and its degrees of freedom, if other points know it better.
    """
    count, first = len(draws), 1 + inequalities
    last = first + len(tolerances)
    draws = draws.clip(-1e100, 1e100)
    # Offsets from one draw leave an output without noise exactly as it was.
    means = draws[0] + (draws - draws[0]).mean(axis=0)
    deviations = (draws - means)[:, :last]
    variances, freedom = noise or ((deviations**2).sum(axis=0) / max(count - 1, 1), count - 1)
    errors, widths = np.sqrt(variances / count), np.zeros(last)
    if freedom:
        t = student(freedom, level)
        # A long tail towards the limit makes a few draws flatter (Johnson 1978).
        skews = ((deviations / (np.sqrt(variances) + 1e-300)) ** 3).mean(axis=0).clip(0)
        widths[:first] = (errors * (t + skews * (2 * t * t + 1) / (6 * count**0.5)))[:first]
        widths[first:] = errors[first:] * student(freedom, (1 + CONFIDENCE) / 2)
    g, h = means[1:first], means[first:last]
    shortfalls = np.append(g + widths[1:first], np.abs(h) - widths[first:] - tolerances).clip(0)
    if not freedom:  # one draw shows nothing, however far inside it lies
        shortfalls[:inequalities] = np.abs(g) + np.finfo(float).tiny
        errors[:] = widths[:] = np.inf
    verdict = Verdict(
        shortfalls=shortfalls,
        draws=count,
        f_error=float(errors[0]),
        errors=errors[1:],
        widths=widths[1:],
    )
    return Evaluation(float(means[0]), g, h, means[last:]), verdict


def widened(verdict: Verdict, means: Evaluation, factor: float) -> Verdict:
    """With its errors so many times as large. No equality comes to hold by that."""
    assert verdict.f_error is not None and verdict.errors is not None and verdict.widths is not None
    count, widths = len(means.g), factor * verdict.widths
    return replace(
        verdict,
        shortfalls=np.append((means.g + widths[:count]).clip(0), verdict.shortfalls[count:]),
        f_error=factor * verdict.f_error,
        errors=factor * verdict.errors,
        widths=widths,
    )
