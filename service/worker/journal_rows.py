"""A journal's entry as a row of `evaluations`, and back.

In format 1 the column `floats` holds little-endian doubles: the numbers of inequalities and of
equalities, and then f, x, g, h and the outputs. The other columns repeat those values for people.
In format 2, which only a program's rows have, those doubles follow a JSON list of the outputs'
units and a NUL.
"""

import json
from typing import Any

import numpy as np

from feasilab.algorithms.evaluation.journal import Kind
from feasilab.algorithms.evaluation.judge import Judge
from feasilab.algorithms.evaluation.replay import Entry
from feasilab.problems import Problem
from feasilab.problems.evaluators.base import Evaluation
from feasilab.service.passwords import storable
from feasilab.service.store.rows import JournalRow
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.specs import NewerFormat
from feasilab.service.worker.result_rows import finite

FORMAT = 2
_FLOAT = np.dtype("<f8")


def row_of(entry: Entry, kind: Kind, problem: Problem, judge: Judge) -> dict[str, Any]:
    x, found = entry.x, entry.evaluation
    head = (len(found.g), len(found.h), found.f)
    floats = np.concatenate((head, x, found.g, found.h, found.outputs), dtype=_FLOAT)
    units = json.dumps(found.units).encode() + b"\0" if found.units else b""
    row: dict[str, Any] = dict.fromkeys(("x", "f", "violation", "g", "h", "outputs"))
    row |= JournalRow(
        format=2 if units else 1,
        probe=kind == "probe",
        number=entry.number,
        floats=units + floats.tobytes(),
        failure=found.failure and storable(found.failure),
        seconds=entry.seconds,
        waited=entry.waited,
    )._asdict()
    if kind == "probe":  # no view shows a probe
        return row
    row["x"] = to_json(x.tolist())
    if len(found.outputs):
        outputs = zip(problem.evaluator.outputs, found.outputs.tolist(), strict=True)
        row["outputs"] = to_json({name: finite(value) for name, value in outputs})
    if not found.failure:
        row["f"], row["violation"] = finite(found.f), finite(judge.violation(x, found))
        row["g"] = to_json([*map(finite, found.g.tolist())])
        row["h"] = to_json([*map(finite, found.h.tolist())])
    return row


def doubles_of(version: int, floats: bytes) -> tuple[bytes, bytes]:
    """A row's units as JSON, which is empty if they are not known, and its doubles."""
    if version > FORMAT:
        raise NewerFormat(f"a run's journal in format {version}")
    units, _, doubles = floats.partition(b"\0") if version == 2 else (b"", b"", floats)
    return units, doubles


def entry_of(row: JournalRow, dimension: int) -> Entry:
    units, doubles = doubles_of(row.format, row.floats)
    floats = np.frombuffer(doubles, _FLOAT)
    g_start = 3 + dimension
    h_start = g_start + int(floats[0])
    outputs_start = h_start + int(floats[1])
    evaluation = Evaluation(
        f=floats[2],
        g=floats[g_start:h_start],
        h=floats[h_start:outputs_start],
        outputs=floats[outputs_start:],
        failure=row.failure,
        units=tuple(json.loads(units or "[]")),
    )
    return Entry(
        number=row.number,
        x=floats[3:g_start],
        evaluation=evaluation,
        seconds=row.seconds,
        waited=row.seconds_waited,
    )
