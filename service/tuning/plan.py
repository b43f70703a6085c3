"""From what `tune` is asked for to a checked plan. Nothing here touches the database."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

from feasilab.algorithms.interface.component import spell
from feasilab.algorithms.methods.method import Method
from feasilab.problems import Problem
from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import check_terms
from feasilab.service.studies import lists
from feasilab.service.studies.plan import MAX_RUNS, group, plan_by_problem
from feasilab.service.studies.request import StudyRequest, at_place, study_name
from feasilab.service.studies.specs import Group, Spec
from feasilab.service.tuning.candidates import Candidate, Proposals
from feasilab.service.tuning.options import DEFAULT_STUDY, TuneOptions
from feasilab.service.tuning.race import FEWEST_RUNS
from feasilab.service.tuning.ranges import Range, read_ranges
from feasilab.service.words import counted, listing

log = logging.getLogger(__name__)

# The size of the test is our own choice. With fewer seeds or pairs, it could show next to nothing.
TEST_SHARE = 0.25
FEWEST_SEEDS, MOST_SEEDS, FEWEST_PAIRS = 4, 25, 10
SEEDS_OF_A_RACE = 1_000_000
_NOT_FOR_TUNING = {
    "stop_on_success": "all runs that stop on success would tie",
    "stop_at": "all runs that reach that value would tie",
    "learn_from": "past evaluations would hide what the settings do",
}


@dataclass(frozen=True)
class Plan:
    study: str
    request: StudyRequest
    method: Method
    """With the settings that the winner has to beat."""
    ranges: dict[str, Range]
    problems: list[Problem]
    test_problems: list[Problem]
    """The same as `problems`, if no others were named."""
    specs: dict[str, Spec]
    """Of `method`, by problem."""
    test_seeds: tuple[int, ...]
    runs: int
    race_seed: int
    alpha: float

    @property
    def race_study(self) -> str:
        return f"{self.study}-race"

    @property
    def test_runs(self) -> int:
        return 2 * len(self.test_problems) * len(self.test_seeds)

    @property
    def race_runs(self) -> int:
        return self.runs - self.test_runs

    @property
    def is_held_out(self) -> bool:
        return self.test_problems is not self.problems

    @property
    def defaults(self) -> Candidate:
        return {name: self.method.settings[name] for name in self.ranges}

    def race_seeds(self, number: int) -> list[int]:
        """None of them is a seed of the test."""
        taken = set(self.test_seeds)
        seeds = (seed for seed in count(SEEDS_OF_A_RACE * self.race_seed + 1) if seed not in taken)
        return list(islice(seeds, number))

    def proposals(self) -> Proposals:
        return Proposals(self.ranges, lambda each: self.refusal(each) is None, self.race_seed)

    def method_of(self, candidate: Candidate) -> Method:
        return Method.named(self.method.name, self.method.changed | candidate)

    def group(self, candidate: Candidate, problem: Problem, seeds: Sequence[int] = ()) -> Group:
        usual = self.specs[problem.name]
        budget = None if self.request.budget is None else usual.budget
        alike: dict[str, Any] = {"stop_rules": usual.stop_rules, "asynchronous": usual.asynchronous}
        return group(problem, self.method_of(candidate), tuple(seeds), budget, **alike)

    def refusal(self, candidate: Candidate) -> str | None:
        """Why these values cannot be compared with the defaults on every problem."""
        try:
            for problem in {p.name: p for p in (*self.problems, *self.test_problems)}.values():
                if self.group(candidate, problem).spec.budget != self.specs[problem.name].budget:
                    return _UNEQUAL_BUDGETS
        except InputError as error:
            return str(error)
        return None

    def shares(self) -> list[dict[str, Any]]:
        """A row for the race and one for the test, each with the most runs that it takes."""
        parts = [
            ("race", self.race_study, self.problems, self.race_runs),
            ("test", self.study, self.test_problems, self.test_runs),
        ]
        return [
            {"part": part, "study": study, "problems": len(problems), "runs": runs}
            for part, study, problems, runs in parts
        ]

    def in_words(self) -> str:
        ranges = " ".join(f"{name}={each}" for name, each in self.ranges.items())
        return (
            f"{self.method.label()} with {ranges}: up to {counted(self.race_runs)} on "
            f'{counted(len(self.problems), "problem")} in study "{self.race_study}", and then '
            f"{self.test_runs:,} on {counted(len(self.test_problems), 'problem')} × "
            f'{counted(len(self.test_seeds), "seed")} in study "{self.study}".'
        )


_UNEQUAL_BUDGETS = (
    "it changes the length of a run, which is given in generations, so the longest would win. "
    "Give --budget."
)


def plan(options: TuneOptions, request: StudyRequest, places: Mapping[str, str]) -> Plan:
    """`request` has the options that a study has too, with what a study file adds to them."""
    request = replace(request, places={**places, **request.places})
    check_terms(None, options.alpha)
    runs = lists.whole(request.place("runs"), options.runs, 1, MAX_RUNS)
    race_seed = lists.whole(request.place("race_seed"), options.race_seed, 1, 10**9)
    study = replace(request, study=DEFAULT_STUDY if request.study is None else request.study).name()
    with at_place(request.place("study")):
        study_name(f"{study}-race")
    request.urgency()
    for name, reason in _NOT_FOR_TUNING.items():
        if (given := getattr(request, name)) is not None and given is not False:
            raise InputError(f"{request.place(name)}: {reason}. Leave it out to tune.")
    if request.methods is None and request.engines is None and request.handlers is None:
        raise InputError(f"{request.place('methods')}: name the method to tune.")

    tuning, testing = _planned(options, request)
    specs = {problem.name: each.spec for problem, each in (*tuning, *testing)}
    first = tuning[0][1].spec
    method = Method.named(first.method, first.settings)
    problems = sorted((problem for problem, _ in tuning), key=lambda problem: problem.name)
    test_problems = [problem for problem, _ in testing] or problems
    seeds = _seeds(runs, len(test_problems)) if request.seeds is None else tuning[0][1].seeds
    with at_place(request.place("ranges")):
        ranges = read_ranges(options.ranges, method)
        made = Plan(
            study=study,
            request=request,
            method=method,
            ranges=ranges,
            problems=problems,
            test_problems=test_problems,
            specs=specs,
            test_seeds=seeds,
            runs=runs,
            race_seed=race_seed,
            alpha=options.alpha,
        )
        _check_ranges(made)
    if made.race_runs < FEWEST_RUNS:
        raise InputError(
            f"{request.place('runs')}: {counted(runs)} are too few. The test takes "
            f"{made.test_runs:,} (2 methods × {counted(len(test_problems), 'problem')} × "
            f"{counted(len(seeds), 'seed')}), and the smallest race {FEWEST_RUNS}. Allow "
            f"{made.test_runs + FEWEST_RUNS:,} or more, or test on fewer problems or seeds."
        )
    if not made.is_held_out:
        log.warning(
            "With no --test problems, the winner is tested on those it was tuned on, with fresh "
            "seeds. That says nothing of other problems."
        )
    return made


Planned = list[tuple[Problem, Group]]


def _planned(options: TuneOptions, request: StudyRequest) -> tuple[Planned, Planned]:
    """The defaults on the tuning problems, and on the test problems."""
    testing: Planned = []
    if options.test is not None:
        places = {**request.places, "problems": request.place("test")}
        testing = _of_one_method(replace(request, problems=options.test, places=places))
    tuning = _of_one_method(request)
    held_out = {_meaning(problem, each.spec): problem.name for problem, each in testing}
    shared = [held_out.get(_meaning(problem, each.spec)) for problem, each in tuning]
    if options.problems is None and not all(shared):  # a file's problems, but for the test's
        tuning = [pair for pair, name in zip(tuning, shared, strict=True) if not name]
    elif any(shared):
        raise InputError(
            f"{request.place('test')}: the race would run on {listing(filter(None, shared))} too, "
            "so the test would flatter the winner. Name other problems, or leave it out to test "
            "on the race's problems with fresh seeds."
        )
    if twice := {p.name for p, _ in tuning} & {p.name for p, _ in testing}:
        raise InputError(f'two problems are named "{min(twice)}". Rename one.')
    return tuning, testing


def _meaning(problem: Problem, spec: Spec) -> str:
    """The user's problem is the same under any name. Built-in ones share a fingerprint."""
    return problem.name if problem.is_built_in else spec.fingerprint


def _of_one_method(request: StudyRequest) -> Planned:
    planned = plan_by_problem(request)
    if len(labels := dict.fromkeys(each.label for _, each in planned)) > 1:
        raise InputError(
            f"{request.place('methods')}: tune takes one method, with one value for each fixed "
            f"setting, and these are {len(labels)}: {listing(labels)}. Values to choose from "
            "belong in --range."
        )
    return planned


def _seeds(runs: int, problems: int) -> tuple[int, ...]:
    affordable = min(int(TEST_SHARE * runs) // (2 * problems), MOST_SEEDS)
    number = max(affordable, FEWEST_SEEDS, math.ceil(FEWEST_PAIRS / problems))
    return tuple(range(1, number + 1))


def _check_ranges(made: Plan) -> None:
    for name, each in made.ranges.items():
        for value in each.extremes:
            if made.refusal(made.defaults | {name: value}) == _UNEQUAL_BUDGETS:
                raise InputError(f"{name}={spell(value)}: {_UNEQUAL_BUDGETS}")
    proposals = made.proposals()
    if not proposals.new(1, [made.defaults], []) and proposals.refused:
        raise InputError(f"none of the values tried can run: {made.refusal(proposals.refused[0])}")
