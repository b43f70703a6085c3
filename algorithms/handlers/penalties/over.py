from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.ranks import lexicographic_ranks
from feasilab.problems.arrays import Vector


class OverPenalty(Handler):
    """A penalty so heavy that the objective only decides between equal squared violations."""

    source = "Runarsson and Yao 2002, §2 and §6"

    def keys(self, population: Population) -> Vector:
        return lexicographic_ranks(population.squared_violation, population.objective)
