from feasilab.algorithms.handlers.relative import Relative
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.pareto import crowded_fronts
from feasilab.algorithms.operators.penalties import infeasibility
from feasilab.problems.arrays import Matrix, Vector


class TwoPhase(Relative):
    """By normalised violation until a point is feasible, then by Pareto front in (f, violation).

    In a front the less crowded point wins. The best feasible point is ahead of all.

    - From a source that we read: The phases.
    - Recalled, and not checked: Crowding, and the best feasible point first.
    - Our own choice: The plain sum of violations in the second phase.
    """

    source = "Venkatraman and Yen 2005; Tessema 2006, §3.6"

    def prepare(self) -> None:
        self._found = False

    def adapt(self, population: Population) -> None:
        self._found = self._found or bool(population.feasible.any())

    def keys_of(self, f: Vector, violation: Vector, v: Matrix) -> Vector:
        self._found = self._found or not violation.all()
        if not self._found:
            return infeasibility(v, len(f))
        keys, least_violating = crowded_fronts(f, violation)
        if violation[least_violating] == 0:
            keys[least_violating] = -1
        return keys
