"""Finding feasible points: by sampling the box, or by minimising the violation."""

from collections.abc import Iterator

import numpy as np

from feasilab.algorithms.handlers.decoder.homomorphous import BATCH_VALUES
from feasilab.algorithms.handlers.decoder.probes import Probe, are_feasible, ask, mark_infeasible
from feasilab.algorithms.interface.compiled import DirectProbe
from feasilab.algorithms.interface.search import RunOver, Search
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.draws import State, fill_uniform, fill_units
from feasilab.algorithms.operators.differential import rand_1
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit

DESCENT_POPULATION = 30
DESCENT_F, DESCENT_CR = 0.6, 0.9


def feasible_samples(probe: Probe, box: Space, state: State, limit: int) -> Iterator[Matrix]:
    """The feasible ones among `limit` uniform points, a batch at a time.

    Batches start small, so that a caller who wants only a few spares a costly problem.
    """
    size, largest = 8, max(8, BATCH_VALUES // box.dimension)
    while limit > 0:
        count = min(size, limit)
        if isinstance(probe, DirectProbe):
            yield _sample_directly(probe, box.dimension, count, state)
        else:
            points = np.empty((count, box.dimension))
            fill_uniform(state, box.lower, box.upper, points)
            yield points[are_feasible(probe, points)]
        limit -= count
        size = min(2 * size, largest)


@jit
def _sample_directly(probe: DirectProbe, n: int, count: int, state: State) -> Matrix:
    """The same points, a few at a time, which then stay in the processor's nearest cache."""
    lower, upper = probe.bounds[0], probe.bounds[1]
    found, kept, rows = np.empty((count, n)), 0, len(lower) // n
    values, failed = np.empty(len(lower)), np.empty(rows, np.bool_)
    for start in range(0, count, rows):
        some = values[: min(rows, count - start) * n]
        fill_units(state, some)
        for k in range(len(some)):
            some[k] = lower[k] + some[k] * (upper[k] - lower[k])
        points = some.reshape(len(some) // n, n)
        if mark_infeasible(ask(probe, points), failed) < len(points):
            for i in range(len(points)):
                for j in range(n):
                    found[kept, j] = points[i, j]
                kept += not failed[i]
    return found[:kept]


def descend(search: Search, probe: Probe, method: str, advice: str) -> Vector:
    """Minimise the violation by differential evolution, on the budget, until it is 0."""
    box = search.problem_space
    trials = np.empty((DESCENT_POPULATION, box.dimension))
    lower, upper = box.rows_of_bounds(DESCENT_POPULATION)
    population = None
    while True:
        if population is None:
            fill_uniform(search.state, box.lower, box.upper, trials)
        else:
            rand_1(population.x, lower, upper, DESCENT_F, DESCENT_CR, False, search.state, trials)
        before = search.evaluations
        try:
            batch = search.evaluate_points(trials)
        except RunOver:
            if are_feasible(probe, trials[: search.evaluations - before]).any():
                raise
            raise RunOver(
                f"{method} needs a feasible reference point, and neither sampling nor minimising "
                f"the violation found one. {advice}"
            ) from None
        if batch.feasible.any():
            return batch.x[batch.feasible.argmax()]
        # Points that have gathered in an infeasible hollow never leave it, so start afresh.
        if population is None:
            population = batch
        elif np.ptp(population.x, axis=0).max() <= 1e-9 * box.width.max():
            population = None
        else:
            population.replace(batch.violation <= population.violation, batch)
