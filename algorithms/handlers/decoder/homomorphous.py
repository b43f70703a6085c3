"""The homomorphous mapping φ, from the cube [-1, 1]ⁿ onto the feasible region.

Koziel and Michalewicz 1999, §4. A point y names a segment from the reference point to the face of
the box, by its direction, and a share of that segment's feasible length, by max |y_i|.
"""

from typing import NamedTuple

import numpy as np

from feasilab.algorithms.handlers.decoder.crossings import feasible_pieces, place
from feasilab.algorithms.handlers.decoder.probes import Probe, ask, mark_infeasible
from feasilab.algorithms.interface.compiled import DirectProbe
from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

BATCH_VALUES = 1 << 16
"""Coordinates in one probe. More would leave the processor's cache, and gain nothing."""


class Homomorphism:
    """φ and its inverse, about a feasible `reference` point.

    With `parallel`, a segment runs in the direction of y itself, as in their mapping T of §3.
    `exponent` is Erichsen's k (§4.4.2), and `refinements` is how often a point that came out
    infeasible is searched for again before the reference point stands in for it.
    """

    def __init__(
        self,
        probe: Probe,
        box: Space,
        reference: Vector,
        subintervals: int,
        parallel: bool = False,
        exponent: float = 1.0,
        refinements: int = 0,
    ) -> None:
        self.reference = reference
        self._probe = probe
        self._walk = _walk_directly if isinstance(probe, DirectProbe) else _walk
        self._box = box
        self._parallel = parallel
        self._exponent = exponent
        self._refinements = refinements
        batch = max(1, BATCH_VALUES // ((subintervals + 1) * box.dimension))
        self._knots = np.tile(np.linspace(0, 1, subintervals + 1), (batch, 1))

    def decode(self, cube: Matrix) -> Matrix:
        """The feasible point for each row of `cube`."""
        batch = len(self._knots)
        if len(cube) > batch:
            parts = [self.decode(cube[i : i + batch]) for i in range(0, len(cube), batch)]
            return np.concatenate(parts)
        spans, shares = np.empty(cube.shape), np.empty(len(cube))
        box = self._box
        _segments(cube, box.lower, box.upper, self.reference, self._parallel, spans, shares)
        if self._exponent != 1:
            shares **= self._exponent
        knots = self._knots[: len(cube)]
        return self._walk(self._probe, self.reference, spans, shares, knots, self._refinements)

    def encode(self, points: Matrix) -> Matrix:
        """The rows of the cube that decode to these feasible points."""
        batch = len(self._knots)
        if len(points) > batch:
            parts = [self.encode(points[i : i + batch]) for i in range(0, len(points), batch)]
            return np.concatenate(parts)
        box, away = self._box, points - self.reference
        room = np.where(away > 0, box.upper, box.lower) - self.reference
        times = _ratio(away, room).max(axis=1, keepdims=True)
        spans = _ratio(away, times)
        knots = self._knots[: len(points)]
        shares = unglue(*feasible_pieces(self._probe, self.reference, spans, knots), times)
        if self._parallel:
            faces = _ratio(away, np.abs(away).max(axis=1, keepdims=True))
        else:
            faces = _ratio(2 * (self.reference + spans) - box.lower - box.upper, box.width)
        radii = shares ** (1 / self._exponent) if self._exponent else np.sign(times[:, 0])
        return np.clip(faces * radii[:, None], -1, 1)

    def compiled(self, count: int) -> "Compiled | None":
        """What `decode_directly` needs for batches of `count`, if it can stand in for `decode`."""
        probe, box = self._probe, self._box
        if not isinstance(probe, DirectProbe) or self._exponent != 1 or count > len(self._knots):
            return None
        rules = self._parallel, self._knots[:count], self._refinements
        return Compiled(probe, box.lower, box.upper, self.reference, *rules)


class Compiled(NamedTuple):
    probe: DirectProbe
    lower: Vector
    upper: Vector
    reference: Vector
    parallel: bool
    knots: Matrix
    refinements: int


@jit
def decode_directly(mapping: Compiled, cube: Matrix) -> Matrix:
    probe, lower, upper, reference, parallel, knots, refinements = mapping
    spans, shares = np.empty(cube.shape), np.empty(len(cube))
    _segments(cube, lower, upper, reference, parallel, spans, shares)
    return _walk_directly(probe, reference, spans, shares, knots, refinements)


def _walk(
    probe: Probe, reference: Vector, spans: Matrix, shares: Vector, knots: Matrix, refinements: int
) -> Matrix:
    """The point that lies each share of the way along the feasible parts of its segment."""
    points, rows = np.empty(spans.shape), np.arange(len(spans))
    for _ in range(1 + refinements):
        pieces, starts = feasible_pieces(probe, reference, spans, knots)
        times = glue(pieces, starts, shares)
        found, failed = place(reference, spans, times), np.empty(len(spans), np.bool_)
        failures = mark_infeasible(ask(probe, found), failed)
        _keep(found, failed, reference, rows, points)
        if not failures:
            break
        rows, spans, shares, knots = _refine(failures, failed, times, rows, spans, shares, knots)
    return points


_walk_directly = jit(_walk)


@jit_in_place
def _keep(found: Matrix, failed: Mask, reference: Vector, rows: Indices, points: Matrix) -> None:
    for i, row in enumerate(rows):
        for j in range(len(reference)):
            points[row, j] = reference[j] if failed[i] else found[i, j]


@jit
def _refine(
    count: int,
    failed: Mask,
    times: Matrix,
    rows: Indices,
    spans: Matrix,
    shares: Vector,
    knots: Matrix,
) -> tuple[Indices, Matrix, Vector, Matrix]:
    """The failed segments. A constraint crossed twice in one cell, which a knot at t now parts."""
    left, left_spans = np.empty(count, np.int64), np.empty((count, spans.shape[1]))
    left_shares, finer, k = np.empty(count), np.empty((count, knots.shape[1] + 1)), 0
    for i in range(len(failed)):
        if failed[i]:
            left[k], left_shares[k], carried = rows[i], shares[i], times[i, 0]
            for j in range(spans.shape[1]):
                left_spans[k, j] = spans[i, j]
            for j, knot in enumerate(knots[i]):
                finer[k, j], carried = min(knot, carried), max(knot, carried)
            finer[k, -1] = carried
            k += 1
    return left, left_spans, left_shares, finer


def _ratio(above: Matrix, below: Matrix) -> Matrix:
    """above / below, and 0 where that divides by 0."""
    return np.divide(above, below, out=np.zeros(above.shape), where=below != 0)


@jit_in_place
def _segments(
    cube: Matrix,
    lower: Vector,
    upper: Vector,
    reference: Vector,
    parallel: bool,
    spans: Matrix,
    shares: Vector,
) -> None:
    """Fill in the span from the reference point to the face of the box, and y_max."""
    for i in range(len(cube)):
        largest = 0.0
        for j in range(len(reference)):
            largest = max(largest, abs(cube[i, j]))
        shares[i] = largest
        stretch = np.inf
        for j in range(len(reference)):
            y = cube[i, j] / largest
            if not (largest > 0 and upper[j] > lower[j]):
                spans[i, j] = 0.0
            elif not parallel:
                spans[i, j] = lower[j] + (y + 1) * 0.5 * (upper[j] - lower[j]) - reference[j]
            else:
                spans[i, j] = y
                if y != 0:
                    stretch = min(stretch, ((upper[j] if y > 0 else lower[j]) - reference[j]) / y)
        if stretch < np.inf:
            for j in range(len(reference)):
                spans[i, j] *= stretch


@jit
def glue(pieces: Matrix, starts: Indices, shares: Vector) -> Matrix:
    """The paper's γ: a column with the t that lies a share of the way along a segment's pieces."""
    times = np.zeros((len(shares), 1))
    for i in range(len(shares)):
        total = 0.0
        for k in range(starts[i], starts[i + 1]):
            total += max(pieces[k, 1] - pieces[k, 0], 0.0)
        left = shares[i] * total
        for k in range(starts[i], starts[i + 1]):
            length = pieces[k, 1] - pieces[k, 0]
            if length > 0:
                times[i, 0] = min(pieces[k, 0] + left, pieces[k, 1])
                left -= length
                if left <= 0:
                    break
    return times


@jit
def unglue(pieces: Matrix, starts: Indices, times: Matrix) -> Vector:
    """The paper's δ, the inverse of γ."""
    shares = np.zeros(len(times))
    for i in range(len(times)):
        total = passed = 0.0
        for k in range(starts[i], starts[i + 1]):
            length = max(pieces[k, 1] - pieces[k, 0], 0.0)
            total += length
            passed += min(max(times[i, 0] - pieces[k, 0], 0.0), length)
        if total > 0:
            shares[i] = passed / total
    return shares
