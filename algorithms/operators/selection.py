"""How a genetic algorithm picks its parents and its elite. Each function returns rows."""

from typing import Literal, NamedTuple

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import Search
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.draws import State, below, shuffle, uniform
from feasilab.algorithms.kernels.feasibility_order import is_better
from feasilab.algorithms.kernels.ranks import shared_ranks
from feasilab.algorithms.operators.penalties import WORST_KEY
from feasilab.problems.arrays import Indices, Matrix, Vector
from feasilab.problems.jit import jit

Scaling = Literal["window", "linear", "sigma"]


class Niche(NamedTuple):
    """Deb's rule that two feasible points meet only if they are close (§3.1)."""

    units: Vector
    """What to multiply each variable's difference by, so that the critical distance is 1."""
    tries: int

    @classmethod
    def within(cls, radius: float, tries: int, space: Space, variables: int) -> "Niche":
        """A niche measured by eq. 6, over the first `variables` columns of `space`."""
        reach = space.width[:variables] * radius * np.sqrt(variables)
        return cls(np.divide(1, reach, out=np.zeros(len(reach)), where=reach > 0), tries)


def tournament(
    search: Search,
    population: Population,
    count: int,
    size: int = 2,
    replacement: bool = False,
    niche: Niche | None = None,
) -> Indices:
    """The winners of `count` tournaments, in which the handler judges each pair.

    With a `niche`, tournaments are binary.
    """
    entrants = np.empty((2 if niche else size, count), np.int64)
    if niche:
        x, violation = population.x, population.violation
        _deal_neighbours(x, violation, *niche, replacement, search.state, entrants)
    else:
        deal(len(population.objective), replacement, search.state, entrants)
    winners = entrants[0]
    for place in range(1, len(entrants)):
        rivals = entrants[place]
        winners = np.where(search.duel(population, winners, rivals), winners, rivals)
    return winners


def linear_rank(keys: Vector, count: int, state: State) -> Indices:
    """Draws in proportion to rank: N shares for the best of N points, and one for the worst."""
    return _draw(len(keys) - shared_ranks(keys), count, state)


def roulette(keys: Vector, count: int, scaling: Scaling, state: State) -> Indices:
    """Draws in proportion to scaled fitness."""
    return _draw(scaled_fitness(keys, scaling), count, state)


def scaled_fitness(keys: Vector, scaling: Scaling) -> Vector:
    """Shares of the wheel, up to a common factor. A rejected or broken point has none.

    `window` measures each key from the worst. `linear` keeps the mean, and gives the best twice as
    much unless that would make a share negative. `sigma` measures from two standard deviations
    worse than the mean. The last two are from Goldberg (1989).
    """
    shares = np.empty(len(keys))
    _scale(keys, scaling == "linear", scaling == "sigma", shares)
    return shares


def displaced(population: Population, elite: int, at_random: bool, state: State) -> Indices:
    """Every row but those of the `elite` best feasible points.

    If there are too few, the least violating points make up the number, or points `at_random`.
    """
    rows = np.empty(len(population.objective), np.int64)
    elite_first(population.objective, population.violation, elite, at_random, state, rows)
    return rows[elite:]


@jit
def deal(points: int, replacement: bool, state: State, entrants: Indices) -> None:
    """Fill each column with the entrants of one tournament."""
    (size, count), deck = entrants.shape, np.arange(points)
    dealt = len(deck)
    for game in range(count):
        if not replacement and dealt + size > len(deck):
            shuffle(state, deck)
            dealt = 0
        for place in range(size):
            card = below(state, len(deck)) if replacement else (dealt + place) % len(deck)
            entrants[place, game] = deck[card]
        dealt += size


@jit
def _deal_neighbours(
    x: Matrix,
    violation: Vector,
    units: Vector,
    tries: int,
    replacement: bool,
    state: State,
    entrants: Indices,
) -> None:
    """`deal` for pairs, in which a distant feasible rival gives way to a near one.

    If none is found, the first entrant meets itself, and so wins. The distant rival has not played,
    and opens the next tournament: dropping it would lose good points at random.
    """
    deck, feasible = np.arange(len(x)), np.empty(len(x), np.int64)
    found, dealt = 0, len(deck)
    for row in range(len(x)):
        feasible[found] = row
        found += violation[row] == 0
    for game in range(entrants.shape[1]):
        if replacement:
            i, j = below(state, len(deck)), below(state, len(deck))
        else:
            if dealt + 2 > len(deck):
                shuffle(state, deck)
                dealt = 0
            i, j = deck[dealt], deck[min(dealt + 1, len(deck) - 1)]
            dealt += 2
        if violation[i] == 0 and violation[j] == 0:
            for attempt in range(tries):
                distance = 0.0
                for k in range(len(units)):
                    gap = (x[i, k] - x[j, k]) * units[k]
                    distance += gap * gap
                if distance < 1:
                    break
                dealt -= attempt == 0
                # Any feasible point but i: the last one stands in for it.
                j = feasible[below(state, found - 1)]
                j = feasible[found - 1] if j == i else j
            else:
                j = i
        entrants[0, game], entrants[1, game] = i, j


@jit
def _scale(keys: Vector, linear: bool, sigma: bool, shares: Vector) -> None:
    best, worst, living = np.inf, -np.inf, 0
    for key in keys:
        if key < WORST_KEY:
            best, worst, living = min(best, key), max(worst, key), living + 1
    mean = variance = floor = 0.0
    for i in range(len(keys)):
        # From 0 for the worst to 1 for the best. Halving first cannot overflow.
        share = (worst / 2 - keys[i] / 2) / (worst / 2 - best / 2) if worst / 2 > best / 2 else 1.0
        shares[i] = share if keys[i] < WORST_KEY else 0.0
        mean += shares[i] / living
    if linear:
        floor = min(0.0, 2 * mean - 1)
    if sigma and worst > best:
        for i in range(len(keys)):
            variance += (shares[i] - mean) ** 2 / living if keys[i] < WORST_KEY else 0.0
        floor = mean - 2 * np.sqrt(variance)
    for i in range(len(keys)):
        if keys[i] < WORST_KEY:
            shares[i] = max(0.0, shares[i] - floor)
        elif not living:
            shares[i] = 1.0


def _draw(shares: Vector, count: int, state: State) -> Indices:
    rows = np.empty(count, np.int64)
    _spin(shares.cumsum(), state, rows)
    return rows


@jit
def _spin(edges: Vector, state: State, rows: Indices) -> None:
    for i in range(len(rows)):
        ball = uniform(state) * edges[-1]
        # A bisection with no branch to mispredict.
        low, span = 0, len(edges)
        while span > 1:
            half = span // 2
            low += half * (edges[low + half - 1] <= ball)
            span -= half
        rows[i] = low


@jit
def elite_first(
    f: Vector, violation: Vector, elite: int, at_random: bool, state: State, rows: Indices
) -> None:
    for row in range(len(rows)):
        rows[row] = row
    for place in range(elite):
        pick = place
        for other in range(place + 1, len(rows)):
            a, b = rows[other], rows[pick]
            if is_better(violation[a], f[a], violation[b], f[b]):
                pick = other
        if at_random and violation[rows[pick]] > 0:
            pick = place + below(state, len(rows) - place)
        rows[place], rows[pick] = rows[pick], rows[place]
