"""`probe`: the diagnostics of some problems, as records for programs and as a table for people."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from scipy.stats import binomtest

from feasilab.algorithms.methods.method import RunSettings
from feasilab.algorithms.run.diagnostics import Diagnosis, diagnose, usual_samples
from feasilab.problems import Problem, get_problem
from feasilab.problems.errors import InputError
from feasilab.service.studies import lists
from feasilab.service.studies.study_file import read_study_file
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.table import Table

MAX_SAMPLES = 10**12

Row = dict[str, Any]


def probe(
    problems: Any,
    file: str | PathLike[str] | None,
    samples: Any,
    seed: Any,
    tolerance: Any,
    trust: bool = False,
) -> list[Row]:
    """A record for each of `problems`, or else for each problem of the study `file`."""
    count = None if samples is None else lists.whole("samples", samples, 1, MAX_SAMPLES)
    seed = lists.whole("seed", seed, 0, lists.MAX_SEED)
    tolerance = RunSettings.validate({} if tolerance is None else {"tolerance": tolerance})
    return [
        _record(each, diagnose(each, count or usual_samples(each), seed, tolerance["tolerance"]))
        for each in _chosen(problems, file, trust)
    ]


def for_people(records: Sequence[Row]) -> Table:
    columns = ["problem", "feasible share", "95% interval", "broken lines", "active", "at bounds"]
    notes = [
        "Feasible share: of uniform samples of the box. Broken lines: segments between two "
        "feasible samples that leave the region, of those tried. A convex region has none.",
        "Active, at bounds: constraints and variables at the optimum. Critical penalty: below "
        "this range, f + r·Σ violation² ranks a random population by f alone, and above it by "
        "violation.",
    ]
    remarks = {
        "Too few feasible samples for a line: {}. More --samples may find some.": (
            each for each in records if not each["lines"]
        ),
        "No optimum is given for {}, so the best point of a run of auto stands in for it.": (
            each for each in records if each["optimum"] == "found"
        ),
        "No feasible point is known or was found for {}.": (
            each for each in records if each["optimum"] is None
        ),
    }
    for remark, concerned in remarks.items():
        if names := ", ".join(each["problem"] for each in concerned):
            notes.append(remark.format(names))
    return Table([*columns, "critical penalty"], [_line(each) for each in records], notes=notes)


def _chosen(problems: Any, file: str | PathLike[str] | None, trust: bool) -> list[Problem]:
    own: dict[str, Problem] = {}
    if file is not None:
        request = read_study_file(Path(file), trust)
        own = dict(request.definitions)
        problems = problems or request.problems or list(own)
    named = lists.problems(problems or (), own)
    chosen = [
        own.get(each) or get_problem(each) if isinstance(each, str) else each for each in named
    ]
    if not chosen:
        raise InputError("name at least one problem. `feasilab problems` lists them.")
    for each in chosen:
        if not isinstance(each, Problem):
            raise InputError(f"expected a Problem or a problem's name, not {each!r}.")
        each.check_ready()
    return chosen


def _record(problem: Problem, found: Diagnosis) -> Row:
    interval = binomtest(found.feasible, found.samples).proportion_ci(method="wilson")
    optimum = found.optimum
    penalty_low, penalty_high = found.penalty_range or (None, None)
    return {
        "problem": problem.name,
        "variables": problem.dimension,
        "inequalities": found.inequalities,
        "equalities": found.equalities,
        "samples": found.samples,
        "feasible_samples": found.feasible,
        "feasible_share": found.feasible / found.samples,
        "share_low": float(interval.low),
        "share_high": float(interval.high),
        "lines": found.lines,
        "broken_lines": found.broken_lines,
        "optimum": optimum and ("known" if optimum.known else "found"),
        "active": optimum and optimum.active,
        "at_bounds": optimum and optimum.at_bounds,
        "penalty_low": penalty_low,
        "penalty_high": penalty_high,
    }


def _line(record: Row) -> list[Any]:
    share, low, high = (
        _percent(record[name]) for name in ("feasible_share", "share_low", "share_high")
    )
    constraints = record["inequalities"] + record["equalities"]
    penalties = record["penalty_low"], record["penalty_high"]
    return [
        record["problem"],
        Figure(f"{share}%"),
        f"{low} to {high}%",
        Figure(f"{record['broken_lines']} of {record['lines']}") if record["lines"] else None,
        _listed(record["active"], constraints),
        _listed(record["at_bounds"], record["variables"]),
        None if None in penalties else "{:.2g} to {:.2g}".format(*penalties),
    ]


def _percent(share: float) -> str:
    """Three digits of the share, or of what it lacks of the whole."""
    if share in (0, 1):
        return f"{share:.0%}"[:-1]
    zeros = -int(f"{min(share, 1 - share) * 100:e}".partition("e")[2])
    return f"{share * 100:.{zeros + 2}f}"


def _listed(names: list[str] | None, total: int) -> str | None:
    if names is None:
        return None
    return f"{len(names)} of {total}" + (f": {', '.join(names)}" if 0 < len(names) < total else "")
