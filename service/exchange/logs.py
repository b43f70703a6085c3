"""Files with a row for each evaluation, as Optuna and IOHprofiler write, cut into runs."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from feasilab.service.exchange.columns import IOH_VALUES, gist
from feasilab.service.exchange.csv_numbers import Numbers
from feasilab.service.exchange.optuna_trials import is_optunas
from feasilab.service.exchange.rows import Line, Rows

_PARAMETER = re.compile(r"params?[_ ](.+)|(x\d+)", re.IGNORECASE)


def cut_into_runs(rows: Rows, numbers: Numbers) -> list[list[Line]] | None:
    """Each run's rows, or None if each row is a run of its own."""
    header = rows.header.cells
    is_logged = is_optunas(rows) or gist(header["best_f"]) in map(gist, IOH_VALUES.split())
    if "evaluations" not in header and not is_logged:
        return None
    least = least_count(rows.header)
    named: dict[tuple[str, ...], list[tuple[int, Line]]] = {}
    for line in rows.lines:
        own = named.setdefault(line.run_key, [])
        if "evaluations" not in header:  # then, as in IOHanalyzer, every one has its row
            line = replace(line, cells={**line.cells, "evaluations": str(len(own) + 1)})
        own.append((numbers.whole(line, "evaluations", least) or 0, line))
    runs = [run for lines in named.values() for run in _rising(lines)]
    if "evaluations" not in header:
        is_logged = any(len(run) > 1 for run in runs)
    elif "seed" in header:
        is_logged |= 2 * sum(len(run) > 1 for run in runs) > len(runs)
    else:  # no solver ends after one evaluation
        is_logged |= all(len(run) > 1 and run[0][0] == 1 for run in runs)
    return [[line for _, line in run] for run in runs] if is_logged else None


def least_count(header: Line) -> int:
    """Other tools write 0 for "never". In our own export, a run that learnt may count 0."""
    return 0 if "past_evaluations" in header.whole else 1


def _rising(lines: list[tuple[int, Line]]) -> Iterator[list[tuple[int, Line]]]:
    """A run ends where the count falls. Where it stays, one evaluation is written twice."""
    run = lines[:1]
    for (before, _), (count, line) in pairwise(lines):
        if count < before or (count == before and (line.follows_header or len(run) == 1)):
            yield run
            run = []
        run.append((count, line))
    yield run


def point_columns(rows: Rows) -> dict[str, int]:
    """Where a log keeps each variable, by the variable's name."""
    found = {i: _PARAMETER.fullmatch(heading) for i, heading in enumerate(rows.header.whole)}
    return {match[1] or match[2]: i for i, match in found.items() if match}
