"""The frozen past evaluations from which groups learn, and the requests that chose them.

A set belongs to a study. Whoever adds or deletes one holds the lock on that study's row.
"""

from collections.abc import Collection, Sequence
from typing import Any

from sqlalchemy import Connection, exists, literal, select

from feasilab.service.store.database import insert
from feasilab.service.store.models import past_requests, past_sets, run_groups, studies
from feasilab.service.studies.specs import Group, Spec

_IS_OF_GROUP = (past_sets.c.study_id == run_groups.c.study_id) & (
    past_sets.c.digest == run_groups.c.past_digest
)


def save(
    connection: Connection, study_id: int | None, groups: Sequence[tuple[int, Group]], moment: Any
) -> None:
    """Store what these groups learn from, given each with its id."""
    sets = {g.spec.past["digest"]: g.frozen for _, g in groups if g.spec.past and g.frozen}
    for digest, frozen in sets.items():
        add = insert(connection, past_sets).values(study_id=study_id, digest=digest, data=frozen)
        connection.execute(add.on_conflict_do_nothing())
    if asked := [{"group_id": k, "request": g.past_request} for k, g in groups if g.past_request]:
        note = insert(connection, past_requests).values(asked_at=moment)
        again = note.on_conflict_do_update(
            index_elements=["group_id", "request"], set_={"asked_at": moment}
        )
        connection.execute(again, asked)


def read(connection: Connection, group_id: int) -> bytes | None:
    query = select(past_sets.c.data).join(run_groups, _IS_OF_GROUP)
    return connection.scalar(query.where(run_groups.c.id == group_id))


def of_study(connection: Connection, study: str, digest: str) -> bytes | None:
    query = select(past_sets.c.data).join(studies).where(studies.c.name == study)
    return connection.scalar(query.where(past_sets.c.digest == digest))


def asked_before(connection: Connection, study: str, request: str) -> list[tuple[int, Spec]]:
    """The groups that were queued with these sources, each with its id. The latest comes last."""
    query = (
        select(*run_groups.c["id", "spec"])
        .select_from(past_requests.join(run_groups).join(studies))
        .where(studies.c.name == study, past_requests.c.request == request)
        .order_by(past_requests.c.asked_at, run_groups.c.id)
    )
    return [(row.id, Spec.loads(row.spec)) for row in connection.execute(query)]


def hand_on(connection: Connection, old_group: int, new_group: int) -> None:
    """The requests that led to one group now lead to the group that takes over its runs."""
    rows = select(literal(new_group), *past_requests.c["request", "asked_at"])
    rows = rows.where(past_requests.c.group_id == old_group)
    add = insert(connection, past_requests).from_select(["group_id", "request", "asked_at"], rows)
    connection.execute(add.on_conflict_do_nothing())


def drop_unused(connection: Connection, study_ids: Collection[int]) -> None:
    unused = past_sets.c.study_id.in_(study_ids), ~exists().where(_IS_OF_GROUP)
    connection.execute(past_sets.delete().where(*unused))
