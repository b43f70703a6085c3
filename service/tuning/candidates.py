"""Proposes settings to race, through an `Adviser` that is told how the earlier ones fared."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from feasilab.algorithms.campaigns.adviser import Adviser
from feasilab.algorithms.campaigns.campaign import MOST_AT_ONCE, NothingToAsk
from feasilab.algorithms.interface.component import spell
from feasilab.problems import Problem
from feasilab.service.tuning.ranges import Interval, Range

Candidate = dict[str, Any]
"""A value for each tuned setting."""

ASKS = 8
"""How often the adviser is asked in one race, while its proposals are refused or known."""


class Proposals:
    def __init__(
        self, ranges: Mapping[str, Range], can_run: Callable[[Candidate], bool], seed: int
    ) -> None:
        """`can_run` refuses values that do not suit each other, or the problems."""
        self._ranges, self._can_run, self._seed = ranges, can_run, seed
        # A setting's own name might be a heading of the adviser's, such as `f`.
        self._variables = {f"x{number}": name for number, name in enumerate(ranges, 1)}
        self._problem = _as_problem({x: ranges[name] for x, name in self._variables.items()})
        self.refused: list[Candidate] = []

    def new(
        self, count: int, known: Sequence[Candidate], scores: Sequence[float]
    ) -> list[Candidate]:
        """Up to `count` that are not known. `scores` has one for each known candidate that ran."""
        adviser = Adviser(self._problem, self._seed, MOST_AT_ONCE**2, by_hand=False)
        rows = [self._row(each, f=score) for each, score in zip(known, scores, strict=False)]
        rows += [self._row(each, failed="refused") for each in self.refused]
        if rows := [row for row in rows if None not in row.values()]:
            adviser.tell(rows)
        seen = {key_of(each) for each in (*known, *self.refused)}
        found: list[Candidate] = []
        for attempt in range(ASKS):
            if len(found) >= count:
                break
            try:
                trials = adviser.ask(
                    min(max(count - len(found), attempt**2), MOST_AT_ONCE)
                ).to_dict("records")
            except NothingToAsk:
                break
            for candidate in map(self._candidate, trials):
                if key_of(candidate) not in seen:
                    seen.add(key_of(candidate))
                    (found if self._can_run(candidate) else self.refused).append(candidate)
        return found[:count]

    def _row(self, candidate: Candidate, **outcome: Any) -> dict[str, Any]:
        """A value outside its range, as a default may be, is None."""
        pairs = self._variables.items()
        return {x: self._ranges[name].coordinate_of(candidate[name]) for x, name in pairs} | outcome

    def _candidate(self, point: Mapping[str, Any]) -> Candidate:
        pairs = self._variables.items()
        return {name: self._ranges[name].value_at(float(point[x])) for x, name in pairs}


def _as_problem(ranges: Mapping[str, Range]) -> Problem:
    """A list of values becomes their places in it: whole numbers if they have an order."""
    bounds, whole, log, unordered = {}, [], [], {}
    for x, each in ranges.items():
        if isinstance(each, Interval):
            bounds[x] = each.lower, each.upper
            whole += [x] * each.is_whole
            log += [x] * each.is_log
        else:
            bounds[x] = 0, len(each.values) - 1
            if each.is_ordered:
                whole.append(x)
            else:
                unordered[x] = [str(place) for place in range(len(each.values))]
    return Problem("settings", bounds, _never_called, integer=whole, log=log, choices=unordered)


def _never_called(x: Any) -> float:
    raise NotImplementedError


def key_of(candidate: Candidate) -> tuple[str, ...]:
    return tuple(map(spell, candidate.values()))
