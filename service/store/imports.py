"""Stores runs that were made elsewhere."""

import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select

from feasilab.service.store import groups as group_store
from feasilab.service.store import results as result_store
from feasilab.service.store.groups import Placed
from feasilab.service.store.models import result_details, results, run_groups, runs, studies
from feasilab.service.store.rows import ResultRows
from feasilab.service.studies.specs import Group, Spec


class Conflict(Exception):
    """The study holds another result for this run of this group. Both are indices."""

    def __init__(self, group: int, run: int) -> None:
        self.group, self.run = group, run


def problems(connection: Connection, study: str) -> dict[str, tuple[Row[Any], int | None]]:
    """By each problem's label: one of its groups, and its dimension if a stored point shows it."""
    point = (
        select(result_details.c.best_x)
        .join_from(runs, result_details)
        .where(runs.c.group_id == run_groups.c.id)
        .limit(1)
        .scalar_subquery()
    )
    query = select(run_groups, point.label("x")).join(studies).where(studies.c.name == study)
    found = {}
    for row in connection.execute(query):
        if row.x or row.problem not in found:
            found[row.problem] = row, len(json.loads(row.x)) if row.x else None
    return found


def imported_methods(connection: Connection, study: str) -> set[str]:
    query = select(run_groups.c.spec).join(studies)
    specs = connection.scalars(query.where(studies.c.name == study, run_groups.c.imported))
    return {Spec.loads(spec).method for spec in specs}


def add(
    connection: Connection,
    study: str,
    groups: Sequence[Group],
    records: Sequence[Sequence[ResultRows]],
    dry_run: bool = False,
) -> list[Placed]:
    """Add finished runs, given a record for each seed. One that is held already is passed over."""
    if dry_run:
        placed = group_store.place(connection, study, groups)
    else:
        placed = group_store.add(connection, study, groups, status="done")
    for i, (group, own, spot) in enumerate(zip(groups, records, placed, strict=True)):
        query = select(runs.c.id, runs.c.seed, results).outerjoin_from(runs, results)
        rows = connection.execute(query.where(runs.c.group_id == spot.group_id)).mappings()
        held = {row["seed"]: row for row in rows}
        new, finished = set(spot.new_seeds), []
        for j, (seed, record) in enumerate(zip(group.seeds, own, strict=True)):
            if seed not in new and any(held[seed][k] != v for k, v in record.summary.items()):
                raise Conflict(i, j)
            if seed in new and not dry_run:
                finished.append((held[seed]["id"], spot.group_id or 0, record))
        result_store.save(connection, finished)
    return placed
