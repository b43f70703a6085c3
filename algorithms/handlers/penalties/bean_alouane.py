from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import MAX_WEIGHT, Penalty
from feasilab.algorithms.interface.population import Population

MIN_WEIGHT = 1e-12


class BeanAlouane(Penalty):
    """A weight that falls while the best point stays feasible, and rises while it does not.

    It squares the violations. Our own choice: a weight of 1,000 that is halved after 10 generations
    with a feasible best, and tripled after 10 without.
    """

    source = "Bean and Hadj-Alouane 1992, as in Tessema 2006, eqs. 3.5 and 3.6"

    power: float = Field(2.0, gt=0, le=10, description="Each violation is raised to this power.")
    weight: float = Field(1000.0, gt=0, description="The weight λ at the start of the run.")
    weight_fall: float = Field(2.0, ge=1, description="β1, which divides the weight.")
    weight_rise: float = Field(3.0, ge=1, description="β2, which multiplies the weight.")
    streak: int = Field(
        10, ge=1, description="Generations for which the best point must stay on one side."
    )

    def prepare(self) -> None:
        self._weight = self.weight
        self._feasible, self._length = False, 0

    def current_weight(self) -> float:
        return self._weight

    def adapt(self, population: Population) -> None:
        feasible = bool(population.violation[self.penalised(population).argmin()] == 0)
        self._length = self._length + 1 if feasible == self._feasible else 1
        self._feasible = feasible
        if self._length < self.streak:
            return
        if feasible:
            self._weight = max(self._weight / self.weight_fall, MIN_WEIGHT)
        else:
            self._weight = min(self._weight * self.weight_rise, MAX_WEIGHT)
