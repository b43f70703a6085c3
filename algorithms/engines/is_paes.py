import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.feasibility import Feasibility
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit

SLACK = 0.2
"""The box is wider than the leaders' range by this share."""
STEP_RANGE = 30.0
"""A child's steps are between the box's widths over √n and this many times less."""


class IsPaes(Engine):
    """Our reading of IS-PAES: an archive on an adaptive grid, in a box that shrinks.

    The objective and each violation are the archive's criteria. Its leaders, the best by the
    feasibility rules, are the parents, and the box closes in on them.

    - From a source that we read: An archive on an adaptive grid, and a box that shrinks.
    - Recalled, and not checked: Each violation is an objective. The box follows the best points.
    - Our own choice: 50 children at a time. The mutation, the box's schedule and all constants.
    """

    source = "Hernández Aguirre et al. 2004; Tessema 2006, §3.6"

    population: int = Field(50, ge=1, le=MAX_POPULATION, description="Children in a generation.")
    archive_size: int = Field(100, ge=1, le=10_000, description="The most points that are kept.")
    leaders: float = Field(0.3, gt=0, le=1, description="Share of the archive that leads.")
    divisions: int = Field(5, ge=1, le=1000, description="Cells of the grid along each criterion.")
    last_width: float = Field(
        1e-5, gt=0, le=1, description="The box's least width at the end, as a share of the first."
    )

    def refusal(self, handler: Handler) -> str | None:
        if isinstance(handler, Feasibility):
            return None
        return 'it treats the constraints itself, so a handler has no say. Use "is-paes".'

    def begin(self) -> Population:
        return self.archived(super().begin())

    def step(self, population: Population) -> Population:
        rng, leaders = self.search.rng, population.x[: self._leader_count(len(population))]
        lower, upper = self.box(leaders)
        parents = leaders[rng.integers(len(leaders), size=self.population)]
        sizes = STEP_RANGE ** -rng.random((self.population, 1)) / np.sqrt(len(lower))
        # Each child changes its own share of the variables, and at least one.
        draws = rng.random(parents.shape)
        changes = draws <= np.maximum(rng.random(sizes.shape), draws.min(axis=1, keepdims=True))
        x = parents + changes * sizes * (upper - lower) * rng.standard_normal(parents.shape)
        return self.archived(self.search.evaluate(x.clip(lower, upper)).join(population))

    def box(self, leaders: Matrix) -> tuple[Vector, Vector]:
        """The bounds about the leaders. The least width falls geometrically through the run."""
        space, low, high = self.search.space, leaders.min(axis=0), leaders.max(axis=0)
        least = np.maximum(space.width * self.last_width**self.search.progress, 2 * space.steps)
        half, centre = np.maximum((1 + SLACK) * (high - low), least) / 2, (low + high) / 2
        return np.maximum(centre - half, space.lower), np.minimum(centre + half, space.upper)

    def archived(self, points: Population) -> Population:
        """The points that none dominates, best first. Of too many, the fullest cells lose some."""
        order = self.search.order(points)
        order = order[: max(1, np.count_nonzero(points.violation < np.inf))]
        criteria = np.column_stack((points.objective, points.violations))[order]
        front = undominated(criteria)
        order, criteria = order[front], criteria[front]
        if len(order) > self.archive_size:
            places = places_in_cells(criteria, self.divisions)
            places[: self._leader_count(self.archive_size)] = 0
            order = order[np.sort(places.argsort(kind="stable")[: self.archive_size])]
        return points.take(order)

    def _leader_count(self, archived: int) -> int:
        return max(1, round(self.leaders * archived))


@jit
def undominated(criteria: Matrix) -> Indices:
    """The rows that no earlier row dominates or equals.

    In the order of the feasibility rules, no point dominates an earlier one.
    """
    kept, count = np.empty(len(criteria), np.int64), 0
    for i in range(len(criteria)):
        for place in range(count):
            k = 0
            while k < criteria.shape[1] and criteria[kept[place], k] <= criteria[i, k]:
                k += 1
            if k == criteria.shape[1]:
                break
        else:
            kept[count] = i
            count += 1
    return kept[:count]


@jit
def places_in_cells(criteria: Matrix, divisions: int) -> Indices:
    """For each row, how many earlier rows share its cell, on a grid over the rows' own range."""
    count = len(criteria)
    cells, places = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for k in range(criteria.shape[1]):
        low, high = criteria[:, k].min() / 2, criteria[:, k].max() / 2  # halves cannot overflow
        for i in range(count if high > low else 0):
            division = min(
                int((criteria[i, k] / 2 - low) / (high - low) * divisions), divisions - 1
            )
            # With many criteria this wraps round. An odd base then still keeps every digit's mark.
            cells[i] = cells[i] * (divisions | 1) + division
    for i in range(count):
        for earlier in range(i):
            places[i] += cells[earlier] == cells[i]
    return places
