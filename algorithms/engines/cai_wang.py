import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.feasibility import Feasibility
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, below, uniform
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place


class CaiWang(Engine):
    """Simplex crossover, after which a child may replace a parent that it dominates in (f, V).

    The least violating child of each wholly infeasible brood is archived, and some of those return.

    - From a source that we read: Replacement by dominance, and the archive.
    - Recalled, and not checked: Simplex crossover with weights that are uniform numbers over their
      sum. The archive's constants.
    - Our own choice: An expansion of 6, and 100 points. Children are clipped to the box.
    """

    source = "Wang and Cai 2005; Tessema 2006, §3.6"

    population: int = Field(100, ge=2, le=MAX_POPULATION, description="Points.")
    children: int = Field(10, ge=1, le=MAX_POPULATION, description="Children of n + 1 parents.")
    expansion: float = Field(
        6.0, ge=0, le=1e6, description="The parents' simplex grows by 1 + this about its centre."
    )
    archive_interval: int = Field(10, ge=1, description="Generations between returns.")
    archive_returns: int = Field(2, ge=0, description="Archived points that replace random ones.")

    def budget_for(self, generations: int, dimension: int) -> int:
        return self.population + self.children * generations

    def refusal(self, handler: Handler) -> str | None:
        if isinstance(handler, Feasibility):
            return None
        return 'it treats the constraints itself, so a handler has no say. Use "cai-wang".'

    def begin(self) -> Population:
        self._deck = np.arange(self.population)
        self._archive: list[tuple[Population, int]] = []
        return super().begin()

    def step(self, population: Population) -> Population:
        search, space = self.search, self.search.space
        parents = self._deck[: space.dimension + 1]
        _deal(self._deck, len(parents), search.state)
        x = simplex_crossover(population.x, parents, self.expansion, self.children, search.state)
        brood = search.evaluate(x)
        values = brood.objective, brood.violation, population.objective, population.violation
        child, parent, nearest = replacement(*values, parents, search.state)
        if parent >= 0:
            population.put(np.array([parent]), brood.take(np.array([child])))
        if 0 < brood.violation[nearest] < np.inf:
            self._archive.append((brood, nearest))
        if (search.generation + 1) % self.archive_interval == 0:
            self._empty_archive(population)
        return population

    def _empty_archive(self, population: Population) -> None:
        state, archive = self.search.state, self._archive
        for _ in range(min(self.archive_returns, len(archive))):
            brood, child = archive.pop(below(state, len(archive)))
            population.put(np.array([below(state, len(population))]), brood.take(np.array([child])))
        archive.clear()


@jit_in_place
def _deal(deck: Indices, count: int, state: State) -> None:
    """Bring `count` random cards to the top."""
    for i in range(count):
        j = i + below(state, len(deck) - i)
        deck[i], deck[j] = deck[j], deck[i]


@jit
def simplex_crossover(
    x: Matrix, parents: Indices, expansion: float, count: int, state: State
) -> Matrix:
    """Random means of the parents, moved away from their centre by the factor 1 + `expansion`."""
    children, shares = np.zeros((count, x.shape[1])), np.empty(len(parents))
    for child in children:
        for k in range(len(parents)):
            shares[k] = 1 - uniform(state)
        total = shares.sum()
        for k, parent in enumerate(parents):
            weight = (1 + expansion) * shares[k] / total - expansion / len(parents)
            for j in range(len(child)):
                child[j] += weight * x[parent, j]
    return children


@jit_in_place
def replacement(
    f: Vector, v: Vector, old_f: Vector, old_v: Vector, parents: Indices, state: State
) -> tuple[int, int, int]:
    """A random nondominated child, a random parent that it dominates or −1, and the least
    violating child."""
    child = nearest = found = 0
    for a in range(len(f)):
        nearest = a if v[a] < v[nearest] else nearest
        dominated = False
        for b in range(len(f)):
            dominated |= _dominates(f[b], v[b], f[a], v[a])
        if not dominated:
            found += 1
            child = a if below(state, found) == 0 else child
    parent, found = -1, 0
    for row in parents:
        if _dominates(f[child], v[child], old_f[row], old_v[row]):
            found += 1
            parent = row if below(state, found) == 0 else parent
    return child, parent, nearest


@jit_in_place
def _dominates(f: float, v: float, other_f: float, other_v: float) -> bool:
    return (f <= other_f) & (v <= other_v) & ((f < other_f) | (v < other_v))
