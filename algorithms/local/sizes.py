"""Measures how large each variable is, by how far it must move to change the outputs.

The rule and its constants are our own.

A search works in a region about the best point, which moves and grows with it. It does so in an
open range, and in a finite one of over 100 times the variable's size.

- A variable's size: At first that of its start, or 1 for a 0. A step in each variable then checks
  it, and it is changed until that step moves some output by between 0.1% and 30 times the output's
  own size. Later it is at least as far as the variable has moved. Beside switches, an amount at 0
  is as large as the inequalities allow.
- Measuring again: When the best point has a value far below its size, or below 1/500 of a finite
  range. Each measurement waits twice as long as the last.
- Steps: The region reaches 1.5 sizes to either side, and sets the units of every local search. No
  step of SQP is longer than 3 sizes.
- Other optima: Most random points lie beyond the region: as far as the constraints allow, and
  further the longer the run lasts, up to 20,000 times. Some lie anywhere in a finite range.
- Level valleys: A long move that gains only a trifle is not followed, since far out rounding alone
  gives gains.

Campaigns, asynchronous runs and the smoothing of noise follow open ranges too. They take each size
from the start alone, and trust a finite range.
"""

from dataclasses import replace

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.scale import Scale
from feasilab.algorithms.interface.search import Search
from feasilab.algorithms.local.best_points import gains, order_key
from feasilab.algorithms.local.differences import HUGE, along, best_along
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector

STEP = 0.2
"""Of a size."""
LEAST_EFFECT, AIM, MOST_EFFECT = 1e-3, 0.1, 30.0
"""What a step should change some output by, as a share of that output's own size."""
ROUNDS, WIDEST_CHANGE, UNSEEN = 12, 1e4, 1e-17
TINY, TINY_IN_A_RANGE = 30, 500
"""A value may be on another scale if it is so many times below its size, or its finite range."""
WIDE, DRAWN_IN = 300, 30
"""Where most ranges exceed the first, the first best point is divided by the second."""
ADRIFT, TRIFLE, ROUNDING = 3, 1e-4, 1e-13
"""A move of so many sizes must gain a share of the largest feasible objective, to be followed: the
second, plus the third for each square of its length."""
FEWEST_GRADIENTS = 5
"""A smaller budget cannot spare the evaluations."""
PAUSE = 10
"""In gradients: the least time between two measurements. Each also waits twice as long."""


class Sizes:
    """Keeps the region of a search about its best point, and on that point's scale."""

    def __init__(self, search: Search) -> None:
        self._search, gradient = search, search.space.dimension + 1
        self._due: float = PAUSE * gradient if search._guides() else 0
        if search.budget < FEWEST_GRADIENTS * gradient:
            self._due = np.inf
        self._has_measured = False
        self._last: Population | None = None
        self._mark: Population | None = None
        """The last best point that was more than a trifle better than the one before."""
        self._highest = 0.0

    def follow(self, best: Population) -> Population:
        """The point to go on from: mostly `best`, or a better one that a measurement met."""
        if not (scale := self._search.space.scale):
            return best
        if best is not self._last and self._is_adrift(best, scale):
            best = self._last or best
        if self._search.evaluations >= self._due and best.violation[0] < np.inf:
            best = self._measure_if_in_doubt(best if self._due else self._nearer_0(best))
        self._search._centre_on(best.x)
        self._last = best
        return best

    def _is_adrift(self, point: Population, scale: Scale) -> bool:
        """Far along a level valley, rounding gives gains, which would lead ever further out."""
        if not (scale.ranges == np.inf).any():
            return False
        mark = self._mark or point
        if not mark.violation[0]:
            self._highest = max(self._highest, abs(mark.objective[0]))
            distance = (np.abs(point.x - mark.x) / (scale.sizes_at(mark.x) + 1e-300)).max()
            least_gain = self._highest * min(TRIFLE + ROUNDING * distance**2, 1)
            before, now = mark.objective[0], point.objective[0]
            if self._mark and before - now <= least_gain and not 0 < now < before / 2:
                return bool(distance > ADRIFT)
        self._mark = point
        return False

    def _nearer_0(self, point: Population) -> Population:
        """Random points of a box that is far too wide all lie far out. This draws one in."""
        search, scale = self._search, self._search.space.scale
        assert scale
        is_wide = scale.ranges > WIDE
        while not search.space.starts and is_wide.mean() > 0.5:
            x = np.where(is_wide, scale.start + (point.x - scale.start) / DRAWN_IN, point.x)
            nearer = search.evaluate(search.space.snap(x))
            if not gains(nearer, point, 0.1):
                break
            point, is_wide = nearer, is_wide & (np.abs(x[0] - scale.start) > 1)
        return point

    def _measure_if_in_doubt(self, point: Population) -> Population:
        search, scale, x = self._search, self._search.space.scale, np.abs(point.x[0])
        assert scale
        if not self._has_measured:
            scale = replace(scale, sizes=scale.start_sizes)
        is_loose, sizes = scale.is_loose, scale.sizes_at(point.x[0])
        is_tiny = np.where(
            is_loose, TINY * x < sizes, TINY_IN_A_RANGE * np.maximum(x, 1) < scale.ranges
        )
        best, pause = point, PAUSE * (len(x) + 1)
        if is_tiny.any() or (is_loose.any() and not self._has_measured):
            sizes = np.where(is_loose, sizes, np.where(is_tiny, np.maximum(x, 1), scale.ranges / 2))
            sizes, room, best = _measured(search, point, sizes, is_loose | is_tiny, ~is_tiny)
            if search.space.steps.any():  # an amount that is switched off shows nothing else
                sizes = np.where(is_tiny, np.maximum(sizes, room), sizes)
            seen = np.maximum(scale.start_sizes, room)
            search._resize(replace(scale, anchor=point.x[0], sizes=sizes, start_sizes=seen))
            self._has_measured, pause = True, pause + search.evaluations
        self._due = search.evaluations + pause
        return best


def _measured(
    search: Search, point: Population, sizes: Vector, may_change: Mask, is_trusted: Mask
) -> tuple[Vector, Vector, Population]:
    """The sizes at which a step in each variable has a moderate effect, and the best point met.

    Between those it returns how far each may go before it breaks an inequality, or else 0.
    """
    space, x, here = search.space, point.x[0], _outputs(point)[0]
    is_ordered = (space.upper > space.lower) & ~np.isin(np.arange(len(x)), space.unordered)
    columns, first, sizes = np.flatnonzero(is_ordered), sizes, sizes.copy()
    changes, room, best = np.zeros((len(x), len(here))), np.zeros(len(x)), point
    least, ranges = np.maximum(space.steps, 1e-12 * np.abs(x) + 1e-100), space.upper - space.lower
    for done in range(ROUNDS):
        if not len(columns):
            break
        moved = along(search, point, columns, _steps_from(search, x, sizes, columns))
        best = min(best, best_along(point, moved, columns), key=order_key)
        room[columns] = _room(point, moved, x[columns])
        is_broken = moved.violation == np.inf
        changes[columns] = np.where(is_broken[:, None], 0, np.abs(_outputs(moved) - here))
        effects = (changes[columns] / _units(here, changes, is_trusted)).max(axis=1)
        # The root is right for a square, and falls short for a line, which the next round mends.
        factors = np.sqrt(AIM / effects.clip(AIM / WIDEST_CHANGE**2, AIM * WIDEST_CHANGE**2))
        factors[(effects >= LEAST_EFFECT) & (effects <= MOST_EFFECT)] = 1
        factors[is_broken] = 0.1 if not done else 1
        # What changes only on the scale of a huge range is lost in rounding until steps are long.
        is_seen = sizes[columns] > UNSEEN * ranges[columns]
        is_idle = (is_broken | (effects == 0) & is_seen) & (done > 0)
        wanted = np.where(is_idle, first[columns], sizes[columns] * factors)
        wanted = np.clip(wanted, least[columns], ranges[columns])
        goes_on = may_change[columns] & (wanted != sizes[columns])
        sizes[columns[goes_on]] = wanted[goes_on]
        columns = columns[goes_on & ~is_idle]
    return np.where(may_change, sizes, ranges), room, best


def _room(point: Population, moved: Population, x: Vector) -> Vector:
    with np.errstate(all="ignore"):
        rises = moved.g - point.g
        steps = np.where((rises > 0) & (point.g < 0), -point.g / rises, np.inf)
        room = steps.min(axis=1, initial=np.inf) * np.abs(moved.x[:, 0] - x)
    return np.where(np.isfinite(room), room, 0)


def _steps_from(search: Search, x: Vector, sizes: Vector, columns: Indices) -> Vector:
    """Away from 0, where models often fail, unless a bound is in the way."""
    space = search.space
    steps = np.where(x < 0, -1, 1) * np.maximum(STEP * sizes, space.steps)
    is_blocked = (x + steps > space.upper) | (x + steps < space.lower)
    return space.snap(space.confine((x + np.where(is_blocked, -steps, steps))[None]))[0, columns]


def _units(here: Vector, changes: Matrix, is_trusted: Mask) -> Vector:
    """Each output's size: its value, or what the variables of known size change it by."""
    units = np.maximum(np.abs(here), _typical(changes[is_trusted]) / AIM)
    units = np.where(units > 0, units, _typical(changes) / AIM)
    return np.where(units > 0, units, np.inf)


def _typical(changes: Matrix) -> Vector:
    """The lower median of each column's positive entries, or 0."""
    if not len(changes):
        return np.zeros(changes.shape[1])
    zeros = np.count_nonzero(changes == 0, axis=0)
    rows = (zeros + len(changes) - 1) // 2
    return np.sort(changes, axis=0)[rows, np.arange(len(rows))]


def _outputs(points: Population) -> Matrix:
    return np.hstack((points.criteria, points.g, points.h)).clip(-HUGE, HUGE)
