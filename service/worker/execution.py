"""Solves a stored spec. This runs in a worker's child process."""

import math
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.interface.preset import Preset
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan, Timing
from feasilab.algorithms.run.result import Result
from feasilab.algorithms.run.solver import run
from feasilab.algorithms.run.stop_rules import StopRules
from feasilab.problems import Problem, from_definition, get_problem
from feasilab.problems.catalogue import get_built_in
from feasilab.problems.errors import FeasilabError, Hopeless
from feasilab.problems.past.evaluations import PastEvaluations
from feasilab.problems.suites.data_files import MissingData
from feasilab.service.plugins import loading as plugins
from feasilab.service.plugins import own_code
from feasilab.service.store.attempts import Claim, Repeat
from feasilab.service.store.rows import ResultRows, RunUpdate
from feasilab.service.studies.frozen_past import digest_of, thaw
from feasilab.service.studies.plan import spec_of
from feasilab.service.studies.specs import NEWER_RELEASE, REVISED, Group, NewerFormat, Spec
from feasilab.service.studies.versions.outlines import model_of, outline_of
from feasilab.service.words import listing
from feasilab.service.worker.journal import WorkerJournal
from feasilab.service.worker.journal_rows import entry_of
from feasilab.service.worker.progress import ProgressReporter
from feasilab.service.worker.result_rows import result_rows
from feasilab.service.worker.runner import Setup

SPECS_KEPT = 32
SCREENING_REVISION = 3
"""The first revision of programs' problems whose runs are screened."""
_OF_A_RELEASE = ("revisions", "fingerprint", "begun_under", "unscreened")


class Lacking(Exception):
    """This process does not have the code that the run was queued with, or a suite's data."""

    def __init__(self, what: str, suite: str | None = None) -> None:
        super().__init__(what)
        self.suite = suite


class Outdated(Exception):
    """The run was queued under another revision of our code than this one."""

    def __init__(self, present: Group) -> None:
        self.present = present


class Executor:
    def __init__(self, setup: Setup, clock: Callable[[], float]) -> None:
        self._setup, self._parcels = setup, setup.parcels
        self._clock = clock
        self._prepared = lru_cache(SPECS_KEPT)(self._prepare)
        self._unpacked = cache(lambda need: pickle.loads(setup.parcels[need]))

    def execute(self, claim: Claim, send: Callable[[RunUpdate], None]) -> ResultRows:
        try:
            return self._execute(claim, send)
        except NewerFormat as error:
            raise Lacking(f"{NEWER_RELEASE}, which stored {error.unknown}") from None

    def _execute(self, claim: Claim, send: Callable[[RunUpdate], None]) -> ResultRows:
        spec, problem, method = self._prepared(claim.spec, bool(claim.journal))
        judge, folders = Judge(problem, method.settings["tolerance"]), self._setup.folders
        if problem.evaluator.traits.keeps_folders:
            problem.evaluator.work_in(Path(folders, str(claim.run_id)) if folders else None)
        rules = StopRules(**spec.stop_rules)
        progress = ProgressReporter(
            problem,
            judge,
            spec.budget,
            send,
            self._clock,
            rules.max_time,
            method.settings.get("front_size"),
        )
        if spec.asynchronous and problem.pointwise and not claim.repeats:
            claim = replace(claim, keep_evaluations=True)  # only the journal records the order
        plan = RunPlan(
            problem=problem,
            method=method,
            seed=claim.seed,
            budget=spec.budget,
            stop_on_success=spec.stop_on_success,
            stop_rules=rules,
            asynchronous=spec.asynchronous,
            repeats=_timing(claim.repeats, problem.dimension) if claim.repeats else None,
            starts=None if spec.start is None else np.array([spec.start], np.float64),
            past=self._past(spec, claim),
            spares_calls=claim.spares_calls and not spec.unscreened,
            looks_for_noise=claim.looks_for_noise,
            execution=ExecutionOptions(
                journal=WorkerJournal(claim, problem, judge, progress, send),
                parallel=self._setup.parallel,
                clock=self._clock,
                own_time=progress.own_time,
                max_outage=self._setup.max_outage,
                on_answer=progress.after_answer,
                on_warning=progress.warn,
                on_outage=progress.in_outage,
                on_rewind=progress.after_rewind,
            ),
            on_progress=progress.after_batch,
        )
        progress.own_time.set(0)
        try:
            result = run(plan)
            _check_some_point_worked(result)
        except BaseException:
            progress.send()
            raise
        if spec.begun_under:
            result = replace(result, warnings=(*result.warnings, _begun_earlier(spec)))
        return result_rows(problem, judge, result, progress.own_time())

    def _past(self, spec: Spec, claim: Claim) -> PastEvaluations | None:
        if spec.past is None:
            return None
        if claim.past is None or digest_of(claim.past) != spec.past["digest"]:
            raise FeasilabError("the past evaluations that it learns from are lost or damaged.")
        return thaw(claim.past)

    def _prepare(self, text: str, has_journal: bool) -> tuple[Spec, Problem, Method]:
        spec = Spec.loads(text)
        if lacking := spec.needs.items() - self._parcels.keys() - plugins.available().items():
            raise Lacking(own_code.describe(lacking))
        sent = {
            need[0].partition(":")[0]: self._unpacked(need)
            for need in spec.needs.items() - plugins.available().items()
        }
        if spec.definition is not None:
            problem = from_definition(spec.problem, spec.definition)
        elif spec.is_built_in:  # a plugin may have taken its name since
            problem = _with_data(get_built_in(spec.problem))
        else:
            problem = sent.pop("problem", None) or get_problem(spec.problem)
        # A formula's fingerprint follows from its text, as this release reads it.
        if problem.fingerprint != spec.fingerprint and spec.definition is None:
            raise FeasilabError(
                f'problem "{spec.problem}" has changed since the run was queued. Queue it again.'
            )
        method = _method(spec, list(sent.values()))
        present = spec_of(problem, method, spec.budget, spec.stop_on_success, spec.needs)
        unscreened = spec.unscreened or _would_newly_screen(spec, problem)
        present = replace(present, past=spec.past, unscreened=unscreened, start=spec.start)
        present = replace(present, stop_rules=spec.stop_rules, asynchronous=spec.asynchronous)
        if any(spec.revision_of(kind) > present.revision_of(kind) for kind in REVISED):
            raise Lacking(f"{NEWER_RELEASE}, with revision {spec.revision}")
        due = present.with_journal_of(spec) if has_journal else present
        if any(getattr(due, name) != getattr(spec, name) for name in _OF_A_RELEASE):
            raise Outdated(
                Group(
                    spec=present,
                    label="",
                    seeds=(),
                    maximize=problem.maximize,
                    best_known=problem.best_known,
                    outline=outline_of(problem),
                    model=model_of(problem),
                )
            )
        return spec, problem, method


def _with_data(problem: Problem) -> Problem:
    try:
        problem.check_ready()
    except MissingData as error:
        raise Lacking(f"the data of {error.suite}: {str(error).rstrip('.')}", error.suite) from None
    return problem


def _would_newly_screen(spec: Spec, problem: Problem) -> bool:
    """Whether this release would screen a run that was queued before there was screening."""
    is_older = (
        problem.evaluator.traits.external and spec.revision_of("problem") < SCREENING_REVISION
    )
    free = problem._free_formulas
    return is_older and free is not None and bool(free.is_screened.any())


def _timing(repeat: Repeat, dimension: int) -> Timing:
    points = [entry_of(row, dimension).x for row in repeat.order if not row.probe]
    fell_at = repeat.clock_fell_at or (math.inf, math.inf)
    return Timing(clock_fell_at=fell_at, order=np.reshape(points, (-1, dimension)))


def _begun_earlier(spec: Spec) -> str:
    doubt = " That revision may have misread values, so check the best point."
    return (
        f"its journal was begun under an older revision of its {listing(spec.begun_under)}, and "
        "was replayed as it is. So the run is pooled with neither older runs nor newer ones."
    ) + doubt * ("problem" in spec.begun_under)


def _check_some_point_worked(result: Result) -> None:
    if result.failures and result.violation == math.inf:
        reasons = "; ".join(f"{count:,} × {reason}" for reason, count in result.failures.items())
        raise Hopeless(f"every evaluation failed: {reasons}")


def _method(spec: Spec, sent: list[Any]) -> Method:
    parts = {"engine": str(spec.engine), "handler": str(spec.handler)}
    ours = [(kind, name) for kind, name in parts.items() if f"{kind}:{name}" not in spec.needs]
    # Another run may need another version under the same name.
    with catalogue().holding(sent, ours):
        preset = Preset(spec.method, parts["engine"], parts["handler"], spec.budget)
        return Method.of(preset, spec.settings)
