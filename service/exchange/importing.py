"""`import`: an outside solver's runs join a study, all of them or none."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from feasilab.problems import get_problem
from feasilab.problems.accuracy import DEFAULT_ACCURACY
from feasilab.problems.catalogue import LATER
from feasilab.service.exchange.columns import COUNTS
from feasilab.service.exchange.known_problems import KnownProblem, known_problems, with_size
from feasilab.service.exchange.log_results import result_of, warn_of_logs
from feasilab.service.exchange.options import ImportOptions
from feasilab.service.exchange.outside_runs import OutsideFile, OutsideRun, read_runs
from feasilab.service.exchange.signs import doubts_of_sign
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.store import imports as store
from feasilab.service.store.database import Database
from feasilab.service.store.rows import ResultRows
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.request import study_name
from feasilab.service.studies.specs import Group, Spec, raised
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, listing

MARK = "[imported]"
COLUMNS = ("study", "problem", "method", "budget", "imported", "already_held")
PATIENCE_SECONDS = 120
TINY_VIOLATION = 1e-6


def import_results(database: Database, path: Path, study: str, options: ImportOptions) -> Sheet:
    study = study_name(study)
    warnings: list[str] = []
    file = read_runs(path, options, warnings)
    for entries in file.runs:
        entries[0].problem = with_size(entries[0])
    problems = known_problems(database, study, [entries[0] for entries in file.runs])
    if not (file.tells_feasibility or options.assume_feasible):
        _require_no_constraints(file, problems)
    runs = [result_of(entries, problems[entries[0].problem], file.is_log) for entries in file.runs]
    for run, doubt in zip(runs, doubts_of_sign(file, problems), strict=True):
        run.doubt_of_sign = doubt
    if file.is_log:
        warn_of_logs(path, file, warnings)
    _check_spellings(database, study, runs)
    _fill_budgets(problems, runs, warnings)
    pools = defaultdict(list)
    for run in runs:
        pools[problems[run.problem].name, run.method.removesuffix(MARK), run.budget].append(run)
    groups = [_group(problems[pool[0].problem], pool, options.seed) for pool in pools.values()]
    records = [[_record(problems[run.problem], run) for run in pool] for pool in pools.values()]
    _warn_of_surprises(problems, list(pools.values()), records, warnings)
    try:
        placed = database.transact(
            lambda connection: store.add(connection, study, groups, records, options.dry_run),
            PATIENCE_SECONDS,
        )
    except store.Conflict as conflict:
        run = list(pools.values())[conflict.group][conflict.run]
        raise run.line.error(
            f'"{study}" already holds another result of {run.method} on {run.problem} with seed '
            f"{run.seed}. Delete those runs first, or use other seeds (--seed) or another "
            "method name."
        ) from None
    values = [(study, s.problem, s.method, s.budget, len(s.new_seeds), s.known) for s in placed]
    rows = [dict(zip(COLUMNS, each, strict=True)) for each in values]
    added = counted(sum(len(spot.new_seeds) for spot in placed), "run")
    title = f"{'Would import' if options.dry_run else 'Imported'} {added} into {study}"
    return Sheet(COLUMNS, rows, [Table.of(rows, COLUMNS[1:], title)], warnings)


def _require_no_constraints(file: OutsideFile, problems: dict[str, KnownProblem]) -> None:
    if not all(each.code and each.code.constraint_counts == (0, 0) for each in problems.values()):
        unread = f" Not understood: {listing(file.unread)}." if file.unread else ""
        raise file.header.error(
            'nothing says which runs are feasible. Add a column "violation" or "feasible", name '
            f"one with --column violation=NAME, or give --assume-feasible if all are.{unread}"
        )


def _check_spellings(database: Database, study: str, runs: Sequence[OutsideRun]) -> None:
    """Names that differ only in case, spacing or a full stop would split a method in two."""

    def gist(name: str) -> str:
        return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;:")

    with database.read() as connection:
        held = store.imported_methods(connection, study)
    seen = {gist(name): (name, f'in "{study}"') for name in held}
    for run in runs:
        name = run.method.removesuffix(MARK)
        other, where = seen.setdefault(gist(name), (name, f"on line {run.line.number}"))
        if other != name and name not in held:
            raise run.line.error(
                f'the method is "{name}", but "{other}" {where}. Spell them alike if they are one '
                "method, and else rename one."
            )


def _fill_budgets(
    problems: dict[str, KnownProblem], runs: Sequence[OutsideRun], warnings: list[str]
) -> None:
    official = [
        run
        for run in runs
        if not (run.budget or run.counts["evaluations"]) and problems[run.problem].name in LATER
    ]
    for run in official:
        run.budget = get_problem(problems[run.problem].name).official_budget
    if official:
        warnings.append(
            f"No budget is given for {listing(run.method for run in official)}, so the "
            "competition's is assumed. --budget gives another."
        )
    longest: dict[str, int] = defaultdict(int)
    for run in runs:
        longest[run.method] = max(longest[run.method], run.counts["evaluations"] or 0)
    for method in dict.fromkeys(run.method for run in runs if run.budget is None):
        warnings.append(
            f"{method} has no budget, so its longest run, {longest[method]:,} evaluations, "
            "stands for one. --budget gives another."
        )
    for run in runs:
        run.budget = run.budget or longest[run.method]
        if not run.budget:
            raise run.line.error(
                'the run has no budget. Add a column "budget" or "evaluations", or give --budget.'
            )
        for name in COUNTS:
            if (count := run.counts[name] or 0) > (used := run.counts["evaluations"] or math.inf):
                raise run.line.error(f"{name} is {count:,}, but evaluations is only {used:,}.")
    if over := [run for run in runs if _spent(run) > (run.budget or 0)]:
        worst = max(over, key=lambda run: _spent(run) / (run.budget or 1))
        warnings.append(
            f"The budget is exceeded by {counted(len(over))}, most on line {worst.line.number}: "
            f"{_spent(worst):,} of {worst.budget:,} evaluations. The results count as they are."
        )


def _spent(run: OutsideRun) -> int:
    return max(run.counts[name] or 0 for name in COUNTS)


def _group(problem: KnownProblem, pool: Sequence[OutsideRun], first_seed: int | None) -> Group:
    lines: dict[int, int] = {}
    for number, run in enumerate(pool, 1 if first_seed is None else first_seed):
        run.seed = number if run.seed is None else run.seed
        if lines.setdefault(run.seed, run.line.number) != run.line.number:
            raise run.line.error(
                f"{run.method} on {run.problem} has seed {run.seed} on line {lines[run.seed]} too."
            )
    method = pool[0].method.removesuffix(MARK)
    spec = Spec(
        problem=problem.name,
        fingerprint=problem.fingerprint,
        method=method,
        engine=None,
        handler=None,
        settings={},
        budget=int(pool[0].budget or 0),
        definition=problem.definition,
        needs=problem.needs,
        revisions=raised(problem=problem.revision),
        accuracy=problem.accuracy,
    )
    return Group(spec, method + MARK, tuple(lines), problem.maximize, problem.best_known)


def _record(problem: KnownProblem, run: OutsideRun) -> ResultRows:
    feasible, error, success = run.violation == 0, None, None
    if problem.best_known is not None:
        if run.f is not None:
            error = (problem.best_known - run.f) if problem.maximize else run.f - problem.best_known
        success = feasible and error is not None and error <= (problem.accuracy or DEFAULT_ACCURACY)
    for name, reached in (("success", success), ("feasible", feasible)):
        if run.counts[f"evaluations_to_{name}"] and not reached:
            state = "infeasible" if not feasible else "not near enough to a known optimum"
            raise run.line.error(
                f"evaluations_to_{name} is given, but the run is {state}. "
                "Leave it empty, or write best_f with more digits."
            )
    if run.x and problem.dimension not in (None, len(run.x)):
        raise run.line.error(
            f"best_x has {counted(len(run.x), 'number')}, and {problem.name} has "
            f"{counted(problem.dimension or 0, 'variable')}."
        )
    if None not in (run.dimension, problem.dimension) and run.dimension != problem.dimension:
        raise run.line.error(
            f"the dimension is {run.dimension}, and {problem.name} has "
            f"{counted(problem.dimension or 0, 'variable')}."
        )
    summary: dict[str, object] = {
        "feasible": feasible,
        "best_f": run.f,
        "violation": run.violation,
        "error": error,
    }
    summary |= {"success": success, "seconds": run.seconds, **run.counts}
    excess = f"Some runs of {run.method} went over their budget, which may favour it."
    warnings = [excess] * (_spent(run) > (run.budget or 0))
    warnings += [_sign_warning(problem, run)] if run.doubt_of_sign else []
    summary["warnings"] = to_json(warnings) if warnings else None
    return ResultRows(
        summary=summary, details={"best_x": run.x and to_json(run.x)}, curve=run.curve
    )


def _sign_warning(problem: KnownProblem, run: OutsideRun) -> str:
    return (
        f"The values of {run.method} on {problem.name} {run.doubt_of_sign}. {problem.name} is "
        f"{'maximised' if problem.maximize else 'minimised'}, and a file must give its objective "
        "and not the negative. If it does not, delete these runs and import them negated."
    )


def _warn_of_surprises(
    problems: dict[str, KnownProblem],
    pools: Sequence[Sequence[OutsideRun]],
    records: Sequence[Sequence[ResultRows]],
    warnings: list[str],
) -> None:
    doubted = [run for pool in pools for run in pool if run.doubt_of_sign]
    warnings += dict.fromkeys(_sign_warning(problems[run.problem], run) for run in doubted)
    better, nearly = [], []
    for pool, own in zip(pools, records, strict=True):
        for run, record in zip(pool, own, strict=True):
            accuracy = problems[run.problem].accuracy or DEFAULT_ACCURACY
            if run.violation == 0 and (record.summary["error"] or 0) < -accuracy:
                better.append(run.line.number)
            if 0 < (run.violation or 0) <= TINY_VIOLATION:
                nearly.append(run.line.number)
    if better:
        warnings.append(
            f"The best-known value is beaten by {counted(len(better), 'feasible run')}, first on "
            f"line {min(better)}. Check the sign, the digits and the tolerances."
        )
    if nearly:
        warnings.append(
            f"A violation of 1e-6 or less makes {counted(len(nearly), 'run')} infeasible, first on "
            f"line {min(nearly)}. Only 0 is feasible."
        )
