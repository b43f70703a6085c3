"""The summary table, alone or with tests against a baseline."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from feasilab.problems.fronts.indicators import MOST_FOR_EXACT
from feasilab.service.analysis import moments, order
from feasilab.service.analysis.data import Data, Row, Sample, has_probes
from feasilab.service.analysis.summary import FRONT_COLUMNS, TEST_COLUMNS, summary_rows, tested_rows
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
BY_HYPERVOLUME = (
    "With several objectives, the run with the higher hypervolume is the better. Runs with no "
    "feasible point follow, by violation."
)


def summary(data: Data) -> Sheet:
    """Problems with several objectives have a table of their own."""
    rows = summary_rows(data)
    one, several = _parts(data, rows)
    shown = [_of_objective(*one)] if one[1] or not rows else []
    shown += [_of_fronts(*several)] if several[1] else []
    return Sheet(_columns(data), rows, shown, data.warnings)


def _parts(data: Data, rows: list[Row]) -> Iterator[tuple[Data, list[Row]]]:
    """The samples with one objective and then those with several, each with their rows."""
    for has_several in (False, True):
        pairs = zip(data.samples, rows, strict=True)
        yield data.part(has_several), [r for s, r in pairs if bool(s.objectives) == has_several]


def _columns(data: Data, *more: str) -> list[str]:
    of_fronts = FRONT_COLUMNS if any(sample.objectives for sample in data.samples) else ()
    return [*SUMMARY_COLUMNS, *of_fronts, *more, *DIGESTS]


def _of_objective(data: Data, rows: list[Row]) -> Table:
    probes = has_probes(data)
    notes = [BEST_NOTE] * any(len(block) > 1 for block in data.by_problem.values())
    notes += ["feas, succ: feasible and successful runs. SP: success performance, in evaluations."]
    notes += [sheet.PROBES_NOTE] * probes + learning_notes(data) + noise_notes(data)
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
    return shown if fits(shown) else table(("median",))


def _of_fronts(data: Data, rows: list[Row], contest: "Contest | None" = None) -> Table:
    """With a contest, its tests take the place of the best and the worst run."""
    probes, has_igd = has_probes(data), any(row["igd_plus"] is not None for row in rows)
    lines = []
    for block in _blocks(data, rows):
        medians = [row["hypervolume"] for _, row, _ in block]
        digits = sheet.digits_for(medians, order.ROUNDING * max(each or 0 for each in medians))
        for sample, row, best in block:
            cells = {
                **_probes(sample, probes),
                "feas": sheet.percent(row["feasible_rate"]),
                "points": sheet.count(row["front_points"]),
                "best": sheet.number(row["hypervolume_best"], sheet.FEWEST_DIGITS),
                "median": sheet.number(row["hypervolume"], digits, best),
                "worst": sheet.number(row["hypervolume_worst"], sheet.FEWEST_DIGITS),
                "std": sheet.deviation(row["hypervolume_std"]),
                **({"IGD+": sheet.number(row["igd_plus"])} if has_igd else {}),
            }
            if contest:
                del cells["points"], cells["best"], cells["worst"]
                cells |= _test_cells(contest, sample, row)
            lines.append((sample, cells))
    notes = [
        "The hypervolume is what a run's front dominates, up to the reference: higher is better. "
        "A run with no feasible point has 0, and ranks last, by its violation."
    ]
    notes += ["* The best median run on a problem, or one that ties with it."] * any(
        len(block) > 1 for block in data.by_problem.values()
    )
    notes += [
        tests_note(contest)
        if contest
        else "feas: feasible runs. points: the median size of a front."
    ]
    notes += ["IGD+: the median distance from the true front. Lower is better."] * has_igd
    notes += [sheet.PROBES_NOTE] * probes + learning_notes(data)
    if any(len(sample.objectives or ()) > MOST_FOR_EXACT for sample in data.samples):
        notes.append(f"In more than {MOST_FOR_EXACT} objectives, the hypervolume is an estimate.")
    return sheet.by_problem(
        data, "hypervolume", lines, notes, "hypervolume tests" if contest else None
    )


def against_baseline(contest: "Contest") -> Sheet:
    data = contest.data
    rows = tested_rows(contest)
    one, several = _parts(data, rows)
    shown = [_tests_of_objective(*one, contest)] if one[1] or not rows else []
    shown += [_of_fronts(*several, contest)] if several[1] else []
    totals = Table(
        ["method", "wins", "ties", "losses"],
        [[method, *map(len, record.values())] for method, record in contest.records.items()],
        f"Problems won, tied and lost against {contest.baseline}",
        label=sheet.label_for(data, "wins"),
    )
    return Sheet(_columns(data, *TEST_COLUMNS), rows, [*shown, totals], data.warnings)


def _tests_of_objective(data: Data, rows: list[Row], contest: "Contest") -> Table:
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
                **_test_cells(contest, sample, row),
            }
            lines.append((sample, cells))
    notes = [BEST_NOTE, tests_note(contest), *[sheet.PROBES_NOTE] * probes, *learning_notes(data)]
    return sheet.by_problem(data, "summary", lines, notes + noise_notes(data), "tests")


def _test_cells(contest: "Contest", sample: Sample, row: Row) -> Row:
    return {
        "p (Holm)": sheet.p_value(row["p_holm"]),
        "A12": None if row["a12"] is None else Figure(f"{row['a12']:.2f}"),
        "outcome": "baseline" if sample.method == contest.baseline else row["outcome"],
    }


def tests_note(contest: "Contest") -> str:
    return (
        f"Two-sided rank-sum tests against {contest.baseline}, with Holm's correction on each "
        f"problem, at α = {contest.alpha:g}. A12 is the chance that a run beats one of the "
        "baseline's, with half for a tie."
    )


def noise_notes(data: Data) -> list[str]:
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
