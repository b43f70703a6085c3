"""What `import` and `export` offer. This module is light enough for `--help`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import is_count
from feasilab.service.studies.options import option


class ExportFormat(StrEnum):
    csv = "csv"
    json = "json"
    parquet = "parquet"
    table = "table"
    markdown = "markdown"
    latex = "latex"


def read_columns(given: Mapping[str, str] | Iterable[str] | str | None) -> dict[str, str]:
    """From a dict, or from texts such as "best_f=value"."""
    if isinstance(given, Mapping):
        return {str(name): str(heading).strip() for name, heading in given.items()}
    columns: dict[str, str] = {}
    for text in [given] if isinstance(given, str) else given or ():
        # A heading may have a comma in it too.
        for pair in re.split(r",\s*(?=\w+=)", text):
            name, _, heading = (part.strip() for part in pair.partition("="))
            if not (name and heading):
                raise InputError(f'--column takes OURS=THEIRS, as in best_f=value, not "{pair}".')
            if columns.setdefault(name.lower(), heading) != heading:
                raise InputError(f"--column names two headings for {name}.")
    return columns


_LACKING = "If the file has no such column."


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    problem: str | None = option(None, "--problem", "-p", help=_LACKING)
    method: str | None = option(None, "--method", "-m", help=_LACKING)
    budget: int | None = option(None, help=_LACKING)
    seed: int | None = option(None, help="The first run's, if the file has no seeds. By default 1.")
    columns: Mapping[str, str] | None = option(
        None,
        "--column",
        help="The file's heading for one of our columns, as in best_f=value.",
        metavar="OURS=THEIRS",
        typed=list[str] | None,
        read=read_columns,
    )
    assume_feasible: bool = option(
        False, "--assume-feasible", help="Every row is feasible, though the file does not say so."
    )
    sheet: str | None = option(None, help="Which sheet of a workbook, if several hold results.")
    decimal: str | None = option(None, help='"." or ",", if the numbers do not show which.')
    encoding: str | None = option(None, help="A code page such as cp1250. Unicode is detected.")
    dry_run: bool = option(False, "--dry-run", help="Check, and add nothing.")

    def __post_init__(self) -> None:
        if self.budget is not None and not is_count(self.budget):
            raise InputError(f"--budget must be a whole number, at least 1, not {self.budget}.")
        if self.seed is not None and not is_count(self.seed + 1):
            raise InputError(f"--seed must be a whole number from 0, not {self.seed}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f'--decimal is "." or ",", not "{self.decimal}".')
        if self.encoding is not None:
            try:
                " ".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f'--encoding: unknown encoding "{self.encoding}". Name one such as cp1250.'
                ) from None
