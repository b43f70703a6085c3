"""The region that the linear constraints leave, with a variable eliminated for each equality."""

from typing import NamedTuple

import numpy as np

from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.linear import Linear

MARGIN = 1e-13
"""Each face moves inwards by this share of its terms' size, so rounding leaves no g above 0."""
FLAT = 1e-9
"""A slope, or a region's radius in the unit cube, that is taken for 0."""


class Polytope(NamedTuple):
    """Genes y within bounds and with faces·y ≤ limits, which stand for the points origin + y·basis.

    The genes are the variables `columns`.
    """

    columns: Indices
    lower: Vector
    upper: Vector
    faces: Matrix
    limits: Vector
    origin: Vector
    basis: Matrix
    centre: Vector

    @classmethod
    def of(cls, linear: Linear, box: Space) -> "Polytope":
        """If no point meets the linear constraints, this is the whole box."""
        n = box.dimension
        # The problem's variables come first, and then any genes of the handler's.
        matrix = np.pad(linear.matrix, ((0, 0), (0, n - linear.matrix.shape[1])))
        matrix = np.vstack((matrix, -np.eye(n), np.eye(n)))
        limits = np.concatenate((linear.limits, -box.lower, box.upper))
        equal = np.append(linear.equal, np.zeros(2 * n, bool))
        # With its largest term near 1, no row's norm overflows or vanishes. Powers of 2 are exact.
        exponents = np.frexp(np.abs(matrix * box.width).max(axis=1))[1]
        matrix, limits = np.ldexp(matrix, -exponents[:, None]), np.ldexp(limits, -exponents)
        while True:
            columns, origin, basis = _eliminate(matrix[equal], limits[equal], box)
            faces, room = matrix @ basis.T, limits - matrix @ origin
            size = np.abs(matrix) @ np.maximum(-box.lower, box.upper) + np.abs(limits)
            lower, width = box.lower[columns], box.width[columns]
            live = ~equal & (np.abs(faces) @ width > FLAT * (np.abs(matrix) @ box.width))
            slack = room - faces @ lower
            if (np.where(equal, np.abs(slack), -slack) > FLAT * size)[~live].any():
                break
            middle, radius, binding = _largest_ball(faces[live] * width, slack[live])
            if radius < -FLAT:
                break
            if radius > FLAT:
                # A gene's own bounds need no face, and no margin.
                live[len(linear.limits) + np.append(columns, n + columns)] = False
                inner = np.ascontiguousarray(faces[live]), (room - MARGIN * size)[live]
                upper, centre = box.upper[columns], lower + middle * width
                return cls(columns, lower, upper, *inner, origin, basis, centre)
            # The region is flat: the faces that bind hold as equalities throughout.
            equal[np.flatnonzero(live)[binding]] = True
        columns, origin, basis = _eliminate(matrix[:0], limits[:0], box)
        lower, upper = box.lower[columns], box.upper[columns]
        no_faces = np.empty((0, len(columns))), np.empty(0)
        return cls(columns, lower, upper, *no_faces, origin, basis, lower / 2 + upper / 2)

    def genes(self, x: Matrix) -> Matrix:
        return x.take(self.columns, 1)

    def points(self, genes: Matrix) -> Matrix:
        return self.origin + genes @ self.basis


def _eliminate(matrix: Matrix, limits: Vector, box: Space) -> tuple[Indices, Vector, Matrix]:
    """The free variables, and the origin and basis that give all variables from those."""
    from scipy.linalg import qr

    scaled, targets = matrix * box.width, limits - matrix @ box.lower
    # A stepped variable cannot follow the others exactly, so it is the last to be eliminated.
    triangle, pivots = qr(scaled * np.where(box.steps > 0, 1e-3, 1), mode="r", pivoting=True)
    bound = pivots[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-3 * FLAT)]
    free = np.setdiff1d(np.flatnonzero(box.width > 0), bound)
    solved = np.linalg.lstsq(scaled[:, bound], np.column_stack((targets, scaled[:, free])))[0]
    basis = np.eye(box.dimension)[free]
    basis[:, bound] = -solved[:, 1:].T * box.width[bound] / box.width[free, None]
    origin = box.lower - box.lower[free] @ basis
    origin[bound] += solved[:, 0] * box.width[bound]
    return free, origin, basis


def _largest_ball(faces: Matrix, limits: Vector) -> tuple[Vector, float, Mask]:
    """The centre and radius of the largest ball in faces·y ≤ limits, and the faces that hold it."""
    from scipy.optimize import linprog

    count, genes = faces.shape
    if not genes:
        return np.empty(0), np.inf, np.zeros(count, bool)
    norms = np.linalg.norm(faces, axis=1)
    rows = np.column_stack((faces / norms[:, None], np.ones(count)))
    found = linprog(
        np.append(np.zeros(genes), -1),
        rows,
        limits / norms,
        bounds=(None, None),
        options={"primal_feasibility_tolerance": FLAT / 10},
    )
    if not found.success:
        return np.zeros(genes), -np.inf, np.zeros(count, bool)
    return found.x[:-1], found.x[-1], found.ineqlin.marginals < 0
