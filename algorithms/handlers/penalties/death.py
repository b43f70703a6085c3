import numpy as np

from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.penalties import WORST_KEY
from feasilab.problems.arrays import Mask, Vector


class DeathPenalty(Handler):
    """Every infeasible point is rejected alike, however close it is."""

    source = "Tessema 2006, §3.3"

    def keys(self, population: Population) -> Vector:
        return np.where(population.feasible, population.objective, WORST_KEY)

    def accepts(self, trials: Population, parents: Population) -> Mask:
        return self.keys(trials) <= self.keys(parents)
