"""The moves of Erichsen's ant system: new paths (§3.3.1, §3.3.4), and the ants' steps (§3.3.2)."""

import math

import numpy as np

from feasilab.algorithms.interface.population import Arrays
from feasilab.algorithms.kernels.draws import (
    GAMMA,
    State,
    below,
    fill_units,
    mix,
    normal,
    uniform,
    unit,
)
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place


@jit_in_place
def recombine(
    x: Matrix,
    trails: Vector,
    parents: Indices,
    rate: float,
    state: State,
    new_x: Matrix,
    new_trails: Vector,
) -> None:
    """One child of each pair of `parents`: a uniform crossover, or else a copy of the first."""
    counter = state[0]
    for i in range(len(new_x)):
        counter += GAMMA
        first = parents[2 * i]
        second = parents[2 * i + 1] if unit(mix(counter)) < rate else first
        new_trails[i] = trails[first] / 2 + trails[second] / 2
        for j in range(x.shape[1]):
            counter += GAMMA
            # The top bit is the coin. As arithmetic, it has no branch to mispredict.
            heads = np.int64(mix(counter) >> np.uint64(63))
            new_x[i, j] = x[np.uint64(first + heads * (second - first)), j]
    state[0] = counter


@jit_in_place
def borrow(
    x: Matrix,
    trails: Vector,
    diffuse: bool,
    rate: float,
    state: State,
    new_x: Matrix,
    new_trails: Vector,
) -> None:
    """Random walk, or trail diffusion: entries from random paths, which change at `rate`.

    In diffusion an entry is that of either of two paths, or half of the time a weighted average.
    """
    for i in range(len(new_x)):
        first = second = draws = 0
        total = 0.0
        for j in range(x.shape[1]):
            if j == 0 or uniform(state) < rate:
                first = below(state, len(x))
                second = below(state, len(x)) if diffuse else first
                total += trails[first] / 2 + trails[second] / 2
                draws += 1
            # A quarter of these are 0, a quarter are 1, and the rest are uniform between.
            weight = min(max(2 * uniform(state) - 0.5, 0.0), 1.0)
            new_x[i, j] = x[first, j] + weight * (x[second, j] - x[first, j])
        new_trails[i] = total / draws


@jit
def jitter(x: Matrix, reach: Vector, rate: float, state: State) -> None:
    """Add to each gene, with probability `rate`, a uniform number within ± its `reach`."""
    # A gene takes one draw, and one more if it mutates. All that each draw could lead to is worked
    # out ahead, in loops that vectorise, which leaves no branch to mispredict.
    start, draws, used = state[0], np.empty(2 * x.size + 1), np.uint64(0)
    moves, taken = np.empty(2 * x.size), np.empty(2 * x.size, np.uint8)
    fill_units(state, draws)
    for k in range(len(moves)):
        move = 2 * draws[k + 1] - 1
        moves[k], taken[k] = move if draws[k] < rate else 0.0, 1 + (draws[k] < rate)
    for i in range(x.shape[0]):
        for j in range(x.shape[1]):
            x[i, j] += moves[used] * reach[j]
            used += taken[used]
    state[0] = start + used * GAMMA


@jit
def follow(trails: Vector, draws: Vector) -> Indices:
    """For each uniform draw a path, in proportion to its trail."""
    edges = trails.cumsum()
    return np.searchsorted(edges[:-1], draws * edges[-1], side="right")


@jit_in_place
def stride(
    x: Matrix,
    paths: Indices,
    headings: Matrix,
    improved: Mask,
    reach: Vector,
    state: State,
    directions: Matrix,
    points: Matrix,
) -> None:
    """Step a random distance from each path: along its heading if that last helped, else anywhere.

    Directions are unit vectors, and `reach` is the longest step along each axis. A heading is
    followed once: it is `improved` again only if an ant betters the path.
    """
    for ant in range(len(paths)):
        path, squares = paths[ant], 0.0
        for j in range(x.shape[1]):
            directions[ant, j] = headings[path, j] if improved[path] else normal(state)
            squares += directions[ant, j] * directions[ant, j]
        distance, length = uniform(state), math.sqrt(squares)
        for j in range(x.shape[1]):
            directions[ant, j] /= length
            points[ant, j] = x[path, j] + distance * reach[j] * directions[ant, j]
    for path in paths:
        improved[path] = False


@jit_in_place
def astray(violation: Vector, threshold: float, ants: Indices) -> int:
    """Of `ants`, move those who are not within the threshold to the front, and count them."""
    left = 0
    for ant in ants:
        ants[left] = ant
        left += not violation[ant] <= threshold
    return left


@jit_in_place
def settle(
    order: Indices,
    held: Mask,
    rows: Indices,
    directions: Matrix,
    trails: Vector,
    headings: Matrix,
    improved: Mask,
    paths: Arrays,
    found: Arrays,
) -> None:
    """Move each path to its first ant in `order` against whom it has not `held`.

    That ant leaves a trail as large as its gain, and its heading. No ant's path is `improved` yet.
    """
    for ant in order:
        path = rows[ant]
        if not (held[ant] or improved[path]):
            gain = paths[1][path] - found[1][ant]
            trails[path] += gain if 0 < gain < np.inf else 0.0
            paths[1][path], paths[2][path], improved[path] = found[1][ant], found[2][ant], True
            _copy(directions[ant], headings[path])
            _copy(found[0][ant], paths[0][path])
            _copy(found[3][ant], paths[3][path])
            _copy(found[4][ant], paths[4][path])


@jit_in_place
def _copy(source: Vector, target: Vector) -> None:
    for j in range(len(target)):
        target[j] = source[j]


@jit_in_place
def evaporate(trails: Vector, share: float) -> None:
    """Trails stay positive and their sum finite, whatever the share and the objective's scale."""
    for i in range(len(trails)):
        trails[i] = min(max(trails[i] * share, 1e-300), 1e300)


@jit_in_place
def renew(
    rows: Indices, inherited: Vector, now: int, trails: Vector, births: Indices, improved: Mask
) -> None:
    for i, row in enumerate(rows):
        trails[row], births[row], improved[row] = inherited[i], now, False
