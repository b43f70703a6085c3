from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.de.generations import generations
from feasilab.algorithms.engines.de.gradient_mutation import gradient_mutation
from feasilab.algorithms.handlers.epsilon import Epsilon
from feasilab.algorithms.handlers.feasibility import Feasibility
from feasilab.algorithms.interface.compiled import CompiledLoop
from feasilab.algorithms.interface.engine import MAX_POPULATION, Engine
from feasilab.algorithms.interface.handler import Handler
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.operators.differential import rand_1
from feasilab.problems.arrays import Matrix


class DifferentialEvolution(Engine):
    """Differential evolution: each trial replaces its parent if it is at least as good."""

    name = "de"
    source = "Storn and Price 1997; Takahama and Sakai 2006"

    population: int = Field(50, ge=4, le=MAX_POPULATION, description="Points in a generation.")
    f: float = Field(0.7, gt=0, le=2, description="Weight F of the difference vector.")
    cr: float = Field(0.9, ge=0, le=1, description="Crossover rate CR.")
    variant: Literal["rand/1/bin", "rand/1/exp"] = Field(
        "rand/1/bin", description="Binomial or exponential crossover."
    )
    gradient_rate: float = Field(
        0.0, ge=0, le=1, description="Chance that an infeasible parent's trial takes Newton steps."
    )
    gradient_steps: int = Field(3, ge=1, description="The most Newton steps that a trial takes.")
    elite_donors: int = Field(
        0,
        ge=0,
        le=MAX_POPULATION,
        description="The least violating points so far that are extra donors while ε > 0.",
    )

    def refusal(self, handler: Handler) -> str | None:
        if self.elite_donors and not isinstance(handler, Epsilon):
            return 'elite_donors serve while ε > 0, and only the handler "epsilon" has an ε.'
        return None

    def begin(self) -> Population:
        self._trials = np.empty((self.population, self.search.space.dimension))
        self._lower, self._upper = self.search.space.rows_of_bounds(self.population)
        population = super().begin()
        self._elite = self._least_violating(population)
        handler = self.search.handler
        self._by_rules = isinstance(handler, Feasibility) and handler.is_plain
        is_plain = type(self) is DifferentialEvolution and not (
            self.gradient_rate or self.elite_donors
        )
        # A user's handler may evaluate points of its own, or keep the trials that it is shown.
        self._may_loop = is_plain and not self.search._is_users_handler
        return population

    def step(self, population: Population) -> Population:
        if self._may_loop and (loop := self.search._begin_loop(self.population)):
            return self._many_steps(loop, population)
        with_elite = self.elite_donors and self._level() > 0
        donors = np.concatenate((population.x, self._elite.x)) if with_elite else population.x
        trials = self.search.evaluate(self._vary(donors))
        if self.gradient_rate:
            self._repair(trials, population)
        if with_elite and trials.violation.min() < self._elite.violation[-1]:
            self._elite = self._least_violating(self._elite.join(trials))
        self.search.select(trials, population)
        return population

    def _many_steps(self, loop: CompiledLoop, population: Population) -> Population:
        search, exponential = self.search, self.variant == "rand/1/exp"
        trials = population.take(np.arange(len(population)))
        both, box = (population.arrays(), trials.arrays()), (self._lower, self._upper)
        rules: tuple[Any, ...] = self.f, self.cr, exponential, search.state, self._by_rules
        next_trials = partial(generations, tuple(loop), *both, *box, *rules)
        search._select_in_loop(loop, next_trials, trials, population)
        search._end_loop(loop, trials)
        search.select(trials, population)
        return population

    def _vary(self, donors: Matrix) -> Matrix:
        state, exponential = self.search.state, self.variant == "rand/1/exp"
        rand_1(donors, self._lower, self._upper, self.f, self.cr, exponential, state, self._trials)
        return self._trials

    def _repair(self, trials: Population, parents: Population) -> None:
        search, level = self.search, self._level()
        infeasible = np.flatnonzero(parents.violation > level)
        if len(infeasible):
            for row in infeasible[search.rng.random(len(infeasible)) < self.gradient_rate, None]:
                moved = gradient_mutation(search, trials.take(row), self.gradient_steps, level)
                trials.put(row, moved)

    def _level(self) -> float:
        handler = self.search.handler
        return handler.level if isinstance(handler, Epsilon) else 0.0

    def _least_violating(self, points: Population) -> Population:
        return points.take(points.violation.argsort(kind="stable")[: self.elite_donors])
