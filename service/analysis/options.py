"""The choices that commands offer. This module is light enough for `--help`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

from feasilab.problems.errors import InputError, unknown

ALPHA = 0.05
TARGET = 1e-4
TRIALS = 200
MOST_CHILDREN = 1_000_000
OFFSPRING = 10
LARGEST_BUDGET = 2**63 - 1


Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Selection:
    studies: tuple[str, ...]
    problems: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()

    @classmethod
    def of(cls, study: Names, problems: Names = None, methods: Names = None) -> "Selection":
        return cls(as_tuple(study), as_tuple(problems), as_tuple(methods))


def as_tuple(names: Names) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))


class TableKind(StrEnum):
    summary = "summary"
    cec = "cec"
    deb = "deb"
    ert = "ert"


class PlotKind(StrEnum):
    convergence = "convergence"
    violation = "violation"
    feasible_ratio = "feasible-ratio"
    diversity = "diversity"
    ecdf = "ecdf"
    box = "box"
    critical_difference = "critical-difference"
    heatmap = "heatmap"
    sweep = "sweep"
    region = "region"
    progress = "progress"


class ExportFormat(StrEnum):
    csv = "csv"
    json = "json"
    parquet = "parquet"
    table = "table"
    markdown = "markdown"
    latex = "latex"


Choice = TypeVar("Choice", bound=StrEnum)


def choose(choices: type[Choice], what: str, name: str) -> Choice:
    try:
        return choices(name)
    except ValueError:
        raise unknown(what, name, [each.value for each in choices]) from None


def check_comparison(
    table: str, baseline: str | None, at: int | None, target: float | None, alpha: float
) -> TableKind:
    """Refuse what is wrong whatever the study holds, and return the table that is meant."""
    check_terms(at, alpha)
    kind = choose(TableKind, "table", table)
    if target is not None and kind not in (TableKind.summary, TableKind.ert):
        raise InputError(f"--target belongs to --table ert, not to --table {kind}.")
    kind = kind if target is None else TableKind.ert
    if baseline is not None and kind is not TableKind.summary:
        raise InputError(f"--baseline adds tests to the summary, not to --table {kind}.")
    if at is not None and kind is TableKind.cec:
        raise InputError("--table cec has its own marks (5,000, 50,000, 500,000): leave out --at.")
    if target is not None:
        check_target(target)
    return kind


def check_terms(at: int | None, alpha: float) -> None:
    if not 0 < alpha < 1:
        raise InputError(f"--alpha must lie between 0 and 1, not {alpha}.")
    if at is not None and not _is_count(at):
        raise InputError(f"--at must be a whole number of evaluations, at least 1, not {at}.")


def check_target(target: float) -> None:
    from feasilab.algorithms.result import ERROR_TARGETS

    if target not in ERROR_TARGETS:
        raise InputError(f"--target must be a power of ten from 1e2 to 1e-8, not {target:g}.")


_FINAL = (PlotKind.box, PlotKind.critical_difference, PlotKind.heatmap, PlotKind.sweep)
_BELONGS_TO = {
    "at": _FINAL,
    "target": (PlotKind.ecdf,),
    "alpha": (PlotKind.critical_difference,),
    "setting": (PlotKind.sweep,),
    "window": (PlotKind.region, PlotKind.progress),
    **dict.fromkeys(("sigma", "offspring", "trials"), (PlotKind.progress,)),
}


@dataclass(frozen=True)
class PlotOptions:
    kind: PlotKind
    at: int | None = None
    target: float | None = None
    alpha: float = ALPHA
    setting: str | None = None
    window: tuple[float, ...] | None = None
    """From and to in the first variable, then in the second."""
    sigma: float | None = None
    offspring: int = OFFSPRING
    trials: int = TRIALS

    def __post_init__(self) -> None:
        for name, kinds in _BELONGS_TO.items():
            if self.kind not in kinds and getattr(self, name) != getattr(PlotOptions, name):
                raise InputError(
                    f"--{name} belongs to --kind {' or '.join(kinds)}, not {self.kind}."
                )
        check_terms(self.at, self.alpha)
        if self.target is not None:
            check_target(self.target)
        if self.sigma is not None and not 0 < self.sigma < math.inf:
            raise InputError(f"--sigma must be a positive number, not {self.sigma}.")
        if self.offspring < 2 or not 0 < self.offspring * self.trials <= MOST_CHILDREN:
            raise InputError(
                "--offspring must be at least 2, --trials at least 1, and their product at most "
                f"{MOST_CHILDREN:,}."
            )


def read_window(given: str | Sequence[float] | None) -> tuple[float, ...] | None:
    """From "14..16,0..3", or from those four numbers."""
    if given is None:
        return None
    try:
        parts = given.replace("..", ",").split(",") if isinstance(given, str) else given
        left, right, bottom, top = map(float, parts)
        if left < right and bottom < top:
            return left, right, bottom, top
    except (TypeError, ValueError):
        pass
    raise InputError(f'--window takes a range of each variable, as in 14..16,0..3, not "{given}".')


@dataclass(frozen=True)
class ImportOptions:
    problem: str | None = None
    method: str | None = None
    budget: int | None = None
    """These three stand in for columns that the file lacks."""
    decimal: str | None = None
    encoding: str | None = None
    dry_run: bool = False

    def __post_init__(self) -> None:
        if self.budget is not None and not _is_count(self.budget):
            raise InputError(f"--budget must be a whole number, at least 1, not {self.budget}.")


def _is_count(number: float) -> bool:
    return not isinstance(number, bool) and 1 <= number <= LARGEST_BUDGET and number == int(number)
