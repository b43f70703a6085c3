"""The aggregates that a query has on PostgreSQL, and that SQLite lacks."""

import math
import sqlite3
import statistics
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

Statistic = Callable[[Sequence[float]], float]


def _median(values: Sequence[float]) -> float:
    low, high = statistics.median_low(values), statistics.median_high(values)
    return (low + high) / 2 if math.isfinite(low + high) else low / 2 + high / 2


def _deviation(statistic: Statistic, values: Sequence[float]) -> float:
    return statistic(values) if all(map(math.isfinite, values)) else math.nan


STATISTICS: dict[str, Statistic] = {
    "median": _median,
    "stddev": partial(_deviation, statistics.stdev),
    "stddev_samp": partial(_deviation, statistics.stdev),
    "stddev_pop": partial(_deviation, statistics.pstdev),
}


class _Aggregate:
    """Ignores NULLs, and gives NULL if too few values are left."""

    def __init__(self, name: str, faults: list[str]) -> None:
        self._name, self._faults = name, faults
        self._values: list[float] = []

    def step(self, value: Any) -> None:
        if isinstance(value, int | float):
            self._values.append(float(value))
        elif value is not None:
            self._faults.append(f"{self._name}() takes numbers, and got {value!r:.40}")
            raise TypeError

    def finalize(self) -> Any:
        try:
            return STATISTICS[self._name](self._values)
        except (statistics.StatisticsError, OverflowError):
            return None


def add_aggregates(connection: sqlite3.Connection, faults: list[str]) -> None:
    """sqlite3 hides what an aggregate raises, so the cause is appended to `faults`.

    They are no window functions: Python 3.11's sqlite3 crashes where a window begins empty.
    """
    for name in STATISTICS:
        connection.create_aggregate(name, 1, partial(_Aggregate, name, faults))
