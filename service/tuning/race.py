"""Iterated racing (López-Ibáñez et al. 2016), with the F-Race of Birattari et al. (2002).

An *instance* is a problem with a seed. A race runs its candidates on one instance after another,
and drops those that rank significantly worse than the best. The few that survive enter the next
race with their results, beside new candidates. Nothing here depends on time or on a database, so
the same results always lead to the same runs.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from feasilab.service.analysis.data import Array
from feasilab.service.analysis.statistics import Friedman
from feasilab.service.tuning.candidates import Candidate, Proposals

# These three are irace's defaults.
FIRST_TEST = 5
ALPHA = 0.05
IDLE_TESTS = 2
"""A race ends after so many tests in a row that drop nobody."""
# The others are our own choice.
GROWTH = 1.25
"""Of the instances, from one test to the next. All the runs of such a step are queued at once."""
FINAL_SHARE = 0.2
"""Of the runs, kept for a last race among the survivors alone."""
FEWEST_ENTRANTS = 4
FEWEST_RUNS = FEWEST_ENTRANTS * FIRST_TEST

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
        on_race: Callable[[int, Sequence[Entrant], Sequence[Entrant]], None] = lambda *_: None,
    ) -> None:
        """After each race, `on_race` gets its number, its field and its survivors."""
        self.entrants = [Entrant(defaults, 0)]
        self._proposals, self._run, self._runs, self._on_race = proposals, run, runs, on_race
        # For n settings, irace has 2 + log2(n) races and as many survivors.
        self._survivors = int(2 + math.log2(len(defaults)))
        self._races = min(self._survivors, max(runs // (3 * FEWEST_RUNS), 1))
        self._held = 0

    @property
    def spent(self) -> int:
        return sum(each.instances for each in self.entrants)

    def winner(self) -> Entrant:
        """Hold every race."""
        elite = self.entrants[:]
        for_search = max(int((1 - FINAL_SHARE) * self._runs), FEWEST_RUNS)
        for number in range(self._races):
            runs = (for_search - self.spent) // (self._races - number)
            # As in irace, a later race has fewer candidates and allows each more instances.
            each = max(
                FIRST_TEST + min(number + 1, 5), *(entrant.instances + 1 for entrant in elite)
            )
            size = (runs + sum(entrant.instances for entrant in elite)) // each
            size = size if number else max(size, FEWEST_ENTRANTS)
            if newcomers := self._newcomers(size - len(elite)):
                elite = self._race(elite + newcomers, self.spent + runs, is_final=False)
        return self._race(elite, self._runs, is_final=True)[0]

    def _newcomers(self, count: int) -> list[Entrant]:
        known = [each.settings for each in self.entrants]
        proposed = self._proposals.new(count, known, self._scores()) if count > 0 else []
        fresh = [Entrant(each, number) for number, each in enumerate(proposed, len(known))]
        self.entrants += fresh
        return fresh

    def _race(self, field: list[Entrant], limit: int, is_final: bool) -> list[Entrant]:
        """The survivors, best first. The runs of all races stay within `limit`."""
        alive, proven = field, max(each.instances for each in field)
        seen, idle = min(each.instances for each in field), 0
        while len(alive) > 1 and (further := self._next_test(alive, seen, limit)) > seen:
            seen, before = further, len(alive)
            alive = self._test(alive, seen)
            if seen > proven and not is_final:
                idle = idle + 1 if len(alive) == before else 0
                if len(alive) <= self._survivors or idle == IDLE_TESTS:
                    break
        alive = alive[: self._survivors]
        if len(field) > 1:
            self._held += 1
            self._on_race(self._held, field, alive)
        return alive

    def _next_test(self, alive: Sequence[Entrant], seen: int, limit: int) -> int:
        """After how many instances it comes. `seen` itself, if no more can be paid for."""
        wanted, left = max(FIRST_TEST, math.ceil(GROWTH * seen)), limit - self.spent
        while wanted > seen and sum(max(wanted - each.instances, 0) for each in alive) > left:
            wanted -= 1
        return wanted

    def _test(self, alive: Sequence[Entrant], instances: int) -> list[Entrant]:
        """Those that stay, best first. None is dropped for one that has seen fewer instances."""
        test = Friedman(self._run([each.settings for each in alive], instances))
        for each in alive:
            each.instances = max(each.instances, instances)
        ranks, is_worse = test.mean_ranks, worse_than_best(test)
        order = sorted(range(len(alive)), key=lambda k: (ranks[k], alive[k].number))
        return [alive[k] for k in order if not is_worse[k] or alive[k].instances > instances]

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
