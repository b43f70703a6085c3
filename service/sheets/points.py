"""A described point's constraints as a table: each value beside its limit."""

from collections.abc import Iterator, Mapping
from typing import Any

from feasilab.service.tables.amounts import chance, figure
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, verdict


def how_it_is_known(point: Mapping[str, Any]) -> Iterator[str]:
    if doubt := point.get("doubt"):
        yield f"The point below is the best so far. {doubt}"
    if draws := point.get("draws"):
        yield (
            f"The model is noisy, so the values are means of {counted(draws, 'evaluation')}, and "
            "an error is a standard error. A slack must exceed its width to be shown at 95%."
        )
    if sampled := point.get("sampled"):
        yield f"The chance that a constraint is broken under the scatter is by {sampled}."


def constraint_table(point: Mapping[str, Any], digits: int, of_slack: int = 3) -> Table:
    """Of a point that `with_limits` has added to. A Python problem's have only their slack."""
    rows = point["constraints"]
    lines = [_line(row, digits, of_slack) for row in rows]
    if all(row.get("rule") == row["name"] for row in rows):
        lines = [line | {"rule": None} for line in lines]
    return Table.filled(lines, "Constraints")


def _line(row: Mapping[str, Any], digits: int, of_slack: int) -> dict[str, Any]:
    def rounded(name: str, digits: int) -> Figure | None:
        return None if row.get(name) is None else Figure(figure(row[name], digits))

    broken = row.get("probability_broken")
    return {
        # Each link of a named chain has its rule in its name, and the next column has that too.
        "name": row["name"].removesuffix(f": {row.get('rule')}"),
        "rule": row.get("rule"),
        "kind": None if "rule" in row else row["kind"],
        "value": rounded("reached", digits),
        "limit": rounded("limit", digits),
        "unit": row.get("unit"),
        "slack": rounded("slack", of_slack),
        "error": rounded("error", 2),
        "tolerance": rounded("tolerance", 3) if row.get("tolerance") else None,
        "width": rounded("width", 2),
        "weight": rounded("weight", digits),
        "chance broken": None if broken is None else Figure(chance(broken)),
        "holds": verdict(row),
    }
