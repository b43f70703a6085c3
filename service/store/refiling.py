"""Moves runs that were queued under an older revision to the group of the present one."""

import json
from dataclasses import replace
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, exists, select

from feasilab.service.store import groups, past_sets, publishing
from feasilab.service.store.models import evaluations, run_groups, runs, studies
from feasilab.service.studies.specs import Group, Spec
from feasilab.service.studies.versions.labels import MARK

_WAITING = runs.c.status.in_(("queued", "running"))
_HAS_JOURNAL = runs.c.progress.is_not(None) & exists().where(evaluations.c.run_id == runs.c.id)


def refile(connection: Connection, run_id: int, present: Group) -> None:
    """Move this run and the others of its group that have not ended. They keep their ids.

    Those that have a journal get a group of their own, which no `enqueue` adds to.
    """
    found = select(run_groups, studies.c.name).join(studies).join(runs).where(runs.c.id == run_id)
    old = connection.execute(found.with_for_update(of=studies, key_share=True)).first()
    if old is None or old.spec_key == present.spec.key:
        return
    waiting = (runs.c.group_id == old.id) & _WAITING
    moves = []
    resumed = present.spec.with_journal_of(Spec.loads(old.spec))
    for spec, chosen in ((present.spec, ~_HAS_JOURNAL), (resumed, _HAS_JOURNAL)):
        ids = connection.scalars(select(runs.c.id).where(waiting, chosen).with_for_update()).all()
        if ids and spec.key != old.spec_key:
            moves.append((spec, waiting & chosen, len(ids)))
    if sum(count for *_, count in moves) == old.size:
        # Nothing of the older revision will be left, so the present one may have its label.
        connection.execute(
            run_groups.update()
            .where(run_groups.c.id == old.id)
            .values(problem="", method=old.spec_key)
        )
    for spec, chosen, _ in moves:
        _move(connection, old, chosen, replace(present, spec=spec, label=MARK.sub("", old.method)))
    connection.execute(run_groups.delete().where(run_groups.c.id == old.id, run_groups.c.size == 0))
    publishing.note_doubt(connection, old.id)


def _move(connection: Connection, old: Row[Any], chosen: ColumnElement[bool], to: Group) -> None:
    """A run that the other group holds already, from a new `enqueue`, is dropped."""
    to = replace(to, captions=json.loads(old.captions or "null"))
    (new,) = groups.add(connection, old.name, [to], asked_at=old.last_queued_at)
    past_sets.hand_on(connection, old.id, new.group_id or 0)
    # A new `enqueue` puts a run in the group that screens, and there it stands for this one too.
    keys = {to.spec.key, replace(to.spec, unscreened=False).key}
    is_alike = (run_groups.c.study_id == old.study_id) & run_groups.c.spec_key.in_(keys)
    held = select(runs.c.seed).join(run_groups).where(is_alike).correlate(None)
    doubles = connection.execute(runs.delete().where(chosen, runs.c.seed.in_(held))).rowcount
    moved = connection.execute(
        runs.update().where(chosen).values(group_id=new.group_id, mlflow_run_id=None)
    ).rowcount
    groups.resize(connection, [(old.id, -doubles - moved), (new.group_id or 0, moved)])
    connection.execute(
        run_groups.delete().where(run_groups.c.id == new.group_id, run_groups.c.size == 0)
    )
