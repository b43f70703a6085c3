import numpy as np
from pydantic import Field

from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, below, normal, uniform
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

REDRAWS = 3
STEP_RANGE = 100.0
"""A child's steps are between the believed ranges and this many times less."""
LAST_REACH = 1e-5
"""Steps take a range as at least a share of the box, which falls from 1 to this in a run."""


class Cultural(Engine):
    """Our reading of a cultural algorithm: beliefs about good and feasible values steer mutation.

    The belief space holds each variable's range among the best points. That range is cut into
    cells, and mutation avoids those in which the latest points were all infeasible.

    - From a source that we read: A belief space with knowledge of the constraints.
    - Recalled, and not checked: Ranges of the best points, and cells marked feasible or not.
    - Our own choice: Cells for each variable alone. The mutation and all constants. The best of
      parents and children survive.
    """

    source = "Reynolds 1994; Koziel and Michalewicz 1999, §2.4"

    population: int = Field(50, ge=2, le=MAX_POPULATION, description="Points in a generation.")
    accepted: float = Field(
        0.4, gt=0, le=1, description="Share of the points, best first, that set the ranges."
    )
    cells: int = Field(8, ge=1, le=1000, description="Cells in each variable's range.")

    def begin(self) -> Population:
        self._seen = super().begin()
        """The latest parents and children, from which the cells are marked."""
        return self._seen

    def step(self, population: Population) -> Population:
        search, seen, size = self.search, self._seen, len(population)
        best = population.x[search.order(population)[: max(2, int(self.accepted * size))]]
        low, high = best.min(axis=0), best.max(axis=0)
        avoided = infeasible_cells(seen.x, seen.feasible, low, high, self.cells)
        # A range that has closed would hold its variable for good.
        reach = np.maximum(high - low, search.space.width * LAST_REACH**search.progress)
        reach = np.maximum(reach, search.space.steps)
        x = mutate(population.x, low, high, reach, avoided, search.state)
        self._seen = search.evaluate(x).join(population)
        return self._seen.take(search.order(self._seen)[:size])


@jit_in_place
def _cell(value: float, low: float, high: float, cells: int) -> int:
    """The cell that holds a value, or −1 outside the range."""
    if not (low <= value <= high and low < high):
        return -1
    return min(int((value - low) / (high - low) * cells), cells - 1)


@jit
def infeasible_cells(x: Matrix, feasible: Mask, low: Vector, high: Vector, cells: int) -> Mask:
    """For each variable and cell, whether it holds points and none of them is feasible."""
    visited = np.zeros((len(low), cells), np.bool_)
    has_feasible = visited.copy()
    if not feasible.any():  # then no cell is worse than another
        return visited
    for i in range(len(x)):
        for j in range(len(low)):
            cell = _cell(x[i, j], low[j], high[j], cells)
            if cell >= 0:
                visited[j, cell] = True
                has_feasible[j, cell] |= feasible[i]
    return visited & ~has_feasible


@jit
def mutate(
    x: Matrix, low: Vector, high: Vector, reach: Vector, avoided: Mask, state: State
) -> Matrix:
    """A child of each point, by normal steps in proportion to `reach`.

    A value outside its range steps towards it. A step into an avoided cell is drawn again.
    """
    children, n = x.copy(), x.shape[1]
    for i in range(len(x)):
        size, share, forced = STEP_RANGE ** -uniform(state), uniform(state), below(state, n)
        for j in range(n):
            if j != forced and uniform(state) >= share:
                continue
            for _ in range(1 + REDRAWS):
                step = size * reach[j] * normal(state)
                if not low[j] <= x[i, j] <= high[j]:
                    step = np.copysign(step, low[j] - x[i, j])
                children[i, j] = x[i, j] + step
                cell = _cell(children[i, j], low[j], high[j], avoided.shape[1])
                if cell < 0 or not avoided[j, cell]:
                    break
    return children
