"""The choices that commands offer. This module is light enough for `--help`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

from feasilab.problems.errors import InputError, unknown
from feasilab.service.studies.options import option

ALPHA = 0.05
LARGEST_BUDGET = 2**63 - 1


Names = str | Sequence[str] | None
Rename = str | tuple[str, str]
"""OLD=NEW as it was typed, or the two names."""
Renames = Mapping[str, str] | Names


@dataclass(frozen=True)
class Selection:
    studies: tuple[str, ...]
    problems: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    renames: tuple[Rename, ...] = ()

    @classmethod
    def of(
        cls, study: Names, problems: Names = None, methods: Names = None, rename: Renames = None
    ) -> "Selection":
        return cls(as_tuple(study), as_tuple(problems), as_tuple(methods), _as_renames(rename))


def _as_renames(given: Renames) -> tuple[Rename, ...]:
    if isinstance(given, Mapping):
        if all(isinstance(name, str) for pair in given.items() for name in pair):
            return tuple(given.items())
    elif isinstance(given, str | Sequence | None) and all(isinstance(e, str) for e in given or ()):
        return as_tuple(given)
    raise InputError(f'rename takes names by their labels, as in {{"deb": "GA"}}, not {given!r}.')


def as_tuple(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))


class TableKind(StrEnum):
    summary = "summary"
    paper = "paper"
    cec = "cec"
    deb = "deb"
    ert = "ert"


Choice = TypeVar("Choice", bound=StrEnum)


def choose(choices: type[Choice], what: str, name: str) -> Choice:
    try:
        return choices(name)
    except ValueError:
        raise unknown(what, name, [each.value for each in choices]) from None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """Which table of results is meant. What is wrong whatever the study holds is refused here."""

    table: str = option(
        "summary",
        typed=TableKind,
        help="paper: mean ± deviation, with a column for each method. "
        "cec: the CEC 2006 report. deb: runs within 1 to 50% of the optimum. "
        "ert: expected evaluations to a target.",
    )
    baseline: str | None = option(None, help="Test every other method against this one.")
    at: int | None = option(
        None, help="Read the results after this many evaluations, from the curves."
    )
    target: float | None = option(
        None, help="The error to reach: 1e2 to 1e-8, in powers of ten. Accuracy scales these."
    )
    alpha: float = option(ALPHA, help="The tests' level of significance.")

    def __post_init__(self) -> None:
        check_terms(self.at, self.alpha)
        kind = self.kind
        if self.target is not None:
            check_target(self.target)
            if kind is not TableKind.ert:
                raise InputError(f"--target belongs to --table ert, not to --table {kind}.")
        if self.baseline is not None and kind not in (TableKind.summary, TableKind.paper):
            raise InputError(
                f"--baseline adds tests to the summary and to --table paper, not to --table {kind}."
            )
        if self.at is not None and kind is TableKind.cec:
            raise InputError(
                "--table cec has its own marks (5,000, 50,000, 500,000): leave out --at."
            )

    @property
    def kind(self) -> TableKind:
        kind = choose(TableKind, "table", self.table)
        return TableKind.ert if kind is TableKind.summary and self.target is not None else kind


def check_terms(at: int | None, alpha: float) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"--alpha must lie between 0 and 1, not {alpha}.")
    if at is not None and not is_count(at):
        raise InputError(f"--at must be a whole number of evaluations, at least 1, not {at}.")


def check_target(target: float) -> None:
    if not 0 < target < math.inf:
        raise InputError(f"--target must be a positive error, such as 1e-4, not {target:g}.")


def is_count(number: float) -> bool:
    return not isinstance(number, bool) and 1 <= number <= LARGEST_BUDGET and number == int(number)
