"""A result as exact rows for programs and as tables for people, and what both have in common."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from feasilab.problems.accuracy import DEFAULT_ACCURACY, short
from feasilab.service.analysis.data import Data, Row, Sample
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.formats import Format
from feasilab.service.tables.labels import label_from
from feasilab.service.tables.table import Table
from feasilab.service.words import counted

if TYPE_CHECKING:
    from pandas import DataFrame

FEWEST_DIGITS, MOST_DIGITS = 7, 15


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[str]
    rows: Sequence[Row]
    shown: Sequence[Table]
    warnings: Sequence[str]

    def tables(self, format: Format) -> Sequence[Table]:
        return [Table.of(self.rows, self.columns)] if Format(format).is_data else self.shown

    def frame(self) -> "DataFrame":
        import pandas as pd

        frame = pd.DataFrame(list(self.rows), columns=list(self.columns))
        # A column with no value at all would be of Python objects, and refuse arithmetic.
        frame = frame.astype({name: float for name in frame if frame[name].isna().all()})
        frame.attrs["warnings"] = list(self.warnings)
        return frame


def title_of(data: Data, title: str, samples: Sequence[Sample]) -> str:
    """With the number of runs and the budget, where all the samples share them."""
    facts = [f"{data.name}: {title}"]
    if len(sizes := {len(sample.runs) for sample in samples}) == 1:
        facts.append(f"{counted(sizes.pop(), 'run')} each")
    if len(budgets := {sample.budget for sample in samples}) == 1:
        facts.append(f"{'read at' if data.at else 'budget'} {budgets.pop():,} evaluations")
    return ", ".join(facts)


def label_for(data: Data, kind: str) -> str:
    return label_from(*data.studies, kind, *[f"at {data.at}"] * bool(data.at))


def by_problem(
    data: Data,
    title: str,
    lines: Sequence[tuple[Sample, Row]],
    notes: Iterable[str],
    kind: str | None = None,
) -> Table:
    """A table in sections, one a problem. Its label has its `kind`, by default its title."""
    samples = [sample for sample, _ in lines]
    leading = {"problem": lambda s: s.problem, "method": lambda s: s.groups[0].label}
    if data.view_rows is not None and len(data.studies) > 1:
        leading["study"] = lambda sample: sample.study
    if len({len(sample.runs) for sample in samples}) > 1:
        leading["runs"] = lambda sample: len(sample.runs)
    if len({sample.budget for sample in samples}) > 1:
        leading["budget"] = lambda sample: sample.budget
    own = list(dict.fromkeys(name for _, cells in lines for name in cells))
    rows = [
        [*(read(sample) for read in leading.values()), *(cells.get(name) for name in own)]
        for sample, cells in lines
    ]
    sections = {problem: _about(block[0]) for problem, block in data.by_problem.items()}
    keys = 2 + ("study" in leading)
    title, label = title_of(data, title, samples), label_for(data, kind or title)
    return Table([*leading, *own], rows, title, list(notes), keys, sections, label=label)


def _about(sample: Sample) -> str:
    known = sample.best_known
    facts = ["maximised"] * (sample.sign < 0)
    facts += ["no known optimum" if known is None else f"best known {known:.12g}"]
    if sample.objectives:
        facts = [f"{len(sample.objectives)} objectives"]
    if reference := sample.reference:
        facts += [f"reference {reference}" + " from the pooled fronts" * reference.is_pooled]
    age = sample.groups[0].problem_version.remark.strip(" ()")
    return ", ".join([age] * bool(age) + facts)


def number(value: float | None, digits: int = 3, best: bool = False) -> Figure | None:
    if value is None or not math.isfinite(value):
        return None
    return Figure(f"{value + 0.0:.{digits}g}", best, "*" if best else "")


def deviation(value: float | None) -> Figure | None:
    """To two digits, and 160 rather than 1.6e+02."""
    return None if value is None else number(float(f"{value:.2g}"), 6)


def count(value: float | None, best: bool = False) -> Figure | None:
    if value is None or not math.isfinite(value):
        return None
    return Figure(f"{value:.0f}" if value < 1e9 else f"{value:.3g}", best, "*" if best else "")


def percent(share: float | None) -> Figure | None:
    """Never 0% or 100% unless it is exactly that."""
    if share is None:
        return None
    whole = round(100 * share)
    return Figure(
        "<1%" if whole == 0 < share else ">99%" if share < 1 <= whole / 100 else f"{whole}%"
    )


def p_value(p: float | None) -> Figure | None:
    return None if p is None else Figure(f"{p:.3f}" if p >= 0.001 else f"{p:.1e}")


def digits_for(values: Iterable[float | None], tie: float, fewest: int = FEWEST_DIGITS) -> int:
    """The fewest significant digits that tell apart the values that are not tied."""
    ordered = sorted(value for value in values if value is not None)
    digits = fewest
    for low, high in pairwise(ordered):
        while (
            high - low > tie
            and digits < MOST_DIGITS
            and f"{low:.{digits}g}" == f"{high:.{digits}g}"
        ):
            digits += 1
    return digits


PROBES_NOTE = "probes: mean evaluations of the constraints alone, which the budget does not count."


def accuracy_in_words(data: Data) -> str:
    """The error that counts as success, such as 1e-4."""
    each = {sample.accuracy for sample in data.samples} or {DEFAULT_ACCURACY}
    return short(each.pop()) if len(each) == 1 else "each problem's accuracy"
