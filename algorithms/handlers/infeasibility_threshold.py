import numpy as np

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Vector
from feasilab.problems.jit import jit_in_place


class InfeasibilityThreshold(Lexicographic):
    """Points whose Σ v² is within a threshold compete by objective, ahead of the rest.

    The threshold is the population's mean Σ v², times the share of the run that is left.

    - From a source that we read: A threshold on the violation.
    - Our own choice: Its value.
    """

    source = "Mu et al. 2003; Tessema 2006, §4.1"

    def prepare(self) -> None:
        self.threshold = 0.0

    def adapt(self, population: Population) -> None:
        self.threshold = _mean(population.squared_violation) * (1 - self.search.progress)

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        return np.maximum(population.squared_violation, self.threshold), population.objective


@jit_in_place
def _mean(squares: Vector) -> float:
    """Squares that have overflowed are left out, or the threshold would let every point pass."""
    mean = 0.0
    for square in squares:
        mean += square / len(squares) if square < np.inf else 0.0
    return mean
