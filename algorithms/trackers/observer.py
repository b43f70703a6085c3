"""What a tracker is that the gate tells of each batch, after the best point has been updated."""

from abc import ABC, abstractmethod

from feasilab.algorithms.evaluation.stage import Batch
from feasilab.algorithms.interface.population import Population
from feasilab.problems.arrays import Matrix


class Observer(ABC):
    is_done = False
    """Whether it needs no more batches. A compiled problem skips Python only once all are done."""

    @abstractmethod
    def observe(self, points: Matrix, batch: Batch, population: Population) -> None:
        """`batch` holds the problem's values at `points`, and `population` the method's view."""

    def warnings(self) -> list[str]:
        """What the run's result should say."""
        return []
