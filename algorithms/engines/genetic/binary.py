from typing import Literal

import numpy as np
from pydantic import Field

from feasilab.algorithms.engines.genetic import bit_strings
from feasilab.algorithms.engines.genetic.bit_strings import MAX_BITS, Words
from feasilab.algorithms.engines.genetic.generational import Generational
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Matrix


class BinaryGeneticAlgorithm(Generational):
    """A genetic algorithm on bit strings, with one-point crossover and bit flips.

    The population holds points, and strings are read from them for each generation. So the code can
    change in mid-run, and a handler may move the points.
    """

    name = "binary-ga"
    source = "Deb 2000, §2 and §4; Koziel and Michalewicz 1999, §5"

    bits: int = Field(20, ge=1, le=MAX_BITS, description="Bits for each variable.")
    coding: Literal["binary", "gray", "gray-then-binary"] = Field(
        "binary", description="The code of each variable."
    )
    switch_at: float = Field(
        0.5, ge=0, le=1, description="Share of the run at which gray-then-binary switches."
    )
    switch_diversity: float = Field(
        0.0,
        ge=0,
        le=1,
        description="It switches sooner if the mean of standard deviation ÷ range is below this.",
    )
    mutation: bool = Field(True, description="Flip bits.")
    mutation_rate: float | None = Field(
        None, ge=0, le=1, description="Chance that a bit flips. None: one bit in each string."
    )
    final_mutation_rate: float | None = Field(
        None, ge=0, le=1, description="That chance at the end of the run. None: it stays the same."
    )
    mutation_power: float = Field(
        4.0, gt=0, description="The chance changes as (share of the run) to this power."
    )
    mutation_drift: bool = Field(
        False, description="Shift the flips from high bits to low bits as the run goes on."
    )

    def begin(self) -> Population:
        self.prepare_selection()
        self._gray = self.coding != "binary"
        search = self.search
        samples = search.sample(self.size(search.problem_space.dimension))
        return search.evaluate(self._points(self._strings(samples)))

    def step(self, population: Population) -> Population:
        search = self.search
        if self._gray and self.coding == "gray-then-binary":
            self._gray = not self._time_to_switch(population)
        words = self._strings(population.x.take(self.parents(population), 0))
        bit_strings.one_point(words, self.bits, self.crossover_rate, search.state)
        if self.mutation:
            tilt = search.progress if self.mutation_drift else 0.0
            bit_strings.flip(words, self.bits, self.flip_rate(search.progress), tilt, search.state)
        children = search.evaluate(self._points(words[: len(population) - self.elite]))
        if not self.elite:
            return children
        population.put(self.vacancies(population), children)
        return population

    def flip_rate(self, progress: float) -> float:
        """p(t) = p(0) − (p(0) − p(T))·(t/T)^r."""
        first, last = self.mutation_rate, self.final_mutation_rate
        if first is None:
            first = 1 / (self.bits * self.search.space.dimension)
        return first if last is None else first - (first - last) * progress**self.mutation_power

    def _time_to_switch(self, population: Population) -> bool:
        if self.search.progress >= self.switch_at:
            return True
        if not self.switch_diversity:
            return False
        width = self.search.space.width
        spread = population.x.std(axis=0) / np.where(width, width, 1)
        return bool(spread.mean() < self.switch_diversity)

    def _strings(self, x: Matrix) -> Words:
        space, words = self.search.space, np.empty(x.shape, np.int64)
        bit_strings.encode(x, space.lower, space.upper, self.bits, self._gray, words)
        return words

    def _points(self, words: Words) -> Matrix:
        space, x = self.search.space, np.empty(words.shape)
        bit_strings.decode(words, space.lower, space.upper, self.bits, self._gray, x)
        return x
