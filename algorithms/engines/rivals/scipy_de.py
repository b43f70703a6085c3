from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.rivals.base import Rival
from feasilab.algorithms.interface.engine import MAX_POPULATION
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Matrix, Vector

SETTLED = 1e-10
"""A call ends when the objectives differ by this share. SciPy's 0.01 would end it far too soon."""
IDLE_GENERATIONS = 100
"""A call also ends after this many generations that leave the best point as it is."""


class ScipyDe(Rival):
    """SciPy's differential evolution, with Lampinen's rule for constraints, restarted.

    The set-up is our own choice. It keeps SciPy's strategy, rates and population, and hands over a
    generation at once. It knows which variables are stepped. It does not polish, and starts again
    when the objectives agree to 1e-10, or after 100 generations without a better point.
    """

    source = "Storn and Price 1997; Lampinen 2002"

    population: int | None = Field(
        None, ge=5, le=MAX_POPULATION, description="Points in a generation. By default 15 × n."
    )
    strategy: Literal["best1bin", "rand1bin", "rand1exp", "currenttobest1bin"] = Field(
        "best1bin", description="How a trial is made, by SciPy's name."
    )

    def size(self, dimension: int) -> int:
        return self.population or 15 * dimension

    def _call(self, first: Population) -> Population:
        from scipy.optimize import NonlinearConstraint, differential_evolution

        # A stepped variable is handed over as the whole number of its steps.
        space, columns = self.search.space, self._columns
        lower, stepped = space.lower[columns], space.steps[columns] > 0
        unit = np.where(stepped, space.steps[columns], space.width[columns])
        top = np.floor(space.width[columns] / unit + 1e-9)

        starts = (space.snap(first.x)[:, columns] - lower) / unit
        # SciPy rescales the first points, which changes their last bits but is no reason to pay.
        paid = {z.round(10).tobytes(): x for z, x in zip(starts, first.x[:, columns], strict=True)}

        def points(z: Matrix) -> Population:
            z = z.T.reshape(-1, len(columns))
            x = lower + z * unit
            for row, rounded in enumerate(z.round(10) + 0.0):
                x[row] = paid.get(rounded.tobytes(), x[row])
            return self._evaluate(x)

        def objective(z: Matrix) -> Vector:
            return points(z).objective if z.size else np.empty(0)

        def violations(z: Matrix) -> Matrix:
            found = points(z)
            each = found.violations
            each[found.violation == np.inf] = np.inf
            return each.T if z.ndim == 2 else each[0]

        best, idle = b"", 0

        def is_idle(intermediate_result: dict[str, Vector]) -> bool:
            nonlocal best, idle
            x = intermediate_result["x"]
            best, idle = x.tobytes(), idle + 1 if x.tobytes() == best else 0
            return idle >= IDLE_GENERATIONS

        constrained = first.g.shape[1] + first.h.shape[1] > 0
        outcome = differential_evolution(
            objective,
            [(0, each) for each in top],
            strategy=self.strategy,
            maxiter=self.search.budget,
            tol=SETTLED,
            rng=self.search.rng,
            callback=is_idle,
            polish=False,
            init=starts,
            updating="deferred",
            constraints=NonlinearConstraint(violations, -np.inf, 0) if constrained else (),
            integrality=stepped,
            vectorized=True,
        )
        return points(outcome.population.T)
