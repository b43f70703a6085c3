"""Steps of several lengths about the best point."""

import numpy as np

from feasilab.algorithms.local.best_points import best_of
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.region import Region

RADII = (0.2, 0.05, 0.01)


class Ladder:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch

    def fill(self) -> None:
        batch = self._batch
        centre, shape = best_of(batch.seen), np.eye(batch.coordinates.count)
        for radius in RADII[: batch.lacks]:
            region = Region(batch, batch.coordinates, centre, radius, shape, 0.02)
            z = region.solve(np.zeros(region.constraints))[0]
            margins = np.nan_to_num(region.doubts(z[None])[0, 1:])
            z = region.solve(np.minimum(margins, region.widest_margins), start=z)[0]
            batch.add(region.points(z[None]))
