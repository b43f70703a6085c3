"""Under noise, the last trials of a campaign's plan repeat its best point, to measure it afresh.

A campaign that outlasts its budget makes a longer plan, which ends in the same way.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from feasilab.algorithms.campaigns.trials import Trial, point_key
from feasilab.problems import Problem

# All of these are our own choice.
FRESH, FEWEST = 0.2, 3
GROWTH = 1.5


class Repeats:
    """A trial's place counts from 0, in the order of the numbers, without the abandoned ones."""

    def __init__(self, problem: Problem, trials: Iterable[Trial], budget: int) -> None:
        self._problem, self._budget = problem, budget
        self._trials = [each for each in trials if each.status != "abandoned"]
        self.next_place = len(self._trials)

    def series_after(self, place: int) -> range:
        """The places of the repeats that end the plan in which this one lies."""
        return next(each for each in self._series() if each.stop > place)

    def begun(self, series: range) -> list[Trial]:
        """The trials that were asked for in it, and that have its commonest settings."""
        asked = [each for each in self._trials[series.start : series.stop] if each.proposed]
        keys = [point_key(each.settings, self._problem.variables) for each in asked]
        commonest = Counter(reversed(keys)).most_common(1)
        return [each for each, key in zip(asked, keys, strict=True) if key == commonest[0][0]]

    def measured(self) -> Iterator[list[Trial]]:
        """The told trials of each series that has ended, latest first, and then of an open one."""
        ended: list[list[Trial]] = []
        still_open: list[list[Trial]] = []
        for series in self._series():
            if series.start >= self.next_place:
                break
            own = self.begun(series)
            has_ended = series.stop <= self.next_place and all(each.is_spent for each in own)
            (ended if has_ended else still_open).append([t for t in own if t.status == "told"])
        yield from reversed(ended)
        yield from reversed(still_open)

    def _series(self) -> Iterator[range]:
        before, end = 0, self._budget
        while True:
            yield range(max(end - max(round(FRESH * end), FEWEST), before + 1), end)
            before, end = end, max(math.ceil(GROWTH * end), end + 2 * FEWEST)
