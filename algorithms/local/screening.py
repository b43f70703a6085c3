"""How the local searches keep to the constraints that are checked before a call."""

import numpy as np

from feasilab.algorithms.interface.knowledge import Formulas
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.local.quadratic_program import solve_program
from feasilab.problems.arrays import Indices, Matrix, Vector

DIFFERENCE = 1e-7
"""The step for the slopes of a formula, as a share of each range."""
ROOM_FOR_SLOPES = 1e-7
"""A descent stays this far inside, so that its finite differences pass too."""
MOVES, LONGEST_MOVE = 40, 0.5
FIRST_MARGIN, GROWTH = 1e-11, 4.0
"""How far inside to aim. That grows while only steps or digits keep a point from passing."""


def admitted(
    space: Space, formulas: Formulas | None, x: Matrix, margin: float = FIRST_MARGIN
) -> Matrix:
    """These points, with each that would be screened moved to one nearby that passes, if any."""
    if formulas is None or (passes := formulas.passes(x)).all():
        return x
    columns = np.setdiff1d(np.flatnonzero(space.width > 0), space.unordered)
    x = x.copy()
    for row in np.flatnonzero(~passes):
        x[row] = _projected(space, formulas, columns, x[row], margin)
    return x


def _projected(
    space: Space, formulas: Formulas, columns: Indices, start: Vector, margin: float
) -> Vector:
    """Newton's method: the shortest move that meets the linearised constraints, over and over."""
    n, width = len(columns), space.width[columns]
    x = start.copy()
    for _ in range(MOVES if n else 0):
        sizes = np.where(x[columns] > space.lower[columns] + width / 2, -DIFFERENCE, DIFFERENCE)
        stencil = np.tile(x, (n + 1, 1))
        stencil[np.arange(1, n + 1), columns] += sizes * width
        g = formulas.values(stencil)[:, formulas.is_screened]
        if not np.isfinite(g).all():
            break
        slopes = (g[1:] - g[0]).T / sizes
        norms = np.linalg.norm(slopes, axis=1) + 1e-100
        if (g[0] / norms).max() < margin:
            margin *= GROWTH
        place = (x - space.lower)[columns] / width
        low = np.append(np.full(len(norms), -np.inf), -place)
        high = np.append(np.maximum(-g[0] / norms - margin, -LONGEST_MOVE), 1 - place)
        rows = np.ascontiguousarray(slopes / norms[:, None])
        move = solve_program(np.eye(n), np.zeros(n), rows, low, high)[0]
        x[columns] += np.clip(move, -LONGEST_MOVE, LONGEST_MOVE) * width
        x = space.confine(x[None])[0]
        if formulas.passes(snapped := space.snap(x[None]))[0]:
            return snapped[0]
    return start
