"""A run's own time."""

import time
from collections.abc import Callable


class RunClock:
    """Reads the seconds that the run has taken over all its attempts, without outages."""

    def __init__(self, source: Callable[[], float] = time.perf_counter) -> None:
        self._source, self._zero = source, source()

    def __call__(self) -> float:
        return self._source() - self._zero

    def set(self, seconds: float) -> None:
        self._zero = self._source() - seconds
