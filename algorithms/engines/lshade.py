import math

import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.epsilon import Epsilon
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.kernels.draws import State, below, half_words, normal, uniform
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import jit, jit_in_place

LAST_SIZE = 4
SIZE_PER_VARIABLE = 18
TERMINAL = -1.0
"""The paper's ⊥: a memory of CR that holds it gives CR = 0 from then on."""
COLLAPSED = 1e-12


class Lshade(Engine):
    """Differential evolution that learns F and CR from its successes, as its population shrinks.

    If the population collapses to a point, it starts afresh on what is left of the budget.
    """

    source = "Tanabe and Fukunaga 2014"
    limited_by_generations = True

    population: int | None = Field(
        None, ge=LAST_SIZE, le=MAX_POPULATION, description="The first size. None: 18 a variable."
    )
    memories: int = Field(6, ge=1, le=10_000, description="Remembered pairs of F and CR, H.")
    leading_share: float = Field(
        0.11, gt=0, le=1, description="Share p of the best points that a trial may move towards."
    )
    archive_ratio: float = Field(
        2.6, ge=0, le=100, description="Size of the archive of beaten parents, ÷ the population."
    )

    def size(self, dimension: int) -> int:
        return self.population or min(SIZE_PER_VARIABLE * dimension, MAX_POPULATION)

    def begin(self) -> Population:
        search = self.search
        self._began = search.progress
        if isinstance(search.handler, Epsilon):
            search.handler.restart(self._began, 1.0)
        population = super().begin()
        self._first_size = len(population)
        self._memory, self._slot = np.full((self.memories, 2), 0.5), 0
        self._archive = np.empty((self._room(len(population)), search.space.dimension))
        self._archived = 0
        return population

    def step(self, population: Population) -> Population:
        search, space = self.search, self.search.space
        if _has_collapsed(population.x, space.lower, space.upper):
            return self.begin()
        order, size = search.order(population), self._planned_size()
        if size < len(population):
            population, order = population.take(order[:size]), np.arange(size)
            self._archived = min(self._archived, self._room(size))
        leaders = order[: max(2, round(self.leading_share * len(order)))]
        x, controls = np.empty(population.x.shape), np.empty((len(order), 2))
        draw_controls(self._memory, search.state, controls)
        archive, box = self._archive[: self._archived], (space.lower, space.upper)
        current_to_pbest(population.x, leaders, archive, controls, *box, search.state, x)
        trials = search.evaluate(x)
        wins = search.accepts(trials, population)
        old, new = (
            (population.objective, population.violation),
            (trials.objective, trials.violation),
        )
        gains = _gains(wins, *old, *new)
        if remember(gains, controls, self._memory[self._slot]):
            self._slot = (self._slot + 1) % self.memories
        room = self._archive[: self._room(len(order))]
        self._archived = _retire(gains, population.x, room, self._archived, search.state)
        population.replace(wins, trials)
        return population

    def _planned_size(self) -> int:
        spent = (self.search.progress - self._began) / (1 - self._began)
        return round(self._first_size + (LAST_SIZE - self._first_size) * spent)

    def _room(self, size: int) -> int:
        return round(self.archive_ratio * size)


@jit_in_place
def draw_controls(memory: Matrix, state: State, controls: Matrix) -> None:
    """Each trial's F, which is Cauchy, and CR, which is normal, about a random memory."""
    for i in range(len(controls)):
        slot, f = below(state, len(memory)), 0.0
        while f <= 0:
            f = memory[slot, 0] + 0.1 * math.tan(math.pi * (uniform(state) - 0.5))
        cr = 0.0 if memory[slot, 1] == TERMINAL else memory[slot, 1] + 0.1 * normal(state)
        controls[i, 0], controls[i, 1] = min(f, 1.0), min(max(cr, 0.0), 1.0)


@jit
def current_to_pbest(
    x: Matrix,
    leaders: Indices,
    archive: Matrix,
    controls: Matrix,
    lower: Vector,
    upper: Vector,
    state: State,
    trials: Matrix,
) -> None:
    """Cross each x with x + F·(leader − x) + F·(a − b), where b may be from the archive."""
    size, n = x.shape
    coins = half_words(state, size * n).reshape(size, n)
    for i in range(size):
        f, crosses = controls[i, 0], np.uint32(controls[i, 1] * (2**32 - 1))
        a = (i + 1 + below(state, size - 1)) % size
        b = i
        while b == i or b == a:  # noqa: SIM109
            b = below(state, size + len(archive))
        leader, plus = x[leaders[below(state, len(leaders))]], x[a]
        minus = x[b] if b < size else archive[b - size]
        coins[i, below(state, n)] = 0
        for j in range(n):
            mutant = x[i, j] + f * (leader[j] - x[i, j]) + f * (plus[j] - minus[j])
            mutant = (lower[j] + x[i, j]) / 2 if mutant < lower[j] else mutant
            mutant = (upper[j] + x[i, j]) / 2 if mutant > upper[j] else mutant
            trials[i, j] = mutant if coins[i, j] <= crosses else x[i, j]


@jit
def _gains(
    wins: Mask, f: Vector, violation: Vector, new_f: Vector, new_violation: Vector
) -> Vector:
    """What each winner gained in violation, or else in objective. The two kinds are not alike, so
    each is taken as a share of the largest of its kind."""
    kinds = np.zeros((2, len(wins)))
    for i in range(len(wins)):
        if wins[i] and violation[i] < np.inf:
            if new_violation[i] < violation[i]:
                kinds[0, i] = violation[i] - new_violation[i]
            else:
                kinds[1, i] = max(f[i] / 2 - new_f[i] / 2, 0.0)
    gains = np.zeros(len(wins))
    for kind in kinds:
        largest = kind.max()
        for i in range(len(wins) if largest > 0 else 0):
            gains[i] += kind[i] / largest
    return gains


@jit_in_place
def remember(gains: Vector, controls: Matrix, memory: Vector) -> bool:
    """If a trial gained, write the weighted Lehmer means Σw·v² / Σw·v of F and CR to `memory`."""
    for column in range(2):
        squares = plain = 0.0
        for i in range(len(gains)):
            plain += gains[i] * controls[i, column]
            squares += gains[i] * controls[i, column] ** 2
        if column == 0 and plain == 0:
            return False
        memory[column] = squares / plain if plain and memory[column] != TERMINAL else TERMINAL
    return True


@jit_in_place
def _retire(gains: Vector, parents: Matrix, archive: Matrix, held: int, state: State) -> int:
    """Archive each beaten parent, in place of a random point once it is full. Returns its size."""
    for i in range(len(gains) if len(archive) else 0):
        if gains[i] > 0:
            row = held if held < len(archive) else below(state, held)
            held = max(held, row + 1)
            for j in range(parents.shape[1]):
                archive[row, j] = parents[i, j]
    return held


@jit_in_place
def _has_collapsed(x: Matrix, lower: Vector, upper: Vector) -> bool:
    for i in range(1, len(x)):
        for j in range(x.shape[1]):
            if abs(x[i, j] - x[0, j]) > COLLAPSED * (upper[j] - lower[j]):
                return False
    return True
