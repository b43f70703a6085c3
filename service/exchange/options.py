"""What `import` and `export` offer. This module is light enough for `--help`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import is_count
from feasilab.service.studies.options import flags_of, option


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


MAX_GIGABYTES = 2.0
"""What a pack may unpack to. Our own choice, which admits about 300,000 runs with their curves."""
_OF_A_MERGE = ("only", "max_size")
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
    only: str | None = option(None, help="One study of a database.", metavar="STUDY")
    max_size: float | None = option(
        None,
        help=f"The most that a pack may unpack to. By default {MAX_GIGABYTES:g}.",
        metavar="GB",
    )
    dry_run: bool = option(False, "--dry-run", help="Check, and add nothing.")

    def check_suits(self, file: str, is_table: bool) -> None:
        for name, flags in flags_of(type(self)).items():
            is_given = getattr(self, name) or (name == "seed" and self.seed == 0)
            if is_given and name != "dry_run" and (name in _OF_A_MERGE) == is_table:
                kind = "no pack or database" if is_table else "merged as it is"
                raise InputError(f"{file} is {kind}, so leave out {flags[0]}.")

    def __post_init__(self) -> None:
        if self.max_size is not None and not self.max_size > 0:
            raise InputError(f"--max-size must be more than 0, not {self.max_size:g}.")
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
