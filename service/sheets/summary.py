"""The summary table, alone or with tests against a baseline."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from feasilab.service.analysis import moments, order
from feasilab.service.analysis.data import Data, Row, Sample, has_probes
from feasilab.service.analysis.summary import TEST_COLUMNS, summary_rows, tested_rows
from feasilab.service.sheets import sheet
from feasilab.service.sheets.learning import learning_notes
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.store.analysis import DIGESTS, SUMMARY_COLUMNS
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.table import Table
from feasilab.service.tables.terminal import fits
from feasilab.service.words import listing

if TYPE_CHECKING:
    from feasilab.service.analysis.contest import Contest

_OBJECTIVES = ("best", "median", "mean", "worst")
BEST_NOTE = (
    "* The best median run on a problem, or one that ties with it. Infeasible runs count "
    "there, as the "
    "worst; the statistics of the objective cover feasible runs only."
)


def summary(data: Data) -> Sheet:
    rows = summary_rows(data)
    probes = has_probes(data)
    notes = [BEST_NOTE] * any(len(block) > 1 for block in data.by_problem.values())
    notes += ["feas, succ: feasible and successful runs. SP: success performance, in evaluations."]
    notes += [sheet.PROBES_NOTE] * probes + learning_notes(data) + _noise_notes(data)
    blocks = list(_blocks(data, rows))

    def table(precise: tuple[str, ...]) -> Table:
        lines = []
        for block in blocks:
            needed = max(
                sheet.digits_for((row[name] for _, row, _ in block), block[0][0].tie)
                for name in precise
            )
            digits = {
                name: needed if name in precise else sheet.FEWEST_DIGITS for name in _OBJECTIVES
            }
            for sample, row, best in block:
                cells = {
                    **_probes(sample, probes),
                    "feas": sheet.percent(row["feasible_rate"]),
                    "succ": sheet.percent(row["success_rate"]),
                    **{
                        name: sheet.number(row[name], digits[name], best and name == "median")
                        for name in _OBJECTIVES
                    },
                    "std": sheet.deviation(row["std"]),
                    "SP": sheet.count(row["success_performance"]),
                }
                lines.append((sample, cells))
        return sheet.by_problem(data, "summary", lines, notes)

    # Where room is short, the median alone keeps all the digits that tell methods apart.
    shown = table(_OBJECTIVES)
    shown = shown if fits(shown) else table(("median",))
    return Sheet([*SUMMARY_COLUMNS, *DIGESTS], rows, [shown], data.warnings)


def against_baseline(contest: "Contest") -> Sheet:
    data = contest.data
    rows = tested_rows(contest)
    probes = has_probes(data)
    lines = []
    for block in _blocks(data, rows):
        digits = sheet.digits_for((row["median"] for _, row, _ in block), block[0][0].tie)
        for sample, row, best in block:
            cells = {
                **_probes(sample, probes),
                "feas": sheet.percent(row["feasible_rate"]),
                "succ": sheet.percent(row["success_rate"]),
                "median": sheet.number(row["median"], digits, best),
                "std": sheet.deviation(row["std"]),
                "p (Holm)": sheet.p_value(row["p_holm"]),
                "A12": None if row["a12"] is None else Figure(f"{row['a12']:.2f}"),
                "outcome": "baseline" if sample.method == contest.baseline else row["outcome"],
            }
            lines.append((sample, cells))
    notes = [BEST_NOTE, tests_note(contest), *[sheet.PROBES_NOTE] * probes, *learning_notes(data)]
    notes += _noise_notes(data)
    totals = Table(
        ["method", "wins", "ties", "losses"],
        [[method, *map(len, record.values())] for method, record in contest.records.items()],
        f"Problems won, tied and lost against {contest.baseline}",
    )
    shown = [sheet.by_problem(data, "summary", lines, notes), totals]
    return Sheet([*SUMMARY_COLUMNS, *TEST_COLUMNS, *DIGESTS], rows, shown, data.warnings)


def tests_note(contest: "Contest") -> str:
    return (
        f"Two-sided rank-sum tests against {contest.baseline}, with Holm's correction on each "
        f"problem, at α = {contest.alpha:g}. A12 is the chance that a run beats one of the "
        "baseline's, with half for a tie."
    )


def _noise_notes(data: Data) -> list[str]:
    errors = {
        problem: np.nanmedian(np.concatenate([each.runs["f_error"] for each in block]))
        for problem, block in data.by_problem.items()
        if any(each.is_noisy for each in block)
    }
    typical = listing(f"{error:.2g} on {problem}" for problem, error in errors.items())
    return [
        "Under noise, a run's value is the mean of fresh evaluations, and it is feasible only if "
        f"they show that. The typical standard error is {typical}."
    ] * bool(errors)


def _blocks(data: Data, rows: list[Row]) -> Iterator[list[tuple[Sample, Row, bool]]]:
    """For each problem its samples, each with its row and whether it is the best."""
    row_of = {id(sample): row for sample, row in zip(data.samples, rows, strict=True)}
    for block in data.by_problem.values():
        bests = order.best_of(block)
        yield [(each, row_of[id(each)], best) for each, best in zip(block, bests, strict=True)]


def _probes(sample: Sample, shown: bool) -> Row:
    if not shown:
        return {}
    return {"probes": sheet.count(moments.mean(sample.runs["constraint_evaluations"]))}
