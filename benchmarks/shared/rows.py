"""Figures beside their targets, as a Markdown table."""

from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.shared.size import IS_TINY

NOT_MEASURED = "NOT MEASURED"
"""`python -m benchmarks` repeats, at its end, each line that has these words."""


class Row(NamedTuple):
    measure: str
    value: str
    target: str = ""
    met: bool | None = None


def not_measured(measure: str, why: Exception) -> Row:
    """For what this machine lacks: an earlier release, or the competitions' data."""
    return Row(measure, f"{NOT_MEASURED}: {' '.join(str(why).split())}")


def print_rows(rows: Iterable[Row]) -> None:
    for number, row in enumerate(rows):
        if number == 0:
            print("| Measure | Result | Target | |\n|---|---|---|---|")
        verdict = "" if IS_TINY or row.met is None else "met" if row.met else "MISSED"
        print(f"| {row.measure} | {row.value} | {row.target} | {verdict} |", flush=True)
