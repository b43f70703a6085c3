"""Gives each group of a request the frozen past evaluations that it learns from."""

import logging
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from feasilab.problems import Problem
from feasilab.problems.errors import InputError
from feasilab.service.learning.gathering import Gathering
from feasilab.service.learning.sources import Name, Source, key_of, names_in, sources_of
from feasilab.service.store import past_sets
from feasilab.service.store.analysis import allow_pauses
from feasilab.service.store.database import Database
from feasilab.service.studies.frozen_past import Columns, digest_of, freeze
from feasilab.service.studies.request import StudyRequest, at_place
from feasilab.service.studies.specs import Group
from feasilab.service.studies.versions.digests import SHOWN
from feasilab.service.tables.cells import printable
from feasilab.service.words import counted, learnt, listing

log = logging.getLogger(__name__)

MOST_BYTES = 400_000_000
"""PostgreSQL and SQLite take a value of up to 1 GB, and PostgreSQL's text form doubles it."""
MOST_REASONS = 5


class PastSet(NamedTuple):
    summary: dict[str, Any]
    """As `Spec.past`."""
    frozen: bytes


def with_past(
    database: Database | None,
    study: str,
    planned: Sequence[tuple[Problem, Group]],
    request: StudyRequest,
) -> list[Group]:
    """A group that the study holds with the same sources keeps its set, unless it is to relearn."""
    with at_place(request.place("learn_from")):
        names = names_in(request.learn_from)
    if not names:
        if request.relearn:
            raise InputError(
                f"{request.place('relearn')}: say what to learn from, with --learn-from."
            )
        return [group for _, group in planned]
    key, problems = key_of(names), {problem.name: problem for problem, _ in planned}
    with database.read() if database else nullcontext() as connection:
        if connection:
            allow_pauses(connection)  # a long file may be read meanwhile
        kept = _kept(connection, study, key, planned) if connection and not request.relearn else {}
        fresh = {}
        if new := {problem.name for problem, group in planned if group.spec.key not in kept}:
            with at_place(request.place("learn_from")):
                fresh = _gathered(connection, names, list(problems.values()))
    for name in (name for name in problems if name in new):
        log.info("%s", printable(f'Problem "{name}" learns {learnt(fresh[name].summary)}.'))
    for text in dict.fromkeys(learnt(each.summary) for each in kept.values()):
        advice = "as they were when it was first made. --relearn takes them as they are now."
        log.warning("%s", printable(f"This request keeps its {text}, {advice}"))
    return [learning(g, kept.get(g.spec.key) or fresh[p.name], key) for p, g in planned]


def _kept(
    connection: Any, study: str, key: str, planned: Sequence[tuple[Problem, Group]]
) -> dict[str, PastSet]:
    """By the key that each group has before it learns."""
    asked = past_sets.asked_before(connection, study, key)
    latest = {replace(spec, past=None).key: (group_id, spec.past) for group_id, spec in asked}
    found, frozen = {}, dict[str, bytes | None]()
    for _, group in planned:
        group_id, summary = latest.get(group.spec.key, (0, None))
        if summary and summary["digest"] not in frozen:
            frozen[summary["digest"]] = past_sets.read(connection, group_id)
        if summary and (data := frozen[summary["digest"]]):
            found[group.spec.key] = PastSet(summary, data)
    return found


def _gathered(
    connection: Any, names: Sequence[Name], problems: Sequence[Problem]
) -> dict[str, PastSet]:
    """Each source must serve some problem, and each problem must get something."""
    sources = [each for name in names for each in sources_of(connection, name)]
    gatherings = [Gathering(connection, problem, sources) for problem in problems]
    served = {part for each in gatherings for part in each.served}
    unused = {
        part: reason
        for each in gatherings
        for part, reason in each.refusals.items()
        if part not in served
    }
    for k in sorted({k for k, _ in unused} - {k for k, _ in served}):
        raise InputError(_reasons([reason for part, reason in unused.items() if part[0] == k]))
    sets = {each.problem.name: _frozen(each, sources) for each in gatherings}
    left_out = [f"Left out, since {reason}" for reason in dict.fromkeys(unused.values())]
    for text in (*_few(left_out), *(text for each in gatherings for text in each.warnings)):
        log.warning("%s", printable(text))
    return sets


def _frozen(gathering: Gathering, sources: Sequence[Source]) -> PastSet:
    problem, past = gathering.problem, gathering.past()
    nothing = f'problem "{problem.name}" has nothing to learn'
    if past is None:
        why = _reasons([*gathering.warnings, *gathering.refusals.values()])
        raise InputError(f"{nothing}: {why or 'those runs have made no evaluation yet.'}")
    titles = [sources[k].title for k in sorted({k for k, _ in gathering.served})]
    if past.failed.all():
        raise InputError(f"{nothing}: every evaluation in {listing(titles)} failed.")
    if guides := int(past.only_guides.sum()):
        gathering.warnings.append(
            f"An older release made {guides:,} of the past evaluations, and may have misread them. "
            "They guide the search, and one is evaluated again before it becomes the answer."
        )
    if len(frozen := freeze(past, Columns.of(problem))) > MOST_BYTES:
        many = counted(len(past), "past evaluation")
        raise InputError(f"{many} take more than {MOST_BYTES:,} bytes. Name fewer runs.")
    return PastSet(
        {"digest": digest_of(frozen), "evaluations": len(past), "sources": titles}, frozen
    )


def learning(group: Group, past: PastSet, key: str) -> Group:
    label = f"{group.label[:-1]}," if group.label.endswith("]") else f"{group.label}["
    return replace(
        group,
        spec=replace(group.spec, past=past.summary),
        label=f"{label}learnt={past.summary['digest'][:SHOWN]}]",
        frozen=past.frozen,
        past_request=key,
    )


def _reasons(reasons: Sequence[str]) -> str:
    return "\n  ".join(map(printable, _few(list(dict.fromkeys(reasons)))))


def _few(lines: Sequence[str]) -> list[str]:
    rest = len(lines) - MOST_REASONS
    return [*lines[:MOST_REASONS], *[f"The same goes for {rest:,} more."] * (rest > 0)]
