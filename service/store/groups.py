"""Adds studies, groups and runs."""

import json
import uuid
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, Text, bindparam, case, func, or_, select

from feasilab.problems.errors import InputError, unknown
from feasilab.service.store import past_sets
from feasilab.service.store.database import insert, now
from feasilab.service.store.models import IS_NOT_DONE, run_groups, runs, studies
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.specs import Group, Spec
from feasilab.service.studies.versions.digests import (
    MethodDigests,
    as_labelled,
    is_preset,
    problem_digest,
)
from feasilab.service.studies.versions.labels import Labelled, Labels

ROWS_AT_ONCE = 10_000


@dataclass
class Placed:
    """Where a group stands in its study."""

    problem: str
    method: str
    budget: int
    group_id: int | None = None
    new_seeds: list[int] = field(default_factory=list)
    known: int = 0
    """How many of its seeds the study held already."""
    digests: tuple[str, str] = ("", "")
    """Of the problem and of the method, if the group is new."""


def study_id(connection: Connection, name: str) -> int:
    """The id of a study that must exist."""
    found = connection.scalar(select(studies.c.id).where(studies.c.name == name))
    if found is None:
        if names := connection.scalars(select(studies.c.name)).all():
            raise unknown("study", name, names)
        raise InputError(f'unknown study "{name}". This database holds no studies yet.')
    return found


def place(connection: Connection, study: str, groups: Sequence[Group]) -> list[Placed]:
    """Find each group's labels, and the seeds that the study lacks. Nothing is written.

    After an edit or an upgrade, each new group of the new version gets `@` and its digest.
    """
    rows = connection.execute(
        select(run_groups).join(studies).where(studies.c.name == study).order_by(run_groups.c.id)
    ).all()
    stored = {row.spec_key: row for row in rows}
    fresh = [group for group in groups if group.spec.key not in stored]
    labels = Labels()
    # A group with no label is on its way out: see `refiling`.
    for row in (row for row in rows if fresh and row.problem):
        spec = Spec.loads(row.spec)
        labels.keep(Labelled.problem(spec, row.problem_digest), row.problem)
        labels.keep(Labelled.method(spec, row.method_digest), row.method)
    digests = _method_digests(connection, fresh)

    placed = []
    seeds_by_key: dict[str, set[int]] = {}
    for group in groups:
        spec = group.spec
        if held := stored.get(spec.key):
            spot = Placed(held.problem, held.method, spec.budget, held.id)
        else:
            name, problem = labels.give(Labelled.problem(spec, problem_digest(spec)), spec.problem)
            code = digests.of(spec, group.label)
            label, method = labels.give(Labelled.method(spec, code), group.label)
            spot = Placed(name, label, spec.budget, digests=(problem.digest, method.digest))
        if spec.key not in seeds_by_key:
            seeds = select(runs.c.seed).where(runs.c.group_id == spot.group_id)
            seeds_by_key[spec.key] = set(connection.scalars(seeds) if held else ())
        spot.new_seeds = [seed for seed in group.seeds if seed not in seeds_by_key[spec.key]]
        seeds_by_key[spec.key].update(spot.new_seeds)
        spot.known = len(group.seeds) - len(spot.new_seeds)
        placed.append(spot)
    return placed


def _method_digests(connection: Connection, groups: Sequence[Group]) -> MethodDigests:
    """With what every study shows of these groups' presets, so that the digests agree."""
    digests = MethodDigests()
    if presets := {group.spec.method for group in groups if is_preset(group.spec)}:
        firsts = (
            select(func.min(run_groups.c.id))
            .where(
                or_(*(run_groups.c.method.startswith(each, autoescape=True) for each in presets))
            )
            .group_by(*run_groups.c["method", "method_digest"])
        )
        query = select(*run_groups.c["spec", "method", "method_digest"])
        query = query.where(run_groups.c.id.in_(firsts.correlate(None))).order_by(run_groups.c.id)
        for spec, label, digest in connection.execute(query):
            digests.remember(Spec.loads(spec), label, digest)
    return digests


def add(
    connection: Connection,
    study: str,
    groups: Sequence[Group],
    priority: int = 0,
    status: str = "queued",
    keep_evaluations: bool | None = None,
    asked_at: float | None = None,
) -> list[Placed]:
    """Add the runs that the study lacks. Imported results come with the status "done".

    `asked_at` is when a user asked for these groups, if that was not now.
    """
    owner = lock_study(connection, study)
    placed = place(connection, study, groups)
    fresh = {
        group.spec.key: _group_row(owner, group, spot)
        for group, spot in zip(groups, placed, strict=True)
        if spot.group_id is None
    }
    # One moment for all, so that the groups of one request are equally new.
    moment = asked_at or connection.scalar(select(now(connection)))
    if fresh:
        times = {"first_queued_at": moment, "last_queued_at": moment}
        connection.execute(run_groups.insert().values(times), list(fresh.values()))
    _note_request(connection, groups, placed, moment)
    keys = select(run_groups.c.spec_key, run_groups.c.id).where(run_groups.c.study_id == owner)
    ids = {row.spec_key: row.id for row in connection.execute(keys)}
    past_sets.save(connection, owner, [(ids[each.spec.key], each) for each in groups], moment)

    add_runs = runs.insert().values(
        status=status,
        priority=priority,
        queued_at=now(connection),
        keep_evaluations=keep_evaluations,
    )
    rows: list[dict[str, Any]] = []
    gains = []
    for group, spot in zip(groups, placed, strict=True):
        spot.group_id, needs = ids[group.spec.key], needs_text(group.spec)
        gains.append((ids[group.spec.key], len(spot.new_seeds)))
        if keep_evaluations is not None and spot.known:
            unfinished = runs.update().where(IS_NOT_DONE, runs.c.group_id == spot.group_id)
            connection.execute(unfinished.values(keep_evaluations=keep_evaluations))
        for seed in spot.new_seeds:
            rows.append({"group_id": spot.group_id, "seed": seed, "needs": needs})
            if len(rows) == ROWS_AT_ONCE:
                connection.execute(add_runs, rows)
                rows = []
    if rows:
        connection.execute(add_runs, rows)
    resize(connection, gains)
    return placed


def lock_study(connection: Connection, study: str) -> int | None:
    """Its id, once it exists. Whoever adds to a study takes turns, so nothing is added twice."""
    connection.execute(
        insert(connection, studies)
        .values(name=study, uid=uuid.uuid4().hex, created_at=now(connection))
        .on_conflict_do_nothing()
    )
    return connection.scalar(
        select(studies.c.id).where(studies.c.name == study).with_for_update(key_share=True)
    )


def _note_request(
    connection: Connection, groups: Sequence[Group], placed: Sequence[Placed], moment: Any
) -> None:
    """A version that is asked for again, as after an edit was undone, is the newest again."""
    if held := [
        {"group": spot.group_id} | {f"new_{name}": text for name, text in _described(group).items()}
        for group, spot in zip(groups, placed, strict=True)
        if spot.group_id is not None
    ]:
        # Older releases stored neither an outline nor a model.
        filled = {
            name: func.coalesce(run_groups.c[name], bindparam(f"new_{name}", type_=Text))
            for name in _described(groups[0])
        }
        # Captions may be edited at no cost, so the newest count.
        new_captions = bindparam("new_captions", type_=Text)
        filled["captions"] = func.coalesce(new_captions, run_groups.c.captions)
        update = run_groups.update().where(run_groups.c.id == bindparam("group"))
        last = run_groups.c.last_queued_at
        latest = case((last > moment, last), else_=moment)
        connection.execute(update.values(last_queued_at=latest, **filled), held)


def labelled_needs(connection: Connection, needs: Set[tuple[str, str]]) -> set[tuple[str, str]]:
    """These plugins, each with the digests that labels show in place of its own version."""
    stored = select(*run_groups.c["needs", "problem_digest", "method_digest"]).distinct()
    return {
        need
        for text, problem, method in connection.execute(stored.where(run_groups.c.needs != "{}"))
        for need in as_labelled(dict(json.loads(text).items() & needs), problem, method)
    }


def with_needs(connection: Connection) -> Sequence[Row[str, str, str, str]]:
    """The study, the problem, the method and the needs of each group that has any."""
    query = select(studies.c.name, *run_groups.c["problem", "method", "needs"]).join(run_groups)
    return connection.execute(
        query.where(run_groups.c.needs != "{}").order_by(run_groups.c.id)
    ).all()


def resize(connection: Connection, changes: Sequence[tuple[int, int]]) -> None:
    """Keep `size` in step, given pairs of a group's id and the runs that it gained or lost."""
    if rows := [{"group": group, "change": change} for group, change in changes if change]:
        connection.execute(
            run_groups.update()
            .where(run_groups.c.id == bindparam("group"))
            .values(size=run_groups.c.size + bindparam("change")),
            rows,
        )


def _group_row(owner: int | None, group: Group, spot: Placed) -> dict[str, Any]:
    spec = group.spec
    return {
        "study_id": owner,
        "spec_key": spec.key,
        "spec": spec.dumps(),
        "problem": spot.problem,
        "method": spot.method,
        "engine": spec.engine,
        "handler": spec.handler,
        "settings": to_json(spec.settings),
        "budget": spec.budget,
        "maximize": group.maximize,
        "best_known": group.best_known,
        "imported": spec.engine is None,
        "needs": needs_text(spec),
        "revision": spec.revision,
        "size": 0,
        "problem_digest": spot.digests[0],
        "method_digest": spot.digests[1],
        **_described(group),
        "objectives": to_json(spec.objectives) if spec.objectives else None,
        "past_digest": spec.past and spec.past["digest"],
    }


def _described(group: Group) -> dict[str, str | None]:
    """The columns that say what its spec does not."""
    return {
        "outline": None if group.outline is None else to_json(group.outline),
        "model": group.model.dumps() if group.model else None,
        "model_digest": group.model.digest if group.model else None,
        "captions": None if group.captions is None else to_json(group.captions),
    }


def needs_text(spec: Spec) -> str:
    return json.dumps(spec.needs, sort_keys=True)
