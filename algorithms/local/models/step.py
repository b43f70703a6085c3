"""The best step of one region's models, with what it promises and how far that can be trusted."""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.region import Region
from feasilab.problems.arrays import Matrix, Vector

APART = 0.02
MARGIN = 1.0
"""Times the error that each constraint's model is expected to make."""
MARGINS_SHARE = 0.3
"""The share of the gain on the best feasible point that the margins may cost."""
TOSSES = 40


class Step:
    def __init__(self, batch: Batch, centre: Population, radius: float, shape: Matrix) -> None:
        self._batch, self.radius, self.centre = batch, radius, centre
        self.region = region = Region(batch, batch.coordinates, centre, radius, shape, APART, 2)
        self.z, self.multipliers = region.solve(np.zeros(region.constraints))
        region.set_price(self.multipliers)
        self._rows = rows = region.predicted(self.z)
        self._doubts = doubts = np.nan_to_num(region.doubts(self.z[None])[0])
        self.gain = float(region.merit(region.here) - region.merit(rows))
        """In merit, as the models see it."""
        self.doubt = float(region.merit(rows + doubts) - region.merit(rows))
        """How much of that gain one expected error in each row would take."""
        self.length = float(np.abs(self.z).max()) * radius

    def points(self, best: Population, caution: float = 1.0) -> Matrix:
        """Where to evaluate, best first. The step aims inside each constraint by its error."""
        region, batch = self.region, self._batch
        margins = caution * MARGIN * self._doubts[1:]
        lead = region.observed(best)[0, 0] - self._rows[0] if best.violation[0] == 0 else np.inf
        if best.violation[0] > 0:
            lead = self.gain
        cost, allowed = (
            self.multipliers @ margins,
            caution * MARGINS_SHARE * max(lead, self.gain, 0),
        )
        if cost > allowed:
            margins *= allowed / cost
        margins = np.minimum(margins + 1e-10 / self.radius, region.widest_margins)
        z = region.solve(margins, start=self.z)[0] if len(margins) else self.z
        x = region.points(z[None])
        return self._rounded(x, margins) if batch.history.resolution else x

    def _rounded(self, x: Matrix, margins: Vector) -> Matrix:
        """The values that can be set near x, by what the models make of them."""
        region, batch, space = self.region, self._batch, self._batch.history.space
        is_inside = (space.lower < x[0]) & (x[0] < space.upper) & (space.steps == 0)
        sizes = batch.history.resolution * space.width * is_inside
        tosses = (
            batch.rng.standard_normal((TOSSES, len(sizes))) * np.linspace(0, 1.5, TOSSES)[:, None]
        )
        near = np.unique(batch.settled(x + tosses * sizes), axis=0)
        if (passes := batch.passes(near)).any():
            near = near[passes]
        rows = np.array([region.predicted(z) for z in region.moves_to(near)])
        rows[:, 1:] += margins
        scores = region.merit(rows) + 10 * np.maximum(rows[:, 1:] - margins, 0).sum(axis=1)
        return near[np.argsort(scores, kind="stable")[:1]]
