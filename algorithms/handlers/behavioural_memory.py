from functools import cached_property

import numpy as np
from pydantic import Field, PositiveInt

from feasilab.algorithms.handlers.lexicographic import Lexicographic
from feasilab.algorithms.interface.component import spell
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError


class BehaviouralMemory(Lexicographic):
    """One constraint at a time, and then the objective. A point that breaks an earlier one is last.

    A phase ends once enough points meet the constraints so far, or after 1/(2m) of the run.

    - From a source that we read: The phases, and that points which break an earlier constraint
      lose.
    - Our own choice: Those are ordered by how much they break it. A flip at half the population, or
      after 1/(2m) of the run. No sharing, which the original has.
    """

    source = "Schoenauer and Xanthakis 1993; Michalewicz 1996, §7.3"

    flip_share: float = Field(
        0.5, gt=0, le=1, description="Share of the population that must meet a phase's constraints."
    )
    constraint_order: list[PositiveInt] | None = Field(
        None, description="The constraints by number, as in [2,1,3]: inequalities, then equalities."
    )

    def check(self, space: Space) -> None:
        if space.constraint_counts is not None:
            self._columns(sum(space.constraint_counts))

    def prepare(self) -> None:
        self._phase, self._began = 0, 0.0

    def adapt(self, population: Population) -> None:
        while self._phase < len(self._order):
            earlier, present = self.criteria(population)
            share = np.mean((earlier == 0) & (present == 0))
            overdue = self.search.progress - self._began >= 1 / (2 * len(self._order))
            if share < self.flip_share and not overdue:
                return
            self._phase, self._began = self._phase + 1, self.search.progress

    def criteria(self, population: Population) -> tuple[Vector, Vector]:
        if self._phase == len(self._order):
            return population.violation, population.objective
        v = population.violations
        return v[:, self._order[: self._phase]].sum(axis=1), v[:, self._order[self._phase]].copy()

    @cached_property
    def _order(self) -> list[int]:
        return self._columns(sum(self.search.constraint_counts()))

    def _columns(self, count: int) -> list[int]:
        if self.constraint_order is None:
            return list(range(count))
        if sorted(self.constraint_order) != list(range(1, count + 1)):
            raise InputError(
                f"constraint_order={spell(self.constraint_order)} must hold each number from 1 to "
                f"{count} once, since the problem has {count} constraints."
            )
        return [number - 1 for number in self.constraint_order]
