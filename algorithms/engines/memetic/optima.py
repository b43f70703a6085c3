"""Whether descents still find local optima that are new."""

from collections import deque

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.best_points import order_key

RECENT = 10
SAME = 1e-4


class Optima:
    """The objectives at which feasible descents have ended."""

    def __init__(self) -> None:
        self._values: deque[float] = deque(maxlen=100)
        self._new: deque[bool] = deque(maxlen=RECENT)
        self._good: deque[bool] = deque(maxlen=RECENT)

    def add(self, end: Population, record: tuple[float, float]) -> None:
        """`record` is the violation and objective that an optimum must beat to be of use."""
        violation, f = order_key(end)
        if violation == 0:
            is_new = all(abs(f - other) > SAME * abs(f) + 1e-12 for other in self._values)
            self._values.append(f)
            self._new.append(is_new)
            self._good.append(is_new and (violation, f) < record)

    @property
    def are_fresh(self) -> bool:
        return sum(self._good) >= 2

    @property
    def are_stale(self) -> bool:
        return len(self._new) == RECENT and not any(self._new)
