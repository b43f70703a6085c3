"""The tables of `rank --score`: one row for each method, or one for each problem and method."""

from collections.abc import Sequence

from feasilab.problems import SUITES
from feasilab.problems.catalogue import get_built_in
from feasilab.service.analysis.data import Data, Row
from feasilab.service.analysis.scores.standings import (
    COLUMNS,
    DECIMALS,
    PARTS,
    PROBLEM_COLUMNS,
    PUBLISHED_DIGITS,
    Standings,
)
from feasilab.service.sheets import sheet
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, listing


def scores(data: Data, every: Sequence[Standings]) -> Sheet:
    shown = []
    for each in every:
        lines = [
            {"method": _name(row), "place": row["place"], **_points(each, row, row["place"] == 1)}
            | {"feas": sheet.percent(row["feasible_rate"])}
            for row in each.rows
        ]
        held, whole = len(each.figures), len(SUITES[each.suite])
        extent = counted(whole, "problem") if held == whole else f"{held} of its {whole} problems"
        title = f"{data.name}: the score of {each.suite}, over {extent}"
        cells, label = [[*r.values()] for r in lines], sheet.label_for(data, f"score {each.suite}")
        shown.append(Table([*lines[0]], cells, title, _notes(each), label=label))
    return Sheet(COLUMNS, [row for each in every for row in each.rows], shown, data.warnings)


def scores_by_problem(data: Data, every: Sequence[Standings]) -> Sheet:
    rows, shown = [], []
    for each in every:
        own = each.problem_rows()
        lines = [
            {"problem": row["problem"], "method": _name(row)}
            | {name: sheet.number(row[name], 8) for name in ("best", "mean", "median")}
            | {"mean violation": sheet.number(row["mean_violation"])}
            | {"feas": sheet.percent(row["feasible_rate"]), "score": _points(each, row)["score"]}
            for row in own
        ]
        title = f"{data.name}: the score of {each.suite}, problem by problem"
        notes = ["Best and median are objectives of single runs, and the mean is of all runs."]
        if each.is_of_fronts:
            notes = [
                "These are the competition's hypervolumes, of which more is better. Its scale "
                "moves with each front, so a better front can score less. `compare` has a fixed "
                "reference."
            ]
        cells = [[*line.values()] for line in lines]
        sections = {
            name: counted(get_built_in(name).dimension, "variable") for name in each.figures
        }
        label = sheet.label_for(data, f"score {each.suite} by problem")
        shown.append(Table([*lines[0]], cells, title, notes, 2, sections, label=label))
        rows += own
    return Sheet(PROBLEM_COLUMNS, rows, shown, data.warnings)


def written(standings: Standings, score: float) -> str:
    return f"{score:.{DECIMALS if standings.is_weighted else 0}f}"


def _name(row: Row) -> str:
    return row["method"] + " (published)" * row["published"]


def _points(standings: Standings, row: Row, first: bool = False) -> dict[str, Figure]:
    best = first and len(standings.rows) > 1
    parts = [name for name in PARTS if row[name] is not None]
    return {
        "score": Figure(written(standings, row["score"]), best, "*" if best else ""),
        **{name.replace("_", " "): Figure(written(standings, row[name])) for name in parts},
    }


def _notes(standings: Standings) -> list[str]:
    if standings.is_of_fronts:
        shares = "the mean" if standings.entrants else "0.5 best + 0.3 mean + 0.2 median"
        notes = [
            f"Lower is better: {shares} of the competition's hypervolume, scaled on each problem "
            "from 0 for the first method in this table to 1 for the last. Problems weigh 1 to 6 by "
            "size."
        ]
    elif standings.is_weighted:
        notes = [
            "Lower is better: 0.5 best + 0.3 mean + 0.2 median. On each problem these are scaled "
            "from 0 to 1 over the methods in this table, and problems weigh 1 to 5 by size."
        ]
    else:
        notes = ["Lower is better: the sum of the ranks by means and by the median run."]
    if len(standings.rows) == 1:
        notes.append("A method with no rival always has the best score.")
    if standings.entrants and standings.is_of_fronts:
        notes.append(
            "The baselines' means are from Kumar et al. (2021). `rank --score --no-entrants` "
            "counts the best and the median run too, as the competition does."
        )
    elif standings.entrants and standings.is_weighted:
        leaders = standings.of_entrants_alone().rows[:3]
        alone = listing(f"{row['method']} {written(standings, row['score'])}" for row in leaders)
        notes.append(
            "Published results are those that the organisers (Kumar et al.) released. Scaled among "
            f"the {len(standings.entrants)} entrants alone, the first are {alone}."
        )
        if "rc28" in standings.figures:
            notes.append("Some entrants did not round rc28's integer, and lead there for that.")
    elif standings.entrants:
        notes.append(
            "CL-SRDE's results are from Stanovov and Semenkin (2024). They have "
            f"{PUBLISHED_DIGITS} digits, so all are compared to as many."
        )
    if standings.left_out:
        notes.append(
            f"We lack the published violations on {listing(standings.left_out)}. "
            "`rank --score --no-entrants` counts those too."
        )
    if standings.imported:
        notes.append("An imported violation is taken to be the mean over all constraints.")
    return notes
