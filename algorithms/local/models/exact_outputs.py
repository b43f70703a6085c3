"""The free formulas in the moves of one region, where they stand in for models."""

import numpy as np

from feasilab.algorithms.interface.knowledge import Formulas
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.models.coordinates import Coordinates
from feasilab.algorithms.local.screening import DIFFERENCE
from feasilab.problems.arrays import Matrix, Vector


class ExactOutputs:
    """The columns are f less the centre's, g and h. Only those that are free mean anything."""

    def __init__(
        self, formulas: Formulas, coordinates: Coordinates, centre: Population, axes: Matrix
    ) -> None:
        self.is_free = formulas.is_free
        self._formulas, self._coordinates = formulas, coordinates
        self._centre, self._axes = centre, axes

    def at(self, z: Vector) -> Vector:
        return self._after(z[None] @ self._axes)[0]

    def with_slopes(self, z: Vector) -> tuple[Vector, Matrix]:
        """A formula may have no value outside the box, so differences go towards its middle."""
        move = z @ self._axes
        place = self._coordinates.of(self._centre.x)[0] + move
        inward = np.where(place > 0.5, -DIFFERENCE, DIFFERENCE)
        y = self._after(np.concatenate(([move], move + np.diag(inward))))
        with np.errstate(invalid="ignore", over="ignore"):
            slopes = (y[1:] - y[0]).T / inward
        return y[0], np.where(np.isfinite(slopes), slopes, 0) @ self._axes.T

    def _after(self, moves: Matrix) -> Matrix:
        y = self._formulas.values(self._coordinates.relaxed(self._centre.x[0], moves))
        y[:, 0] -= self._centre.objective[0]
        return y
