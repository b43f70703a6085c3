"""What the solvers from outside share: they own the loop, and treat the constraints themselves."""

import warnings

import numpy as np

from feasilab.algorithms.engines.self_reliant import SelfReliant
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.cached_search import CachedSearch
from feasilab.problems.arrays import Indices, Matrix


class Rival(SelfReliant):
    """A generation is one call of the solver, from new random points.

    The solver asks for a point's objective and its constraints apart. Both come from one
    evaluation, which is remembered. It never sees a fixed variable.
    """

    def begin(self) -> Population:
        space = self.search.space
        self._columns: Indices = np.flatnonzero((space.width > 0) & (space.width >= space.steps))
        return self._afresh()

    def step(self, population: Population) -> Population:
        if self.search.generation:
            population = self._afresh()
        if not len(self._columns):
            return population
        # Their warnings concern their own state, and the gate judges the points.
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", module=r"scipy\.")
            return self._call(population)

    def _call(self, first: Population) -> Population:
        """Run the solver to its end from the `first` points, and return what it ends with."""
        raise NotImplementedError

    def _afresh(self) -> Population:
        search = self.search
        self._memory = CachedSearch(search)
        count = max(self.size(search.space.dimension), search.space.starts)
        return self._memory.evaluate(search.sample(count))

    def _evaluate(self, moving: Matrix) -> Population:
        x = np.tile(self.search.space.lower, (len(moving), 1))
        x[:, self._columns] = moving
        return self._memory.evaluate(x)
