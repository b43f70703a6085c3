"""Adds studies, groups and runs."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, bindparam, select

from feasilab.problems.errors import InputError, unknown
from feasilab.service.store.database import insert, now
from feasilab.service.store.models import IS_NOT_DONE, run_groups, runs, studies
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.specs import Group, Spec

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

    Where a label is taken by a different spec, as after an edit or an upgrade, the newer one
    gets `@` and the start of a hash.
    """
    stored = connection.execute(
        select(run_groups).join(studies).where(studies.c.name == study).order_by(run_groups.c.id)
    ).all()
    ids = {row.spec_key: row.id for row in stored}
    labels = {row.spec_key: (row.problem, row.method) for row in stored}
    meanings: dict[tuple[str, str], str] = {}
    for row in stored:
        spec = Spec.loads(row.spec)
        meanings["problem", row.problem] = spec.problem_meaning
        meanings["method", row.method] = spec.method_meaning

    placed = []
    seeds_by_key: dict[str, set[int]] = {}
    for group in groups:
        spec = group.spec
        if spec.key not in labels:
            problem = unique_label(meanings, "problem", spec.problem, spec.problem_meaning)
            method = unique_label(meanings, "method", group.label, spec.method_meaning)
            labels[spec.key] = problem, method
        if spec.key not in seeds_by_key:
            held = select(runs.c.seed).where(runs.c.group_id == ids.get(spec.key))
            seeds_by_key[spec.key] = set(connection.scalars(held) if spec.key in ids else ())
        new = [seed for seed in group.seeds if seed not in seeds_by_key[spec.key]]
        seeds_by_key[spec.key].update(new)
        known = len(group.seeds) - len(new)
        placed.append(Placed(*labels[spec.key], spec.budget, ids.get(spec.key), new, known))
    return placed


def add(
    connection: Connection,
    study: str,
    groups: Sequence[Group],
    priority: int = 0,
    status: str = "queued",
    keep_evaluations: bool | None = None,
) -> list[Placed]:
    """Add the runs that the study lacks. Imported results come with the status "done"."""
    connection.execute(
        insert(connection, studies)
        .values(name=study, uid=uuid.uuid4().hex, created_at=now(connection))
        .on_conflict_do_nothing()
    )
    # Whoever adds to a study takes turns, so that no run and no label is added twice.
    owner = connection.scalar(
        select(studies.c.id).where(studies.c.name == study).with_for_update(key_share=True)
    )
    placed = place(connection, study, groups)
    fresh = {
        group.spec.key: _group_row(owner, group, spot)
        for group, spot in zip(groups, placed, strict=True)
        if spot.group_id is None
    }
    if fresh:
        connection.execute(run_groups.insert(), list(fresh.values()))
    keys = select(run_groups.c.spec_key, run_groups.c.id).where(run_groups.c.study_id == owner)
    ids = {row.spec_key: row.id for row in connection.execute(keys)}

    add_runs = runs.insert().values(
        status=status,
        priority=priority,
        queued_at=now(connection),
        keep_evaluations=keep_evaluations,
    )
    rows: list[dict[str, Any]] = []
    gains = []
    for group, spot in zip(groups, placed, strict=True):
        spot.group_id, needs = ids[group.spec.key], _needs(group.spec)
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
        "needs": _needs(spec),
        "revision": spec.revision,
        "size": 0,
    }


def _needs(spec: Spec) -> str:
    return json.dumps(spec.needs, sort_keys=True)


def unique_label(meanings: dict[tuple[str, str], str], kind: str, name: str, meaning: str) -> str:
    for label in (name, f"{name}@{meaning[:6]}"):
        if meanings.setdefault((kind, label), meaning) == meaning:
            return label
    return f"{name}@{meaning}"
