from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Vector


class OverPenalty(Lexicographic):
    """A penalty so heavy that the objective only decides between equal squared violations."""

    source = "Runarsson and Yao 2002, §2 and §6"

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        return population.squared_violation, population.objective
