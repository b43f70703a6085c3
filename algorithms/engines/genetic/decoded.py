"""Many generations of Erichsen's GA under the decoder, in one compiled call (his §4.2)."""

import numpy as np

from feasilab.algorithms.engines.genetic.crossover import swap_genes
from feasilab.algorithms.engines.genetic.mutation import gaussian
from feasilab.algorithms.handlers.decoder.homomorphous import Compiled, decode_directly
from feasilab.algorithms.interface.compiled import CompiledLoop, admit
from feasilab.algorithms.interface.population import Arrays, put_rows
from feasilab.algorithms.interface.space import confine_into
from feasilab.algorithms.kernels.draws import State
from feasilab.algorithms.operators.selection import deal, elite_first
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


@jit
def generations(
    loop: CompiledLoop,
    mapping: Compiled,
    population: Arrays,
    children: Arrays,
    genes: tuple[Vector, Vector, Vector, Vector],
    rates: tuple[float, float],
    replacement: bool,
    state: State,
) -> Matrix:
    """The same as repeated steps, with binary tournaments, uniform crossover and Gaussian mutation.

    It ends on `children` that the gate must look at, as the problem's points, and returns their
    genes. `genes` holds the bounds and the mutation's mean and deviation.
    """
    (x, f, violation, _, _), (points, new_f, new_violation, g, h) = population, children
    (lower, upper, mean, sigma), count, elite = genes, len(points), len(x) - len(points)
    entrants, rows = np.empty((2, count + count % 2), np.int64), np.empty(len(x), np.int64)
    bred = np.empty((entrants.shape[1], x.shape[1]))
    while True:
        deal(len(x), replacement, state, entrants)
        for i in range(len(bred)):
            winner = entrants[0, i] if f[entrants[0, i]] <= f[entrants[1, i]] else entrants[1, i]
            for j in range(x.shape[1]):
                bred[i, j] = x[winner, j]
        swap_genes(bred, rates[0], state)
        gaussian(bred, lower, upper, rates[1], True, mean, sigma, state)
        confine_into(decode_directly(mapping, bred[:count]), mapping.probe.bounds, points)
        if not admit(loop, points, new_f, new_violation, g, h):
            return bred[:count]
        elite_first(f, violation, elite, False, state, rows)
        put_rows(rows[elite:], *population, bred[:count], new_f, new_violation, g, h)
