import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.self_reliant import SelfReliant
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.descent import Descent, Scaling
from feasilab.algorithms.local.differences import continuous, outputs
from feasilab.algorithms.local.slsqp import slsqp

SAMPLES = 10
MARGIN = 1e-9
ACCURACY = 1e-14


class RestartedSqp(SelfReliant):
    """SLSQP from one random point after another, with derivatives by finite differences.

    It works in the unit cube, with each function scaled by its spread over ten random points.
    Stepped variables keep the random values of each start. A generation is one start.
    """

    name = "sqp"
    source = "Kraft 1988"

    iterations: int = Field(200, ge=1, le=10**9, description="The most iterations from one start.")

    def size(self, dimension: int) -> int:
        return SAMPLES

    def begin(self) -> Population:
        sample = super().begin()
        sound = outputs(sample)[sample.violation < np.inf]
        spread = sound.std(axis=0) if len(sound) else np.zeros(sound.shape[1])
        self._columns = continuous(self.search.space)
        self._scaling = Scaling(
            variables=self.search.space.width[self._columns],
            outputs=np.where(spread > 0, spread, 1.0),
            margins=np.full(len(spread) - 1, MARGIN),
        )
        return sample

    def step(self, population: Population) -> Population:
        search = self.search
        if not len(self._columns):
            return super().begin()
        start = search.evaluate(search.sample(1))
        if start.violation[0] == np.inf:
            return start
        descent = Descent(search, start, self._columns)
        slsqp(descent, self._scaling, self.iterations, ACCURACY)
        return descent.best
