"""Tables of single runs: a journalled run's best design, and the runs that have not finished."""

import json
from collections.abc import Mapping

from feasilab.service.analysis.data import Data, Row
from feasilab.service.analysis.journals import BINDING, Journal, constraint_rows
from feasilab.service.sheets import sheet
from feasilab.service.tables.table import Table
from feasilab.service.words import verdict


def design(journal: Journal) -> list[Table]:
    point = journal.run.point
    kinds = {
        "variable": point["variables"],
        "output": point.get("outputs", {}),
        "term": point["terms"],
    }
    values = [["objective", "", sheet.number(point["f"], 7)]] + [
        [name, kind, value if isinstance(value, str) else sheet.number(value, 7)]
        for kind, own in kinds.items()
        for name, value in own.items()
    ]
    note = f"Rounded. `feasilab show {journal.run.run_id}` has every digit."
    note = "It was learnt: this run found nothing better. " * journal.is_from_past + note
    tables = [Table(["name", "kind", "value"], values, f"The best design: {journal.title}", [note])]
    if rows := constraint_rows(journal):
        lines = [
            [
                row["name"],
                sheet.number(row["slack"]),
                verdict(row),
                _binding(row),
                sheet.percent(row["broken"]),
            ]
            for row in sorted(rows, key=_urgency)
        ]
        notes = [
            f"A constraint binds if its slack is under {BINDING:.0%} of its median size at the "
            "first ten points, learnt ones first. Broken: the share of the evaluations at "
            "which it has a value."
        ]
        if journal.failed.any():
            notes.append(
                f"{sheet.percent(journal.failed.mean())} of the evaluations failed, and a "
                "constraint that reads an output has no value there."
            )
        tables.append(
            Table(
                ["constraint", "slack", "holds", "binds", "broken"], lines, "Its constraints", notes
            )
        )
    return tables


def _binding(row: Row) -> str:
    if row.get("screened"):
        return "unknown"
    return "broken" if verdict(row) in ("no", "not finite") else "yes" if row["binds"] else "no"


def _urgency(row: Row) -> tuple[int, float]:
    return ("broken", "yes", "no").index(_binding(row)), -(row["broken"] or 0)


def unfinished(data: Data) -> Table:
    rows = []
    for row in data.unfinished:
        group = data.groups[row.group_id]
        rows.append(
            [
                *(group.problem, group.method, row.run_id, row.status),
                f"{row.evaluations:,} of {group.spec.budget:,}",
                sheet.number(row.best_f, 10),
                feasibility(row.violation),
                in_words(json.loads(row.point)["variables"]),
            ]
        )
    columns = [
        "problem",
        "method",
        "run",
        "status",
        "evaluations",
        "best so far",
        "feasible",
        "point",
    ]
    return Table(columns, rows, "Unfinished runs", ["These count in no statistic."])


def feasibility(violation: float | None) -> str:
    return (
        "yes" if violation == 0 else "no" if violation is None else f"no: violation {violation:.3g}"
    )


def in_words(variables: Mapping[str, float | str]) -> str:
    return ", ".join(
        f"{name}\xa0=\xa0{value if isinstance(value, str) else format(value, '.7g')}"
        for name, value in variables.items()
    )
