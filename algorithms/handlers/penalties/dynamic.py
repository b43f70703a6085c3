from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import Penalty


class DynamicPenalty(Penalty):
    """A weight of (C·t)^α in generation t, on squared violations.

    Tessema's survey gives no constant but α = 2. C = 0.5 is as Michalewicz (1996) reports it.
    """

    source = "Joines and Houck 1994, as in Tessema 2006, eq. 3.4"

    power: float = Field(2.0, gt=0, le=10, description="Each violation is raised to this power.")
    weight_growth: float = Field(0.5, gt=0, le=1e12, description="The constant C.")
    weight_exponent: float = Field(2.0, ge=0, le=10, description="The exponent α.")

    def current_weight(self) -> float:
        return (self.weight_growth * (self.search.generation + 1)) ** self.weight_exponent
