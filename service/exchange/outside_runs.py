"""The runs of an outside solver, as its file gives them. Each line is checked by itself."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.problems.past.cells import MISSING
from feasilab.service.exchange import logs
from feasilab.service.exchange.columns import COUNTS, NUMERIC, Columns
from feasilab.service.exchange.csv_numbers import Numbers
from feasilab.service.exchange.exporting import CURVE_COLUMNS, RUN_COLUMNS
from feasilab.service.exchange.options import ImportOptions
from feasilab.service.exchange.optuna_trials import from_optuna, is_optunas
from feasilab.service.exchange.rows import Line, Rows, as_seen
from feasilab.service.exchange.stray_rows import refuse_unnamed_total, without_strays
from feasilab.service.exchange.table_files import read_table
from feasilab.service.words import counted, listing

# What `export` writes beside the columns above. It follows from them, or does not carry over.
_EXPORTED = {*RUN_COLUMNS, *CURVE_COLUMNS}
_NOT_DONE = ("queued", "running", "failed", "cancelled")
_TRUTH = {
    **dict.fromkeys(
        ("true", "yes", "y", "t", "1", "1.0", "1,0", "wahr", "vrai", "verdadero"), True
    ),
    **dict.fromkeys(("false", "no", "n", "f", "0", "0.0", "0,0", "falsch", "faux", "falso"), False),
}


@dataclass
class OutsideRun:
    line: Line
    problem: str
    method: str
    seed: int | None
    budget: int | None
    f: float | None
    violation: float | None
    """0 if and only if the run is feasible."""
    counts: dict[str, int | None]
    seconds: float | None
    x: list[float] | dict[str, float] | None
    """A log gives each variable by its name."""
    dimension: int | None
    doubt_of_sign: str | None = None
    """What speaks against the sign of its values."""
    curve: list[tuple[Any, ...]] = field(default_factory=list)
    """Rows of `curve_points`, if it was logged."""


@dataclass(frozen=True)
class OutsideFile:
    header: Line
    runs: list[list[OutsideRun]]
    """For each run, its result alone, or each of the evaluations that were logged."""
    is_log: bool
    unread: list[str]

    @property
    def tells_feasibility(self) -> bool:
        """If not, its runs are read as feasible, and somebody else must vouch for that."""
        return bool(self.header.cells.keys() & {"violation", "feasible"})


def read_runs(path: Path, options: ImportOptions, warnings: list[str]) -> OutsideFile:
    table = read_table(path, Columns(options.columns or {}), options.sheet, options.encoding)
    rows = without_strays(table, warnings)
    numbers = Numbers(rows, NUMERIC, options.decimal)
    if is_optunas(rows):
        rows = from_optuna(rows, numbers, warnings)
        if "method" not in rows.header.cells:
            options = replace(options, method=options.method or "optuna")
    _check_header(rows, options)
    rows = _without_ids(rows, options)
    done = [line for line in rows.lines if not _is_unfinished(line)]
    if left := len(rows.lines) - len(done):
        warnings.append(f"{path}: left out {counted(left, 'run')} with no result, by their status.")
    if not done:
        raise rows.header.error("no row below holds a finished run.")
    logged = logs.cut_into_runs(replace(rows, lines=done), numbers)
    variables = logs.point_columns(rows) if logged else {}
    runs = [
        [_run(line, numbers, options, rows.header, bool(logged), variables) for line in lines]
        for lines in logged or ([line] for line in done)
    ]
    if not logged and not rows.header.cells.keys() & {"problem", "method", "seed"}:
        refuse_unnamed_total(done, [run.f for (run,) in runs])
    read = {*_EXPORTED, *(rows.header.whole[i].lower() for i in variables.values())}
    if unread := [heading for heading in rows.ignored if heading.lower() not in read]:
        warnings.append(f"{path}: these columns are not read: {listing(unread)}.")
    return OutsideFile(rows.header, runs, bool(logged), unread)


def _check_header(rows: Rows, options: ImportOptions) -> None:
    has = rows.header.cells
    unread = f" Not understood: {listing(rows.ignored)}." if rows.ignored else ""
    for name in ("problem", "method"):
        if name not in has and getattr(options, name) is None:
            raise rows.header.error(
                f'there is no column "{name}". Give --{name}, or --column {name}=NAME.{unread}'
            )
    if "seed" in has and options.seed is not None:
        raise rows.header.error(f'the column "{has["seed"]}" has the seeds, so leave out --seed.')
    for name in has.keys() & {"violation", "feasible"} if options.assume_feasible else ():
        raise rows.header.error(
            f'the column "{has[name]}" says what is feasible, so leave out --assume-feasible.'
        )


def _without_ids(rows: Rows, options: ImportOptions) -> Rows:
    """One number, such as IOHprofiler's id of a function, yields to the user's name for it."""
    for name in ("problem", "method"):
        ids = {line.cells.get(name, "") for line in rows.lines}
        if getattr(options, name) is not None and len(ids) == 1 and ids.pop().isdigit():
            rows = replace(
                rows, lines=[replace(e, cells={**e.cells, name: ""}) for e in rows.lines]
            )
    return rows


def _is_unfinished(line: Line) -> bool:
    status, f = (line.cells.get(name, "").lower() for name in ("status", "best_f"))
    return status in _NOT_DONE and f in MISSING


def _run(
    line: Line,
    numbers: Numbers,
    options: ImportOptions,
    header: Line,
    is_logged: bool,
    variables: dict[str, int],
) -> OutsideRun:
    seed, budget = numbers.whole(line, "seed", 0), numbers.whole(line, "budget", 1)
    if "seed" in header.cells and seed is None:
        raise line.error("the seed is empty. A row must be one run, and no total or mean.")
    problem, method = (_name(line, name, options) for name in ("problem", "method"))
    if budget and options.budget not in (None, budget):
        raise line.error(f"the budget is {budget:,}, but --budget says {options.budget:,}.")
    f, is_told = numbers.real(line, "best_f"), header.cells.keys() & {"violation", "feasible"}
    violation = _violation(line, numbers) if is_told else 0.0
    if f is None or not math.isfinite(f):
        if is_logged:  # an evaluation that failed
            violation = None
        elif violation == 0:
            raise line.error(
                f'the run is feasible, but best_f is "{line.cells.get("best_f", "")}".'
            )
        f = None
    counts = {name: numbers.whole(line, name, logs.least_count(header)) for name in COUNTS}
    counts["constraint_evaluations"] = numbers.whole(line, "constraint_evaluations", 0)
    seconds = numbers.real(line, "seconds")
    if seconds is not None and not 0 <= seconds < math.inf:
        raise line.error(f'seconds must be 0 or more, not "{line.cells["seconds"]}".')
    budget = budget or options.budget
    x = _x(line) or _named_x(line, numbers, variables)
    size = numbers.whole(line, "dimension", 1)
    return OutsideRun(line, problem, method, seed, budget, f, violation, counts, seconds, x, size)


def _name(line: Line, column: str, options: ImportOptions) -> str:
    given: str | None = getattr(options, column)
    name = line.cells.get(column) or as_seen(given or "")
    if not name:
        raise line.error(f"the {column} is empty. A row must be one run, and no total or mean.")
    if not (name and name.isprintable() and len(name) <= 200):
        raise line.error(
            f'the {column} needs a name of 1 to 200 printable characters, not "{name}".'
        )
    if given is not None and name.casefold() != as_seen(given).casefold():
        raise line.error(f'the {column} is "{name}", but --{column} says "{given}".')
    return name


def _violation(line: Line, numbers: Numbers) -> float | None:
    violation, word = numbers.real(line, "violation"), line.cells.get("feasible", "")
    feasible = _TRUTH.get(word.lower())
    if feasible is None and word.lower() not in MISSING:
        raise line.error(f'feasible is "{word}". Write true or false, or 1 or 0.')
    if violation is None:
        if feasible is None and line.cells.get("violation", "").lower() != "nan":
            raise line.error("neither violation nor feasible says whether the run is feasible.")
        return 0.0 if feasible else None
    if violation < 0:
        raise line.error(f"the violation is {violation:g}. It is 0 if feasible, and else positive.")
    if feasible not in (None, violation == 0):
        raise line.error(
            f'feasible is "{word}", but the violation is {violation:g}. '
            "A run is feasible only at 0: mend one of the two, or drop its column."
        )
    return violation if math.isfinite(violation) else None


def _x(line: Line) -> list[float] | None:
    """From JSON's [1.5, 2] or MATLAB's [1.5 2]."""
    text = line.cells.get("best_x", "")
    if text.lower() in MISSING:
        return None
    try:
        x = [float(each.strip('"')) for each in re.split(r"\s*[,;]\s*|\s+", text.strip("[] "))]
    except ValueError:
        x = [math.nan]
    if not all(map(math.isfinite, x)):
        raise line.error(f'best_x is "{text}". Write it as in [1.5, 2].')
    return x


def _named_x(line: Line, numbers: Numbers, variables: dict[str, int]) -> dict[str, float] | None:
    """None if a variable is missing, or is a text."""
    cells = {name: line.whole[i] for name, i in variables.items() if i < len(line.whole)}
    try:
        x = {name: numbers.real(replace(line, cells=cells), name) for name in variables}
    except InputError:
        return None
    finite = {
        name: value for name, value in x.items() if value is not None and math.isfinite(value)
    }
    return finite if x and len(finite) == len(x) else None
