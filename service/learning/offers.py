"""Tells a user who is about to pay for a model that the database holds evaluations of it."""

import logging
import shlex
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from feasilab.problems import Problem
from feasilab.problems.errors import InputError
from feasilab.service.learning.journals import StoredModel
from feasilab.service.learning.sources import flag_value, names_in, sources_of
from feasilab.service.store import paid_for
from feasilab.service.store.database import Database
from feasilab.service.studies.request import StudyRequest
from feasilab.service.studies.specs import NewerFormat
from feasilab.service.words import counted, listing

log = logging.getLogger(__name__)


def tell_of_past(
    database: Database, problems: Sequence[Problem], request: StudyRequest, is_queued: bool
) -> None:
    """`problems` are those of the new runs. What the request learns from is not offered again."""
    # Or else `run` would work them off beside the runs that learn.
    first = (
        f"cancel the new runs (`feasilab cancel {shlex.quote(request.name())}`) and " * is_queued
    )
    with database.read() as connection:
        if not (groups := paid_for.groups_of_users_models(connection)):
            return
        taken: set[int] = set()
        for name in names_in(request.learn_from):
            with suppress(InputError):  # a request that keeps its set may outlive a source
                taken |= {run.id for each in sources_of(connection, name) for run in each.runs}
        for problem in problems:
            alike = [each.id for each in groups if _may_be_of(each, problem)]
            with suppress(NewerFormat):
                if text := _offer(connection, problem, alike, taken, first):
                    log.warning("%s", text)


def _may_be_of(group: Any, problem: Problem) -> bool:
    if group.model_digest:
        return bool(group.model_digest == problem._identity.digest)
    return problem.fingerprint in group.needs


def _offer(
    connection: Any, problem: Problem, group_ids: Sequence[int], taken: set[int], first: str
) -> str | None:
    by_study: Counter[str] = Counter()
    failed = most_learnt = 0
    for group_id in group_ids:
        model = StoredModel(connection, group_id)
        if model.match(problem).refusal:
            continue
        counts = paid_for.counts(connection, group_id, bool(problem.evaluator.outputs))
        if runs := [each for each in counts if each.run_id not in taken]:
            by_study[model.row.study] += (paid := sum(each.rows for each in runs))
            failed += sum(each.failed for each in runs)
            if model.spec.past and not taken:
                most_learnt = max(most_learnt, paid + model.spec.past["evaluations"])
    if failed == by_study.total():
        return None
    # What a group learnt may or may not be among the journals, so this is a lower bound.
    count = counted(max(by_study.total(), most_learnt), "evaluation")
    count = "at least " * (most_learnt > by_study.total()) + count
    studies = listing(f'"{name}"' for name in by_study)
    flags = " ".join(f"--learn-from {shlex.quote(flag_value(name))}" for name in by_study)
    return (
        f'The database holds {count} of the model of "{problem.name}", in '
        f"{'studies' if len(by_study) > 1 else 'study'} {studies}. To use them free of charge, "
        f"{first}add: {flags}"
    )
