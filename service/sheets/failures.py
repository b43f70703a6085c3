"""The table of failed evaluations, by problem and reason."""

from collections.abc import Mapping

from feasilab.service.store.failures import Failures
from feasilab.service.tables.table import Table

MOST_REASONS = 10


def failure_table(found: Mapping[str, Failures]) -> Table:
    rows = [
        [problem, count, text, run_id]
        for problem, own in found.items()
        for count, text, run_id in own.reasons(MOST_REASONS)
    ]
    sections = {problem: own.summary for problem, own in found.items()}
    note = (
        "A failed point counts as the worst, so the search avoids such points, good or not. "
        "Reasons that differ only in their numbers stand as one."
    )
    columns = ["problem", "evaluations", "reason", "as in run"]
    return Table(columns, rows, "Failed evaluations", [note], sections=sections)
