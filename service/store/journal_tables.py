"""A run's journal as people read it: a column for each variable, output and constraint."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, or_, select

from feasilab.service.store.analysis import ROWS_AT_ONCE, batches
from feasilab.service.store.models import best_so_far, evaluations, result_details, run_groups, runs
from feasilab.service.studies.specs import Spec

LEADING = ("evaluation", "f", "violation", "feasible", "seconds", "failure")
RUN_COLUMNS = ("study", "problem", "method", "budget", "seed", "run_id")


@dataclass(frozen=True)
class Journalled:
    """The names in a run's journal. A constraint's column holds g, or h."""

    run_id: int
    group_id: int
    seed: int
    spec: Spec
    point: dict[str, Any]
    """The best one, as `show` has it."""
    variables: list[str]
    outputs: list[str]
    constraints: list[str]

    @property
    def columns(self) -> list[str]:
        """A name that is taken already gets its kind added, as in "gain (constraint)"."""
        names = dict.fromkeys((*RUN_COLUMNS, *LEADING))
        kinds = {"variable": self.variables, "output": self.outputs, "constraint": self.constraints}
        for kind, own in kinds.items():
            for name in own:
                while name in names:
                    name += f" ({kind})"
                names[name] = None
        return list(names)[len(RUN_COLUMNS) :]


def journalled(
    connection: Connection, group_ids: Sequence[int], run_id: int | None = None
) -> list[Journalled]:
    """The runs of these groups that have evaluations in their journals, or just one of them."""
    point = func.coalesce(result_details.c.point, best_so_far.c.point)
    query = (
        select(*runs.c["id", "group_id", "seed"], run_groups.c.spec, point)
        .select_from(runs.join(run_groups).outerjoin(result_details).outerjoin(best_so_far))
        .where(
            runs.c.progress > 0,
            point.is_not(None),
            *([] if run_id is None else [runs.c.id == run_id]),
        )
        .order_by(runs.c.group_id, runs.c.seed)
    )
    rows = [
        row for batch in batches(connection, query, runs.c.group_id, group_ids) for row in batch
    ]
    return [_journalled(connection, *row) for row in rows]


def rows_of(connection: Connection, run: Journalled, every: int = 1) -> Iterator[list[list[Any]]]:
    """In batches, under `run.columns`."""
    query = (
        select(
            *evaluations.c[
                "number", "f", "violation", "seconds", "failure", "x", "outputs", "g", "h"
            ]
        )
        .join(runs)
        .where(evaluations.c.run_id == run.run_id, ~evaluations.c.probe)
        .where(or_(evaluations.c.number <= runs.c.progress, runs.c.status == "done"))
        .order_by(evaluations.c.number)
    )
    if every > 1:
        query = query.where(evaluations.c.number % every == 0)
    texts = [(run.variables.index(name), options) for name, options in run.spec.texts.items()]
    blank = [None] * len(run.constraints)
    for batch in connection.execute(query.execution_options(yield_per=ROWS_AT_ONCE)).partitions():
        rows = []
        for number, f, violation, seconds, failure, x, outputs, g, h in batch:
            point, printed = json.loads(x), json.loads(outputs or "{}")
            for j, options in texts:
                point[j] = options[round(point[j])]
            rules = json.loads(g) + json.loads(h) if g else blank
            own = [*point, *map(printed.get, run.outputs), *rules]
            rows.append([number, f, violation, violation == 0, seconds, failure, *own])
        yield rows


def _journalled(
    connection: Connection, run_id: int, group_id: int, seed: int, spec: str, text: str
) -> Journalled:
    point = json.loads(text)
    own = select(*evaluations.c["outputs", "g", "h"]).where(
        evaluations.c.run_id == run_id, ~evaluations.c.probe
    )
    row = connection.execute(own.where(evaluations.c.g.is_not(None)).limit(1)).first()
    outputs, g, h = (
        json.loads(each or "[]") for each in row or connection.execute(own.limit(1)).one()
    )
    names = [each["name"] for each in point["constraints"] if not each["weight"]]
    if len(names) != len(g) + len(h):
        names = [f"{kind}{j + 1}" for kind, each in (("g", g), ("h", h)) for j in range(len(each))]
    return Journalled(
        run_id, group_id, seed, Spec.loads(spec), point, [*point["variables"]], [*outputs], names
    )
