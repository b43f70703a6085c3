"""The homomorphous mapping φ, from the cube [-1, 1]ⁿ onto the feasible region.

Koziel and Michalewicz 1999, §4. A point y names a segment from the reference point to the face of
the box, by its direction, and a share of that segment's feasible length, by max |y_i|.
"""

import numpy as np

from feasilab.algorithms.operators.crossings import Probe, Stack, feasible_pieces, place
from feasilab.algorithms.space import Space
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.jit import jit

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
        return self._walk(spans, shares, self._knots[: len(cube)], self._refinements)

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
        pieces = feasible_pieces(self._probe, self.reference, spans, self._knots[: len(points)])
        lengths = np.maximum(pieces[..., 1] - pieces[..., 0], 0)
        passed = np.clip(times - pieces[..., 0], 0, lengths)
        shares = _ratio(passed.sum(axis=1), lengths.sum(axis=1))  # their δ(t)
        if self._parallel:
            faces = _ratio(away, np.abs(away).max(axis=1, keepdims=True))
        else:
            faces = _ratio(2 * (self.reference + spans) - box.lower - box.upper, box.width)
        radii = shares ** (1 / self._exponent) if self._exponent else np.sign(times[:, 0])
        return np.clip(faces * radii[:, None], -1, 1)

    def _walk(self, spans: Matrix, shares: Vector, knots: Matrix, refinements: int) -> Matrix:
        pieces = feasible_pieces(self._probe, self.reference, spans, knots)
        times, points = np.empty((len(spans), 1)), np.empty(spans.shape)
        glue(pieces, shares, times)
        place(self.reference, spans, times, points)
        failed = np.empty(len(spans), np.bool_)
        if not mark_infeasible(self._probe(points), failed):
            return points
        if refinements:
            # A constraint crossed twice in one cell. A knot at the failure parts the two crossings.
            finer = np.concatenate((knots[failed], times[failed]), axis=1)
            finer.sort(axis=1)
            points[failed] = self._walk(spans[failed], shares[failed], finer, refinements - 1)
        else:
            points[failed] = self.reference
        return points


def _ratio(above: Matrix, below: Matrix) -> Matrix:
    """above / below, and 0 where that divides by 0."""
    return np.divide(above, below, out=np.zeros(above.shape), where=below != 0)


@jit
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
def glue(pieces: Stack, shares: Vector, times: Matrix) -> None:
    """Their γ: the t that lies a share of the way along a segment's feasible pieces."""
    for i in range(len(pieces)):
        total = 0.0
        for k in range(pieces.shape[1]):
            total += max(pieces[i, k, 1] - pieces[i, k, 0], 0.0)
        left, t = shares[i] * total, 0.0
        for k in range(pieces.shape[1]):
            length = pieces[i, k, 1] - pieces[i, k, 0]
            if length > 0:
                t = min(pieces[i, k, 0] + left, pieces[i, k, 1])
                left -= length
                if left <= 0:
                    break
        times[i, 0] = t


@jit
def mark_infeasible(values: Matrix, failed: Mask) -> int:
    """Mark the rows with a value above 0 or NaN, and count them."""
    count = 0
    for i in range(len(values)):
        fails = False
        for j in range(values.shape[1]):
            fails |= not values[i, j] <= 0
        failed[i] = fails
        count += fails
    return count
