"""SciPy's two model-based solvers, set up as their manuals advise.

The set-up is our own choice. They start from the best of four random points, in the unit cube, with
a radius of 0.2. Each output is divided by its spread over those points, and they aim 1e-8 inside
each inequality. A failed point is reported as worse than any so far, since NaN would wreck their
models. They see stepped variables as continuous.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.rivals.base import Rival
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.best_points import best_of
from feasilab.algorithms.local.differences import outputs
from feasilab.problems.arrays import Vector

SAMPLES = 4
MARGIN = 1e-8
"""Both end within rounding of a constraint, on either side, so they aim this far inside."""
CALLS = 500
"""For each variable, in one start: COBYQA's own default."""


class _TrustRegion(Rival):
    """Starts from the best of a few points, in the unit cube, with outputs scaled by their spread.

    A NaN would wreck the models, so a failed point is reported as worse, in every output, than any
    sound point so far.
    """

    slow = True

    radius: float = Field(
        0.2, gt=0, le=0.5, description="The first trust region, as a share of each range."
    )
    final_radius: float = Field(
        1e-8, gt=0, le=1e-2, description="It starts again once the trust region is this small."
    )

    def size(self, dimension: int) -> int:
        return SAMPLES

    def _options(self, calls: int) -> dict[str, Any]:
        raise NotImplementedError

    def _call(self, first: Population) -> Population:
        from scipy.optimize import Bounds, NonlinearConstraint, minimize

        start = best_of(first)
        if start.violation[0] == np.inf:
            return start
        space, columns = self.search.space, self._columns
        x, width = start.x[0, columns], space.width[columns]
        first_u = (x - space.lower[columns]) / width
        sound = outputs(first)[first.violation < np.inf]
        spread = sound.std(axis=0)
        units = np.where(spread > 0, spread, np.where(sound[0] != 0, np.abs(sound[0]), 1.0))
        g = slice(1, 1 + first.g.shape[1])
        h = slice(g.stop, len(units))
        origin = np.append(start.objective, np.zeros(len(units) - 1))
        worst = ((sound - origin) / units).max(axis=0)

        def values(u: Vector) -> Vector:
            point = self._evaluate((x + (u - first_u) * width)[None])
            if point.violation[0] == np.inf:
                return np.maximum(worst, 0) + 1
            scaled = (outputs(point)[0] - origin) / units
            np.maximum(worst, scaled, out=worst)
            return scaled

        constraints = []
        if first.g.shape[1]:
            constraints.append(NonlinearConstraint(lambda u: values(u)[g], -np.inf, -MARGIN))
        if first.h.shape[1]:
            constraints.append(NonlinearConstraint(lambda u: values(u)[h], 0, 0))
        with suppress(np.linalg.LinAlgError):  # its models have broken down, so start again
            minimize(
                lambda u: values(u)[0],
                first_u.copy(),
                method=self.name,
                bounds=Bounds(np.zeros(len(columns)), np.ones(len(columns))),
                constraints=constraints,
                options=self._options(CALLS * len(columns)),
            )
        return best_of(self._memory.seen)


class Cobyqa(_TrustRegion):
    """SciPy's COBYQA, with quadratic models, from one random start after another."""

    source = "Ragonneau 2022"

    def _options(self, calls: int) -> dict[str, Any]:
        return {
            "maxfev": calls,
            "initial_tr_radius": self.radius,
            "final_tr_radius": min(self.final_radius, self.radius),
        }


class Cobyla(_TrustRegion):
    """SciPy's COBYLA, with linear models, from one random start after another."""

    source = "Powell 1994"

    def _options(self, calls: int) -> dict[str, Any]:
        return {"maxiter": calls, "rhobeg": self.radius, "tol": min(self.final_radius, self.radius)}
