"""What the journal of each problem's best run shows."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from feasilab.problems.feasibility_order import sort_key
from feasilab.service.analysis.data import Array, Data, Row
from feasilab.service.analysis.selection import StoredGroup
from feasilab.service.store import journal_tables
from feasilab.service.store.journal_tables import LEADING, Journalled

MOST_ROWS = 5_000
BINDING = 0.02
"""A constraint binds if its slack is below this share of its median size at the first points."""


@dataclass(frozen=True)
class Journal:
    run: Journalled
    group: StoredGroup
    status: str
    every: int
    """A long journal is thinned to each such row."""
    numbers: Array
    f: Array
    feasible: Array
    failed: Array
    variables: dict[str, Array]
    constraints: Array

    @property
    def title(self) -> str:
        state = "" if self.status == "done" else f", unfinished: {self.status}"
        return f"{self.group.problem}, run {self.run.run_id} of {self.group.method}{state}"

    @property
    def sign(self) -> float:
        return -1.0 if self.group.row.maximize else 1.0


def best_journals(data: Data) -> list[Journal]:
    """For each problem, that of the journalled run with the best point, finished or not."""
    reached: dict[int, tuple[Any, ...]] = {
        row.run_id: (row.violation, row.best_f, row.evaluations, row.status)
        for row in data.unfinished
    }
    with data.database.read() as connection:
        runs = journal_tables.journalled(connection, list(data.groups))
        for sample in data.samples if runs else ():
            for run_id, *rest in sample.runs[
                ["run_id", "violation", "best_f", "evaluations"]
            ].tolist():
                reached[run_id] = (*rest, "done")

        def rank(run: Journalled) -> tuple[float, float]:
            violation, f = reached[run.run_id][:2]
            return sort_key(violation, f and (-f if data.groups[run.group_id].row.maximize else f))

        best: dict[str, Journalled] = {}
        for run in sorted((run for run in runs if run.run_id in reached), key=rank):
            best.setdefault(data.groups[run.group_id].problem, run)
        found = []
        for run in best.values():
            _, _, count, status = reached[run.run_id]
            every = max(math.ceil(count / MOST_ROWS), 1)
            columns = list(
                zip(
                    *chain.from_iterable(journal_tables.rows_of(connection, run, every)),
                    strict=True,
                )
            )
            own, first_rule = columns[len(LEADING) :], len(run.variables) + len(run.outputs)
            journal = Journal(
                *(run, data.groups[run.group_id], status, every),
                numbers=np.array(columns[0]),
                f=np.array(columns[1], float),
                feasible=np.array(columns[3]),
                failed=np.isnan(np.array(columns[2], float)),
                variables=dict(zip(run.variables, map(np.array, own), strict=False)),
                constraints=np.array(own[first_rule:], float).reshape(-1, len(columns[0])),
            )
            found.append(journal)
    return found


def constraint_rows(journal: Journal) -> list[Row]:
    """Each hard constraint at the best point, and the share of sound evaluations that broke it."""
    described = [each for each in journal.run.point["constraints"] if not each["weight"]]
    rows = []
    for each, values in zip(described, journal.constraints[:, ~journal.failed], strict=False):
        is_equality, slack = each["kind"] == "equality", each["slack"]
        broken = np.abs(values) > (each.get("tolerance") or 0) if is_equality else values > 0
        early = np.abs(values[:10])
        usual = np.nanmedian(early) if np.isfinite(early).any() else 0
        binds = slack is not None and (is_equality or 0 <= slack <= BINDING * usual)
        rows.append(
            {**each, "binds": bool(binds), "broken": float(broken.mean()) if len(values) else None}
        )
    return rows
