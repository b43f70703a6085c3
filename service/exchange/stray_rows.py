"""Rows that are no runs: units below the header, and totals, means and remarks among the rest."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from feasilab.problems.past.cells import ENDINGS, MISSING
from feasilab.service.exchange.columns import NUMERIC
from feasilab.service.exchange.csv_numbers import is_number
from feasilab.service.exchange.rows import Line, Rows
from feasilab.service.words import counted, listing

_NAMING = ("problem", "method", "seed")
_TOTALS = (
    "(?:grand |sub-?)?totals?|sum|summary|overall|mean|average|avg|median|std ?dev|stdev|std|sd"
    "|standard deviation|variance|min|minimum|max|maximum|best|worst|count|all"
    "|summe|gesamt|ergebnis|gesamtergebnis|mittelwert|moyenne|somme|media|promedio|totale|suma"
)
_TOTAL = re.compile(rf"(?:{_TOTALS})\W*(?:\(.*\))?|Σ|\d\d%", re.IGNORECASE)
# As a spreadsheet names its subtotals: "g06 Total", or "Mean of g06".
_SUBTOTAL = re.compile(rf".+ (?:{_TOTALS})\W*|(?:{_TOTALS})\W* .+", re.IGNORECASE)


def without_strays(rows: Rows, warnings: list[str]) -> Rows:
    naming = [name for name in _NAMING if name in rows.header.cells]
    numeric = [line for line in rows.lines if _has_figures(line)]
    names = {line.cells.get(name) for line in numeric for name in naming} - MISSING
    kept: list[Line] = []
    skipped: dict[str, list[str]] = {}
    for line in rows.lines:
        # A failed run has no figures either, but it has a status, or shares a name with others.
        is_run = names & {line.cells.get(name) for name in naming} or _has_a_state(line)
        is_last = bool(numeric) and line.number > numeric[-1].number
        if _is_total(line, naming):
            skipped.setdefault("totals", []).append(str(line.number))
        elif not kept and not is_run and _is_units(line, naming):
            skipped.setdefault("units", []).append(str(line.number))
        elif is_last and not is_run and sum(map(bool, line.whole)) == 1 and not _has_figures(line):
            skipped.setdefault("remarks", []).append(str(line.number))
        else:
            kept.append(line)
    return _only(kept, "a run", rows, skipped, warnings)


def only_evaluations(
    rows: Rows, numeric: Sequence[str], naming: Sequence[str], warnings: list[str]
) -> Rows:
    """For a table of settings and values. A row with a figure under `naming` is never a stray."""

    def has_figures(line: Line, names: Sequence[str]) -> bool:
        return any(is_number(line.cells.get(name, "")) for name in names)

    figures = [*naming, *numeric]
    last = next((line.number for line in reversed(rows.lines) if has_figures(line, figures)), 0)
    texts = [name for name in rows.header.cells if name not in figures]
    kept: list[Line] = []
    skipped: dict[str, list[str]] = {}
    for line in rows.lines:
        label = next(filter(None, line.whole))
        # A choice may be called "max", and a note may say "best so far".
        is_total = _is_label_of_totals(label) and label not in map(line.cells.get, texts)
        if is_total and not has_figures(line, naming):
            skipped.setdefault("totals", []).append(str(line.number))
        elif not kept and line.number < last and _holds_only_units(line, numeric, naming):
            skipped.setdefault("units", []).append(str(line.number))
        elif line.number > last > 0 and sum(map(bool, line.whole)) == 1:
            skipped.setdefault("remarks", []).append(str(line.number))
        else:
            kept.append(line)
    return _only(kept, "an evaluation", rows, skipped, warnings)


def _is_label_of_totals(text: str) -> bool:
    return not text[-1].isdigit() and bool(_TOTAL.fullmatch(text))


def _holds_only_units(line: Line, numeric: Sequence[str], naming: Sequence[str]) -> bool:
    """A unit begins with no digit, though a few may be "1" for none. "4.2 mm" is no unit."""
    cells = [line.cells.get(name, "") for name in numeric]
    units = [text for text in cells if text not in ("", "1")]
    if any(is_number(line.cells.get(name, "")) for name in naming) or ENDINGS.keys() & units:
        return False
    return len(units) > cells.count("1") and all(re.match(r"[^\d.,+=-]|1/|-$", u) for u in units)


def _only(
    kept: list[Line], what: str, rows: Rows, skipped: dict[str, list[str]], warnings: list[str]
) -> Rows:
    for kind, numbers in skipped.items():
        warnings.append(
            f"{rows.header.place} {listing(numbers)}: skipped {counted(len(numbers), 'row')} of "
            f"{kind}."
        )
    if not kept:
        raise rows.header.error(f"no row below the header is {what}.")
    return replace(rows, lines=kept)


def refuse_unnamed_total(lines: list[Line], values: list[float | None]) -> None:
    """Where no column names the runs, only its value gives away a last row of totals."""
    *others, last = (math.nan if value is None else value for value in values)
    if len(others) < 2 or math.isclose(min(others), max(others), rel_tol=1e-4):
        return
    totals = {"sum": sum(others), "mean": sum(others) / len(others)}
    for kind, total in totals.items():
        if last not in others and math.isclose(last, total, rel_tol=1e-9):
            raise lines[-1].error(
                f"best_f is the {kind} of the rows above. Delete the row if it is no run, or else "
                'add a column "seed".'
            )


def _has_figures(line: Line) -> bool:
    return any(is_number(line.cells.get(name, "")) for name in NUMERIC)


def _has_a_state(line: Line) -> bool:
    """A remark of one word would stand alone, in the first column."""
    is_said = any(line.cells.get(name, "").isalpha() for name in ("status", "feasible"))
    return is_said and (not line.whole[0] or any(map(is_number, line.whole)))


def _is_units(line: Line, naming: list[str]) -> bool:
    """A number may stand there too, as in "1" for no unit."""
    if not _has_figures(line):
        return True
    is_unnamed = all(re.fullmatch(r"\W*|\[.*\]|\(.*\)", line.cells.get(n, "")) for n in naming)
    return bool(naming) and is_unnamed and not is_number(line.cells.get("best_f", ""))


def _is_total(line: Line, naming: list[str]) -> bool:
    cells = {name: line.cells.get(name, "") for name in naming}
    is_named = all(text.lower() not in MISSING for text in cells.values())
    if is_named and is_number(cells.get("seed", "")):
        return False  # so a method may be called "best"
    labels = [*cells.values(), next(filter(None, line.whole))]
    if not is_named or "seed" in cells:
        return any(_TOTAL.fullmatch(text) or _SUBTOTAL.fullmatch(text) for text in labels)
    for name, text in cells.items():
        if _TOTAL.fullmatch(text):
            raise line.error(
                f'"{text}" could be a {name}, or a row of totals. Delete the row if it is no run, '
                'or else add a column "seed".'
            )
    return not cells and bool(_TOTAL.fullmatch(labels[0]))
