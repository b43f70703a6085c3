"""One `tune`: the race in one study, and then the test in another.

No state is stored but the runs. The same command holds the same races again, finds their runs in
the study, and so goes on where it was stopped.
"""

import logging
from collections import defaultdict
from collections.abc import Sequence
from shlex import quote

import numpy as np

from feasilab.problems.errors import FeasilabError
from feasilab.service.analysis.data import Array
from feasilab.service.tuning.candidates import Candidate, key_of
from feasilab.service.tuning.plan import Plan
from feasilab.service.tuning.queued_runs import (
    Ended,
    QueuedRuns,
    failures,
    places,
    with_hypervolumes,
)
from feasilab.service.tuning.race import Entrant, Instances, IteratedRace
from feasilab.service.tuning.verdict import Duel, Verdict
from feasilab.service.words import counted

log = logging.getLogger(__name__)


class Session:
    def __init__(self, plan: Plan, runs: QueuedRuns, progress: bool) -> None:
        self._plan, self._runs, self._progress = plan, runs, progress
        self._instances = Instances.of(len(plan.problems), plan.race_seed)
        self._ended: dict[tuple[str, ...], dict[int, Ended]] = defaultdict(dict)
        """The race's runs, by candidate and instance."""

    def tune(self) -> Verdict:
        plan, proposals = self._plan, self._plan.proposals()
        race = IteratedRace(
            plan.defaults, proposals, self._run, plan.race_runs, len(plan.problems), self._tell
        )
        winner = race.winner()
        warnings = []
        if refused := proposals.refused:
            warnings.append(
                f"{counted(len(refused), 'candidate')} could not run, and cost nothing. The "
                f"first: {plan.refusal(refused[0])}"
            )
        if failed := self._failures():
            warnings.append(
                f"{failed:,} of the race's {counted(race.spent)} failed, and ranked last. "
                f"`feasilab status {quote(plan.race_study)}` says why."
            )
        if winner.instances < len(plan.problems):
            warnings.append(
                f"The race reached only {winner.instances} of the {len(plan.problems)} problems. "
                "Allow more runs."
            )
        duels = self._test(winner)
        return Verdict(plan, winner.settings, len(race.entrants), race.spent, duels, warnings)

    def _run(self, candidates: Sequence[Candidate], instances: int) -> Array:
        self._fetch(candidates, instances)
        if self._failures() == sum(map(len, self._ended.values())):
            study = quote(self._plan.race_study)
            raise FeasilabError(
                f"every run of the race has failed. `feasilab status {study}` says why, and "
                f"`feasilab retry {study}` queues them again."
            )
        runs = [self._ended[key_of(each)] for each in candidates]
        rows = ([own[number] for own in runs] for number in range(instances))
        return np.array([places(with_hypervolumes(row)) for row in rows])

    def _fetch(self, candidates: Sequence[Candidate], instances: int) -> None:
        plan, groups, owners = self._plan, [], []
        seeds = plan.race_seeds(self._instances[instances][1] + 1)
        for candidate in candidates:
            ended = self._ended[key_of(candidate)]
            by_problem: dict[int, dict[int, int]] = defaultdict(dict)
            for number in range(len(ended), instances):
                problem, turn = self._instances[number]
                by_problem[problem][number] = seeds[turn]
            for problem, own in by_problem.items():
                groups.append(plan.group(candidate, plan.problems[problem], [*own.values()]))
                owners.append((ended, own))
        results = self._runs.results(plan.race_study, groups) if groups else []
        for (ended, numbers), runs in zip(owners, results, strict=True):
            ended.update(zip(numbers, runs, strict=True))

    def _failures(self) -> int:
        return failures(*(own.values() for own in self._ended.values()))

    def _tell(self, number: int, field: Sequence[Entrant], leader: Entrant) -> None:
        if self._progress:
            label = self._plan.method_of(leader.settings).label()
            runs = counted(leader.instances)
            log.info(
                "Race %d: of %d candidates, %s leads after %s.", number, len(field), label, runs
            )

    def _test(self, winner: Entrant) -> list[Duel]:
        """If the defaults have won, they run alone, so that the study is there to compare with."""
        plan = self._plan
        rivals = [plan.defaults, winner.settings][: 1 + bool(winner.number)]
        groups = [plan.group(c, p, plan.test_seeds) for p in plan.test_problems for c in rivals]
        results = self._runs.results(plan.study, groups)
        return [Duel.of(*results[k : k + len(rivals)]) for k in range(0, len(groups), len(rivals))]
