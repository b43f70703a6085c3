"""The best step of one region's models, with what it promises and how far that can be trusted."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.region import Region
from feasilab.problems.arrays import Matrix, Vector

APART = 0.02
"""Points this share of the radius apart show rounding more than a slope, so one is left out."""
FEWEST_FAILURES = 2
"""A single failure may be an accident, so it takes these to mark where the model fails."""
MARGIN = 1.0
"""Times the error that each constraint's model is expected to make."""
MARGINS_SHARE = 0.3
"""The share of the gain on the best feasible point that the margins may cost."""
PRICE_OF_A_BREACH = 10


class Step:
    def __init__(self, batch: Batch, centre: Population, radius: float, shape: Matrix) -> None:
        self._batch, self.radius, self.centre, self.shape = batch, radius, centre, shape
        self.region = region = Region(
            batch, batch.coordinates, centre, radius, shape, APART, FEWEST_FAILURES
        )
        self.z, self.multipliers = region.solve(np.zeros(region.constraints))
        region.set_price(self.multipliers)
        self._rows = rows = region.predicted(self.z)
        self._doubts = doubts = np.nan_to_num(region.doubts(self.z[None])[0])
        self.gain = float(region.merit(region.here) - region.merit(rows))
        """In merit, as the models see it."""
        doubt = float(region.merit(rows + doubts) - region.merit(rows))
        self.trust = self.gain / doubt if doubt > 0 else np.inf
        """The gain, over what one expected error in each row would take from it."""
        self.length = float(np.abs(self.z).max()) * radius

    def point(self, best: Population, caution: float) -> Matrix:
        """Where to evaluate, as one row. It aims inside each constraint by its error."""
        region, batch = self.region, self._batch
        margins = caution * MARGIN * self._doubts[1:]
        lead = 0 if best.violation[0] else region.observed(best)[0, 0] - self._rows[0]
        cost, allowed = (
            self.multipliers @ margins,
            caution * MARGINS_SHARE * max(lead, self.gain, 0),
        )
        if cost > allowed and not batch.is_ending:
            margins *= allowed / cost
        margins = np.minimum(margins + 1e-10 / self.radius, region.widest_margins)
        z = region.solve(margins, start=self.z)[0] if len(margins) else self.z
        x = region.points(z[None])
        return self._rounded(x, margins) if batch.resolution else x

    def _rounded(self, x: Matrix, margins: Vector) -> Matrix:
        """Of the points near x that can be set, the best by the models."""
        region, near = self.region, self._batch.near(x)
        rows = np.array([region.predicted(z) for z in region.moves_to(near)])
        rows[:, 1:] += margins
        scores = region.merit(rows) + PRICE_OF_A_BREACH * np.maximum(rows[:, 1:] - margins, 0).sum(
            axis=1
        )
        return near[np.argsort(scores, kind="stable")[:1]]
