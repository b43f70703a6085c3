"""What the real-coded and the binary genetic algorithm share: selection and the elite."""

from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.genetic.universal_sampling import universal_sample
from feasilab.algorithms.interface.component import Added
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.operators.selection import (
    Niche,
    Scaling,
    displaced,
    linear_rank,
    roulette,
    scaled_fitness,
    tournament,
)
from feasilab.problems.arrays import Indices
from feasilab.problems.errors import InputError


class Generational(Engine):
    """A genetic algorithm in which children replace every point but the elite."""

    population: int | None = Field(
        None, ge=2, le=MAX_POPULATION, description="Points in a generation. None: 10 a variable."
    )
    count_first: bool = Field(
        True, description="With `generations`, add the first population to the budget, as Deb does."
    )
    selection: Literal["tournament", "rank", "roulette", "universal"] = Field(
        "tournament",
        description="How parents are picked. Universal is roulette with evenly spaced pointers.",
    )
    tournament_size: int = Field(2, ge=1, le=100, description="Entrants in a tournament.")
    tournament_replacement: bool = Field(
        False, description="Draw entrants independently. Off: all points enter equally often."
    )
    niching: bool = Field(
        False, description="In a tournament, two feasible points meet only if they are close."
    )
    niche_radius: float = Field(
        0.1, gt=0, description="The critical distance: root mean square, in shares of each range."
    )
    niche_tries: float = Field(
        0.25, gt=0, le=1, description="Rivals tried for a close one, as a share of the population."
    )
    scaling: Scaling = Field("window", description="How roulette turns keys into shares.")
    elite: int = Field(0, ge=0, description="Points that pass to the next generation unchanged.")
    elite_rule: Literal["feasibility", "feasible-or-random", "handler"] = Field(
        "feasibility",
        description="The elite: the best feasible points and then the least violating, or then "
        "random ones, or the handler's best.",
    )
    elite_archive: bool = Added(
        False,
        description="The elite are an archive: the handler judges the others without them, and "
        "each is a parent twice, as a population's best point expects to be.",
    )
    crossover_rate: float = Field(0.9, ge=0, le=1, description="Chance that a pair is crossed.")

    def check(self, space: Space) -> None:
        size = self.size(space.dimension)
        if self.elite >= size:
            raise InputError(
                f"elite={self.elite} leaves no room for children in a population of {size}."
            )
        if self.niching and self.selection == "tournament" and self.tournament_size != 2:
            raise InputError(
                f"niching needs tournaments of 2, not tournament_size={self.tournament_size}. "
                "Set niching=off too."
            )

    def budget_for(self, generations: int, dimension: int) -> int:
        return self.size(dimension) * (generations + self.count_first)

    def begin(self) -> Population:
        self.prepare_selection()
        return super().begin()

    def prepare_selection(self) -> None:
        """Set up `parents`. A subclass that makes its own first population calls this."""
        variables = self.search.problem_space.dimension
        tries = max(1, round(self.niche_tries * self.size(variables)))
        niche = Niche.within(self.niche_radius, tries, self.search.space, variables)
        self._niche = niche if self.niching else None

    def parents(self, population: Population) -> Indices:
        """The rows to breed from, in pairs: one for each child, rounded up to an even number."""
        count = len(population) - self.elite
        count += count % 2
        if not (self.elite and self.elite_archive):
            return self._select(population, count)
        others = self.vacancies(population)
        rows = others[self._select(population.take(others), count)]
        archive = np.setdiff1d(np.arange(len(population)), others).repeat(2)[: count // 2]
        rows[self.search.rng.choice(count, len(archive), replace=False)] = archive
        return rows

    def _select(self, population: Population, count: int) -> Indices:
        search = self.search
        if self.selection == "tournament":
            size, replacement = self.tournament_size, self.tournament_replacement
            return tournament(search, population, count, size, replacement, self._niche)
        if self.selection == "rank":
            return linear_rank(search.keys(population), count, search.state)
        if self.selection == "universal":
            shares = scaled_fitness(search.keys(population), self.scaling)
            return universal_sample(shares, count, search.state)
        return roulette(search.keys(population), count, self.scaling, search.state)

    def vacancies(self, population: Population) -> Indices:
        """The rows that children take: all but the elite's."""
        if not self.elite:
            return np.arange(len(population))
        if self.elite_rule == "handler":
            return self.search.order(population)[self.elite :]
        at_random = self.elite_rule == "feasible-or-random"
        return displaced(population, self.elite, at_random, self.search.state)
