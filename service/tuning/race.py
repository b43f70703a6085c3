"""Iterated racing (López-Ibáñez et al. 2016), with the F-Race of Birattari et al. (2002).

An *instance* is a problem with a seed. A race runs its candidates on one instance after another,
and drops those that rank significantly worse than the best, or far down a large field. The few that
survive enter the next race with their results, beside new candidates. Nothing here depends on time
or on a database, so the same results always lead to the same runs.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from feasilab.service.analysis.data import Array
from feasilab.service.analysis.statistics import Friedman
from feasilab.service.tuning.candidates import Candidate, Proposals

# These two are irace's defaults.
FIRST_TEST = 5
ALPHA = 0.05
# The others are our own choice. They favour more candidates over more instances for each: where
# problems want different settings, no number of instances lets a test tell the best few apart.
RACES = 5
KEPT = 1 / 3
"""The share of a large field that may stay after a test."""
DEPTH = 3
"""A race goes on to at least so many times the instances of its first test."""
GROWTH = 1.4
"""Of the instances, from one test to the next. All the runs of such a step are queued at once."""
FINAL_SHARE = 0.1
"""Of the runs, kept for a last race among the survivors alone."""
FEWEST_ENTRANTS = 4
FEWEST_RUNS = FEWEST_ENTRANTS * FIRST_TEST
FEWEST_ROUNDS = 30
"""With runs for so many rounds, tests come only after whole rounds, so problems weigh alike."""

Run = Callable[[Sequence[Candidate], int], Array]
"""Runs the candidates on so many instances from the first, but on none of them twice.

Its answer has a row for each instance and a column for each candidate. Lower is better.
"""


@dataclass(frozen=True)
class Instances:
    """All problems in one shuffled order, over and over, with a new seed in each round."""

    order: list[int]

    @classmethod
    def of(cls, problems: int, seed: int) -> "Instances":
        return cls(np.random.default_rng(seed).permutation(problems).tolist())

    def __getitem__(self, number: int) -> tuple[int, int]:
        """Its problem and its round, each from 0."""
        return self.order[number % len(self.order)], number // len(self.order)


@dataclass
class Entrant:
    settings: Candidate
    number: int
    """In order of arrival, which breaks ties. The defaults have 0."""
    instances: int = 0
    """It has run on so many, from the first."""


class IteratedRace:
    def __init__(
        self,
        defaults: Candidate,
        proposals: Proposals,
        run: Run,
        runs: int,
        problems: int,
        on_race: Callable[[int, Sequence[Entrant], Entrant], None] = lambda *_: None,
    ) -> None:
        """After each race, `on_race` gets its number, its field and its leader."""
        self.entrants = [Entrant(defaults, 0)]
        self._proposals, self._run, self._runs, self._on_race = proposals, run, runs, on_race
        self._survivors = int(2 + math.log2(len(defaults)))  # as in irace
        self._block = problems if runs >= FEWEST_ROUNDS * problems else 1
        self._first_test = self._whole_blocks(FIRST_TEST)
        self._held = 0

    @property
    def spent(self) -> int:
        return sum(each.instances for each in self.entrants)

    def winner(self) -> Entrant:
        """Hold every race."""
        elite, for_search = self.entrants[:], (1 - FINAL_SHARE) * self._runs
        cost = self._first_test / (1 - KEPT)  # about what a candidate takes
        races = min(max(int(for_search / (FEWEST_ENTRANTS * cost)) - 1, 1), RACES)
        for left in range(races, 0, -1):
            # The first race has to cover the ranges, so it gets a double share.
            runs = (for_search - self.spent) / left if self.spent else 2 * for_search / (races + 1)
            count = int(runs / cost) if self.spent else max(int(runs / cost), FEWEST_ENTRANTS) - 1
            if newcomers := self._newcomers(count):
                # The slack lets a newcomer catch up with the survivors.
                limit = min(self.spent + runs + (DEPTH - 1) * self._first_test, self._runs)
                elite = self._race(elite + newcomers, limit, is_final=False)
        return self._race(elite, self._runs, is_final=True)[0]

    def _newcomers(self, count: int) -> list[Entrant]:
        known = [each.settings for each in self.entrants]
        proposed = self._proposals.new(count, known, self._scores()) if count > 0 else []
        fresh = [Entrant(each, number) for number, each in enumerate(proposed, len(known))]
        self.entrants += fresh
        return fresh

    def _race(self, field: list[Entrant], limit: float, is_final: bool) -> list[Entrant]:
        """The survivors, best first. The runs of all races so far stay within `limit`."""
        alive, seen = field, min(each.instances for each in field)
        enough = max(DEPTH * self._first_test, *(each.instances for each in field))
        while len(alive) > 1 and (further := self._next_test(alive, seen, limit)) > seen:
            alive, seen = self._test(alive, further), further
            if not is_final and seen >= enough and len(alive) <= self._survivors:
                break
        if len(field) > 1:
            self._held += 1
            self._on_race(self._held, field, alive[0])
        return alive[: self._survivors]

    def _next_test(self, alive: Sequence[Entrant], seen: int, limit: float) -> int:
        """After how many instances it comes. No more than `seen`, if no more can be paid for."""
        wanted = max(self._first_test, self._whole_blocks(GROWTH * seen))
        left = limit - self.spent
        while wanted > seen and sum(max(wanted - each.instances, 0) for each in alive) > left:
            wanted -= self._block
        return wanted

    def _whole_blocks(self, instances: float) -> int:
        return self._block * math.ceil(instances / self._block)

    def _test(self, alive: Sequence[Entrant], instances: int) -> list[Entrant]:
        """Those that stay, best first. One that has seen further instances always stays."""
        test = Friedman(self._run([each.settings for each in alive], instances))
        for each in alive:
            each.instances = max(each.instances, instances)
        ranks, is_worse = test.mean_ranks, worse_than_best(test)
        order = sorted(range(len(alive)), key=lambda k: (ranks[k], alive[k].number))
        most = max(self._survivors, int(KEPT * len(alive)))
        return [
            alive[k]
            for place, k in enumerate(order)
            if alive[k].instances > instances or (place < most and not is_worse[k])
        ]

    def _scores(self) -> list[float]:
        """For each entrant that has run, a number that the adviser can minimise.

        It is the mean rank on the instances that all have seen. Those that went further then
        exchange their scores, so that these follow the ranks on all that they have seen.
        """
        seen = np.array([each.instances for each in self.entrants if each.instances])
        scores = np.zeros(len(seen))
        for instances in np.unique(seen).tolist():
            some = np.flatnonzero(seen >= instances)
            ranks = Friedman(self._run([self.entrants[k].settings for k in some], instances))
            if len(some) == len(seen):
                scores = ranks.mean_ranks / len(seen)
            else:
                scores[some[np.argsort(ranks.mean_ranks, kind="stable")]] = np.sort(scores[some])
        return scores.tolist()


def worse_than_best(test: Friedman) -> Array:
    """Conover's comparison of rank sums, once Friedman's test has found any difference."""
    instances, candidates = test.ranks.shape
    if test.p >= ALPHA:
        return np.zeros(candidates, bool)
    sums, freedom = test.ranks.sum(axis=0), (instances - 1) * (candidates - 1)
    variance = 2 * (instances * (test.ranks**2).sum() - (sums**2).sum()) / freedom
    return sums - sums.min() > stats.t.ppf(1 - ALPHA / 2, freedom) * math.sqrt(variance)
