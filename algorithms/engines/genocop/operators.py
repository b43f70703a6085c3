"""Genocop's operators, whose children stay in the polytope (Michalewicz 1996, §7.1.2)."""

import numpy as np

from feasilab.algorithms.engines.genocop.polytope import Polytope
from feasilab.algorithms.kernels.draws import State, below, uniform
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

OPERATORS = 7
UNIFORM, BOUNDARY, NON_UNIFORM, WHOLE_NON_UNIFORM, ARITHMETIC, SIMPLE, HEURISTIC = range(OPERATORS)
TRIES = 10

Region = tuple[Vector, Vector, Matrix, Vector]
"""The bounds, the faces and their limits."""


def region(polytope: Polytope) -> Region:
    return polytope.lower, polytope.upper, polytope.faces, polytope.limits


@jit_in_place
def contains(region: Region, y: Vector) -> bool:
    lower, upper, faces, limits = region
    for j in range(len(y)):
        if not lower[j] <= y[j] <= upper[j]:
            return False
    for i in range(len(limits)):  # noqa: SIM110
        if _height(faces[i], y) > limits[i]:
            return False
    return True


@jit_in_place
def gene_range(region: Region, y: Vector, j: int) -> tuple[float, float]:
    """How low and how high gene j may go while the others stay as they are."""
    lower, upper, faces, limits = region
    low, high = lower[j], upper[j]
    for i in range(len(limits)):
        if faces[i, j]:
            edge = y[j] + max(limits[i] - _height(faces[i], y), 0.0) / faces[i, j]
            low, high = (low, min(high, edge)) if faces[i, j] > 0 else (max(low, edge), high)
    return low, high


@jit_in_place
def mutate(region: Region, operator: int, reach: float, state: State, y: Vector, j: int) -> None:
    """`reach` is (1 − t/T)^b: the share of the way to an end that a non-uniform step may go."""
    low, high = gene_range(region, y, j)
    end = low if uniform(state) < 0.5 else high
    if operator == UNIFORM:
        y[j] = min(low + uniform(state) * (high - low), high)
    elif operator == BOUNDARY:
        y[j] = end
    else:
        y[j] += (end - y[j]) * uniform(state) * reach


@jit_in_place
def simple_crossover(region: Region, cut: int, own: Vector, other: Vector, child: Vector) -> None:
    """Take the other's tail, blended back towards one's own until the child is inside."""
    for step in range(TRIES, -1, -1):
        for j in range(len(child)):
            child[j] = own[j] + (step / TRIES * (other[j] - own[j]) if j >= cut else 0.0)
        if contains(region, child):
            return


@jit_in_place
def heuristic_crossover(
    region: Region, better: Vector, worse: Vector, state: State, child: Vector
) -> bool:
    """Go on past the better parent, and say whether a try stayed inside."""
    for _ in range(TRIES):
        u = uniform(state)
        for j in range(len(child)):
            child[j] = better[j] + u * (better[j] - worse[j])
        if contains(region, child):
            return True
    return False


@jit
def breed(
    region: Region, y: Matrix, order: Indices, edges: Vector, each: int, reach: float, state: State
) -> Matrix:
    """Up to `each` children by every operator, of parents that are drawn by rank."""
    n = y.shape[1]
    children, count = np.empty((OPERATORS * each, n)), 0
    for operator in range(OPERATORS):
        for _ in range(each):
            first, second = draw_rank(edges, state), draw_rank(edges, state)
            own, other, child = y[order[first]], y[order[second]], children[count]
            for j in range(n):
                child[j] = own[j]
            count += 1
            if n == 0:
                continue
            if operator <= WHOLE_NON_UNIFORM:
                start = below(state, n)
                for j in range(start, start + (n if operator == WHOLE_NON_UNIFORM else 1)):
                    mutate(region, operator, reach, state, child, j % n)
            elif operator == ARITHMETIC:
                u = uniform(state)
                for j in range(n):
                    child[j] += u * (other[j] - own[j])
            elif operator == SIMPLE:
                simple_crossover(region, 1 + below(state, n - 1), own, other, child)
            else:
                better, worse = (own, other) if first <= second else (other, own)
                count -= not heuristic_crossover(region, better, worse, state, child)
    return children[:count]


@jit_in_place
def draw_rank(edges: Vector, state: State) -> int:
    """`edges` are the running sums of the ranks' shares."""
    ball, rank = uniform(state) * edges[-1], 0
    while edges[rank] <= ball and rank < len(edges) - 1:
        rank += 1
    return rank


@jit_in_place
def scatter(region: Region, sweeps: int, state: State, y: Matrix) -> None:
    """Mutate every gene uniformly, several times over, which spreads points through the region."""
    for i in range(len(y)):
        for _ in range(sweeps):
            for j in range(y.shape[1]):
                mutate(region, UNIFORM, 1.0, state, y[i], j)


@jit
def are_inside(region: Region, y: Matrix) -> Mask:
    inside = np.empty(len(y), np.bool_)
    for i in range(len(y)):
        inside[i] = contains(region, y[i])
    return inside


@jit_in_place
def _height(face: Vector, y: Vector) -> float:
    height = 0.0
    for j in range(len(y)):
        height += face[j] * y[j]
    return height
