"""Optuna's table of trials, as a log with a count and a violation in each row."""

import math
import re
from collections import Counter
from dataclasses import replace

from feasilab.problems.past.cells import MISSING
from feasilab.service.exchange.columns import gist
from feasilab.service.exchange.csv_numbers import Numbers
from feasilab.service.exchange.rows import Line, Rows
from feasilab.service.words import listing

_USERS, _SYSTEMS = (rf"{whose}[_ ]?attr(?:s|ibute)[_ ]" for whose in ("user", "system"))
_OWN_CONSTRAINT = re.compile(rf"{_SYSTEMS}constraints?(?![a-z]).*", re.I)
_SET_CONSTRAINT = re.compile(rf"{_SYSTEMS}constraints:.*", re.I)
_USERS_CONSTRAINT = re.compile(rf"{_USERS}constraints?(?![a-z]|[_ ]violation$).*", re.I)
_USERS_VERDICT = re.compile(rf"{_USERS}(violation|cv|feasible|constraint[_ ]violation)", re.I)
_OPTUNAS = re.compile(r"number|duration|datetime.*|(user|system)[_ ]?attr.*", re.I)


def is_optunas(rows: Rows) -> bool:
    gists = set(map(gist, rows.header.whole))
    is_marked = any(
        each.startswith(("param", "datetime", "userattr", "systemattr")) for each in gists
    )
    return {"number", "state"} <= gists and (is_marked or gists <= {"", "number", "value", "state"})


def from_optuna(rows: Rows, numbers: Numbers, warnings: list[str]) -> Rows:
    """The trials that have ended, with a count and a violation. Only a complete one has a value."""
    header, headings = rows.header, rows.header.whole
    verdicts, constraints = _feasibility_columns(header, warnings)
    added = {"evaluations": "number"} | {name: headings[i] for name, i in verdicts.items()}
    added |= {"violation": headings[constraints[0]]} if constraints else {}
    # `set_constraint` fills a cell only where it is called, and Optuna takes the others to hold.
    optional = {i for i in constraints if _SET_CONSTRAINT.fullmatch(headings[i])}
    optional = set(constraints) if optional else optional

    lines, unjudged, at = [], [], [*map(gist, headings)].index("number")
    counts: Counter[tuple[str, ...]] = Counter()
    for line in rows.lines:
        cells = [*line.whole, *[""] * len(headings)]
        state = gist(line.cells.get("status", "")).removeprefix("trialstate")
        if state not in ("complete", "pruned", "fail", "running", "waiting"):
            raise line.error(f'"{line.cells.get("status", "")}" is no state of Optuna\'s trials.')
        if state in ("running", "waiting"):
            continue
        # Where several studies' trials were joined, each begins at 0 again.
        is_first = numbers.whole(replace(line, cells={"number": cells[at]}), "number", 0) == 0
        counts[line.run_key] = count = 1 if is_first else counts[line.run_key] + 1
        known = {**line.cells, **{name: cells[i] for name, i in verdicts.items()}}
        known |= {"evaluations": str(count), "status": ""}
        if state != "complete":
            known |= {"best_f": "", "violation": "nan", "feasible": ""}
        elif any(cells[i].lower() in MISSING for i in constraints if i not in optional):
            known["violation"] = "nan"
            unjudged.append(str(line.number))
        elif constraints:
            texts = [cells[i] for i in constraints if cells[i].lower() not in MISSING]
            known["violation"] = _violation(line, texts, numbers)
        lines.append(replace(line, cells=known))
    if unjudged:
        warnings.append(
            f"{header.place} {listing(unjudged)}: a complete trial has no values for its "
            "constraints, so it counts as infeasible."
        )
    ignored = [each for each in rows.ignored if not _OPTUNAS.fullmatch(each)]
    header = replace(header, cells={**header.cells, **added})
    return replace(rows, header=header, lines=lines, ignored=ignored)


def _feasibility_columns(header: Line, warnings: list[str]) -> tuple[dict[str, int], list[int]]:
    """Either the places of "violation" and "feasible", or those of the constraints' values.

    A column that the user named or added goes first, then what Optuna itself went by, and then the
    user's attributes: `cv` may as well be a score of cross-validation.
    """
    headings = header.whole
    own, users = (
        [i for i, heading in enumerate(headings) if pattern.fullmatch(heading)]
        for pattern in (_OWN_CONSTRAINT, _USERS_CONSTRAINT)
    )
    verdicts = {
        "feasible" if found[1].lower() == "feasible" else "violation": i
        for i, heading in enumerate(headings)
        if (found := _USERS_VERDICT.fullmatch(heading))
    }
    place = f"{header.place} {header.number}"
    if named := [header.cells[name] for name in ("violation", "feasible") if name in header.cells]:
        if own:
            warnings.append(
                f"{place}: feasibility is read from {listing(named)}, and not from Optuna's own "
                "constraints."
            )
        return {}, []
    if own and verdicts:
        unread = [headings[i] for i in verdicts.values()]
        warnings.append(
            f"{place}: feasibility is read from Optuna's own constraints, and not from "
            f"{listing(unread)}. --column {next(iter(verdicts))}={unread[0]} would read that."
        )
    elif "violation" in verdicts and gist(headings[verdicts["violation"]]).endswith("cv"):
        warnings.append(
            f"{place}: {headings[verdicts['violation']]} is read as the violation of the "
            "constraints. If it is something else, remove that column."
        )
    return (verdicts, []) if verdicts and not own else ({}, own or users)


def _violation(line: Line, texts: list[str], numbers: Numbers) -> str:
    """Optuna's constraints hold at 0 and below. A cell may have a list of them."""
    values = []
    for text in texts:
        if text[0] not in "[({":
            values.append(numbers.real(replace(line, cells={"a constraint": text}), "a constraint"))
            continue
        bare = re.sub(r"""np\.float\d+|array|(['"]).*?\1:|[\[\](){}]""", " ", text)
        try:
            values += [float(each) for each in bare.replace(",", " ").split()]
        except ValueError:
            raise line.error(
                f'the constraints are "{text}", which is no list of numbers.'
            ) from None
    total = sum(math.nan if value is None else max(value, 0.0) for value in values)
    return f"{total:.17e}".replace(".", numbers.mark)
