from pydantic import Field

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.operators.penalties import capped
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.errors import InputError
from feasilab.problems.jit import jit_in_place


class Barrier(Lexicographic):
    """f + Σ (−1/g)/k inside the region, with k rising. Other points are last, by violation.

    - From a source that we read: f + B/k.
    - Our own choice: B = Σ −1/g, and k from 1 to 1e8.
    """

    source = "Tessema 2006, eq. 3.1"

    first_k: float = Field(1.0, ge=1e-100, le=1e100, description="k at the start of the run.")
    last_k: float = Field(
        1e8, ge=1e-100, le=1e100, description="k at the end, which it nears geometrically."
    )

    def check(self, space: Space) -> None:
        _refuse_equalities(space.has_equalities)

    def adapt(self, population: Population) -> None:
        # One Python function for all values shows its equalities only when it is called.
        _refuse_equalities(population.h.shape[1] > 0)

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        k = self.first_k * (self.last_k / self.first_k) ** self.search.progress
        outside, keys = population.violation.copy(), population.objective.copy()
        _add_barrier(population.g, k, outside, keys)
        return outside, keys


def _refuse_equalities(has_any: bool) -> None:
    if has_any:
        raise InputError(
            '"barrier" needs a feasible region with an interior, and an equality leaves none. '
            'Use another handler, such as "epsilon".'
        )


@jit_in_place
def _add_barrier(g: Matrix, k: float, outside: Vector, keys: Vector) -> None:
    """An interior point's violation becomes −1, which puts it ahead of those on the boundary."""
    for i in range(len(keys)):
        barrier, interior = 0.0, True
        for j in range(g.shape[1]):
            barrier -= 1 / g[i, j]
            interior &= g[i, j] < 0
        if interior:
            outside[i], keys[i] = -1.0, capped(keys[i] + barrier / k)
