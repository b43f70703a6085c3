from functools import cached_property

import numpy as np
from pydantic import Field, NonNegativeFloat

from feasilab.algorithms.handlers.penalties.base import Penalty
from feasilab.algorithms.interface.space import Space
from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError

Weights = NonNegativeFloat | list[NonNegativeFloat]


class StaticPenalty(Penalty):
    """A constant weight on the violations, or one for each constraint."""

    source = "Deb 2000, eq. 2; Erichsen, §2.3.1"

    weight: Weights = Field(
        1000.0, description="The weight, or a list with one for each inequality, then equality."
    )

    def check(self, space: Space) -> None:
        if space.constraint_counts is not None:
            self._check_length(sum(space.constraint_counts))

    def current_weight(self) -> float:
        return 1.0 if isinstance(self.weight, list) else self.weight

    @cached_property
    def factors(self) -> Vector:
        factors = super().factors
        self._check_length(len(factors))
        return factors * np.array(self.weight) if isinstance(self.weight, list) else factors

    def _check_length(self, constraints: int) -> None:
        if isinstance(self.weight, list) and len(self.weight) != constraints:
            raise InputError(
                f"weight lists {len(self.weight)} values, but the problem has {constraints} "
                "constraints. Give one for each inequality and then each equality, or one number."
            )
