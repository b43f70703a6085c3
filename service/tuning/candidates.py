"""Proposes settings to race.

An `Adviser` spreads the first over the ranges. Later it is told how those fared, and proposes half
from its models. The other half are drawn about the best few, as in irace: scores are noisy, and
models that pass through every one are easily misled.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from feasilab.algorithms.campaigns.adviser import Adviser
from feasilab.algorithms.campaigns.campaign import MOST_AT_ONCE, NothingToAsk
from feasilab.algorithms.interface.component import spell
from feasilab.problems import Problem
from feasilab.service.tuning.ranges import Interval, Range

Candidate = dict[str, Any]
"""A value for each tuned setting."""

# These three are our own choice.
ELITE = 5
LEAST_SPREAD = 0.05
"""Of a draw, as a share of its range."""
TRIES = 8
"""Batches from each source in one race, while its proposals are refused or known."""
NO_END = 10**9
"""The adviser's budget. Near the end of one, it would stop exploring."""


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
        seen = {key_of(each) for each in (*known, *self.refused)}
        found: list[Candidate] = []

        def take(batches: Iterator[Iterable[Candidate]], wanted: int) -> None:
            for _ in range(TRIES):
                for candidate in next(batches, ()) if len(found) < wanted else ():
                    if len(found) < wanted and key_of(candidate) not in seen:
                        seen.add(key_of(candidate))
                        (found if self._can_run(candidate) else self.refused).append(candidate)

        pairs = sorted(zip(scores, known, strict=False), key=lambda pair: pair[0])
        ranked = [(score, each) for score, each in pairs if self._is_in_range(each)]
        if ranked:
            rng = np.random.default_rng([self._seed, len(known)])
            elite = [each for _, each in ranked[:ELITE]]
            take(self._drawn_about(elite, count // 2, rng), count // 2)
        take(self._advised(ranked, count - len(found)), count)
        return found

    def _advised(
        self, ranked: Sequence[tuple[float, Candidate]], count: int
    ) -> Iterator[Iterable[Candidate]]:
        adviser = Adviser(self._problem, self._seed, NO_END, by_hand=False)
        rows = [self._row(each) | {"f": score} for score, each in ranked]
        if rows := rows + [self._row(each) | {"failed": "refused"} for each in self.refused]:
            adviser.tell(rows)
        with suppress(NothingToAsk):
            for tries in range(TRIES):
                trials = adviser.ask(min(max(count, tries**2), MOST_AT_ONCE))
                yield map(self._candidate, trials.to_dict("records"))

    def _drawn_about(
        self, elite: Sequence[Candidate], count: int, rng: np.random.Generator
    ) -> Iterator[Iterable[Candidate]]:
        """Each number is normal, with the elite's mean and spread. A choice is that of a member."""
        weights = np.arange(len(elite), 0, -1) / sum(range(len(elite) + 1))

        def draw(name: str) -> Any:
            span, values = self._ranges[name], [each[name] for each in elite]
            if not isinstance(span, Interval):
                return values[rng.choice(len(values), p=weights)]
            shares = span.shares(values)
            spread = math.sqrt(weights @ (shares - (mean := weights @ shares)) ** 2)
            return span.value_at_share(rng.normal(float(mean), max(spread, LEAST_SPREAD)))

        while True:
            yield [{name: draw(name) for name in self._ranges} for _ in range(count)]

    def _is_in_range(self, candidate: Candidate) -> bool:
        """The defaults may not be."""
        return None not in self._row(candidate).values()

    def _row(self, candidate: Candidate) -> dict[str, Any]:
        pairs = self._variables.items()
        return {x: self._ranges[name].coordinate_of(candidate[name]) for x, name in pairs}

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
