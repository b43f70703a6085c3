from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.ants import trails
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.ranks import stable_order
from feasilab.algorithms.operators.selection import tournament
from feasilab.problems.arrays import Indices, Matrix
from feasilab.problems.errors import InputError

FIRST_TRAIL = 1.0


class Ants(Engine):
    """Paths that a steady-state GA renews, and ants that climb from those with strong trails.

    An ant must land within a threshold on the violation, which falls to 0. The ants of one
    generation set out together, so that each round of tries is one batch.
    """

    source = "Erichsen, §3.3"
    limited_by_generations = True

    population: int = Field(200, ge=2, le=MAX_POPULATION, description="Paths.")
    new_paths: int = Field(80, ge=0, description="Paths that the global search makes each time.")
    ants: int = Field(20, ge=0, le=MAX_POPULATION, description="Ants in a generation.")
    evaporation: float = Field(
        0.9, ge=0, le=1, description="Share of a trail that is left after a generation."
    )
    global_search: Literal["ga", "random-walk", "trail-diffusion"] = Field(
        "ga", description="How new paths are made."
    )
    crossover_rate: float = Field(
        1.0,
        ge=0,
        le=1,
        description="Chance of crossover. In a random walk or diffusion, of changing parents.",
    )
    mutation_rate: float = Field(
        0.5, ge=0, le=1, description="Chance that a gene mutates. Diffusion does not mutate."
    )
    mutation_reach: float = Field(
        0.1, ge=0, le=1, description="The largest mutation, as a share of the range."
    )
    replacement: Literal["worst", "oldest", "random", "tournament"] = Field(
        "worst", description="Which paths give way to the new ones."
    )
    objective_weight: float = Field(1.0, ge=0, description="a in the fitness a·f − b·trail.")
    trail_weight: float = Field(0.0, ge=0, description="b in the fitness a·f − b·trail.")
    ant_reach: float = Field(
        0.1, gt=0, le=1, description="An ant's longest step, as a share of the range."
    )
    ant_tries: int = Field(50, ge=1, description="Tries to land within the threshold.")
    ant_threshold: float | None = Field(
        None,
        ge=0,
        description="The violation allowed to an ant at the start. None: the first paths' mean.",
    )
    ant_judge: Literal["handler", "objective"] = Field(
        "handler",
        description="What decides if an ant betters its path: the handler (§3.3.4), or the "
        "objective alone, which lets a feasible path stray (§3.3.3).",
    )

    def check(self, space: Space) -> None:
        if self.new_paths > self.population:
            raise InputError(
                f"new_paths={self.new_paths} is more than population={self.population}. "
                "Set new_paths too: two fifths of the population is usual."
            )
        if not self.new_paths and not self.ants:
            raise InputError("with new_paths=0 and ants=0 nothing would search. Raise one.")

    def begin(self) -> Population:
        paths = super().begin()
        self.trails = np.full(len(paths), FIRST_TRAIL)
        self.births = np.full(len(paths), -1)
        self._headings = np.zeros(paths.x.shape)
        self._improved = np.zeros(len(paths), np.bool_)
        width = self.search.space.width
        self._reach, self._mutation_reach = self.ant_reach * width, self.mutation_reach * width
        sound = paths.violation[paths.violation < np.inf]
        mean = float((sound / len(sound)).sum())
        self._first_threshold = mean if self.ant_threshold is None else self.ant_threshold
        return paths

    def step(self, population: Population) -> Population:
        if self.new_paths:
            self._search_globally(population)
        if self.ants:
            self._search_locally(population)
        trails.evaporate(self.trails, self.evaporation)
        return population

    def threshold(self) -> float:
        """Falls linearly, to 0 in the last generation or at the end of the budget."""
        search = self.search
        spent = search.progress
        if search.generation_limit:
            spent = max(spent, (search.generation + 1) / search.generation_limit)
        return self._first_threshold * (1 - spent)

    def fitness(self, paths: Population) -> Population:
        """The paths for the handler to judge: with the trail term in the objective (§3.3.5)."""
        if self.objective_weight == 1 and not self.trail_weight:
            return paths
        sound = paths.violation < np.inf
        mixed = self.objective_weight * np.where(sound, paths.objective, 0)
        mixed -= self.trail_weight * self.trails
        return replace(paths, objective=np.where(sound, mixed, np.inf))

    def doomed(self, paths: Population) -> Indices:
        """The rows that the new paths take."""
        search, count = self.search, self.new_paths
        if self.replacement == "worst":
            return search.order(paths)[-count:]
        if self.replacement == "oldest":
            return self.births.argsort(kind="stable")[:count]
        if self.replacement == "random":
            return search.rng.permutation(len(paths))[:count]
        living = np.ones(len(paths), np.bool_)
        while count and living.sum() > 1:
            rest = search.rng.permutation(np.flatnonzero(living))
            games = min(count, len(rest) // 2)
            first, second = rest[:games], rest[games : 2 * games]
            living[np.where(search.duel(paths, first, second), second, first)] = False
            count -= games
        return np.arange(len(paths)) if count else np.flatnonzero(~living)

    def _search_globally(self, paths: Population) -> None:
        search, rate, judged = self.search, self.crossover_rate, self.fitness(paths)
        x, inherited = np.empty((self.new_paths, paths.x.shape[1])), np.empty(self.new_paths)
        diffuse = self.global_search == "trail-diffusion"
        if self.global_search == "ga":
            parents = tournament(search, judged, 2 * self.new_paths, replacement=True)
            trails.recombine(paths.x, self.trails, parents, rate, search.state, x, inherited)
        else:
            trails.borrow(paths.x, self.trails, diffuse, rate, search.state, x, inherited)
        if not diffuse:
            trails.jitter(x, self._mutation_reach, self.mutation_rate, search.state)
        rows = self.doomed(judged)
        paths.put(rows, search.evaluate(x))
        trails.renew(rows, inherited, search.generation, self.trails, self.births, self._improved)

    def _search_locally(self, paths: Population) -> None:
        rows = trails.follow(self.trails, self.search.rng.random(self.ants))
        rows, found, directions = self._explore(paths, rows)
        if not len(rows):
            return
        if self.ant_judge == "objective":
            held, order = paths.objective[rows] <= found.objective, stable_order(found.objective)
        else:
            held, order = self.search.accepts(paths.take(rows), found), self.search.order(found)
        memory = self.trails, self._headings, self._improved
        trails.settle(order, held, rows, directions, *memory, paths.arrays(), found.arrays())

    def _explore(self, paths: Population, rows: Indices) -> tuple[Indices, Population, Matrix]:
        """Send an ant from each of `rows`. Returns path, point and heading of those that land."""
        threshold, waiting = self.threshold(), np.arange(len(rows))
        found, directions = self._stride(paths, rows)
        for tries in range(1, self.ant_tries + 1):
            waiting = waiting[: trails.astray(found.violation, threshold, waiting)]
            if not len(waiting):
                return rows, found, directions
            if tries < self.ant_tries:
                again, directions[waiting] = self._stride(paths, rows[waiting])
                found.put(waiting, again)
        ants = np.flatnonzero(found.violation <= threshold)
        return rows[ants], found.take(ants), directions[ants]

    def _stride(self, paths: Population, rows: Indices) -> tuple[Population, Matrix]:
        shape, state = (len(rows), paths.x.shape[1]), self.search.state
        directions, x = np.empty(shape), np.empty(shape)
        trails.stride(
            paths.x, rows, self._headings, self._improved, self._reach, state, directions, x
        )
        return self.search.evaluate(x), directions
