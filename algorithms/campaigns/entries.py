"""What each row of a user's table says about a trial, and trials as such rows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from feasilab.algorithms.campaigns.trials import Status, Trial
from feasilab.problems import Problem
from feasilab.problems.errors import InputError, unknown
from feasilab.problems.past.cells import ENDINGS, MISSING, Cells
from feasilab.problems.past.headings import Headings
from feasilab.problems.past.rows import UNLISTED, read_settings
from feasilab.problems.variables.box import Box, Value

if TYPE_CHECKING:
    from pandas import DataFrame

_YES = frozenset(("true", "yes", "y", "x", "1", "1.0", "failed"))
_NO = frozenset(("false", "no", "n", "0", "0.0", *MISSING))


@dataclass(frozen=True, kw_only=True)
class Entry:
    """It holds only what the row gives: a blank cell says nothing."""

    row: int
    number: int | None
    settings: Mapping[str, Value]
    values: Mapping[str, float]
    ending: Status | None
    """Either "failed" or "abandoned", if the row says so."""
    note: str | None

    @property
    def has_result(self) -> bool:
        return bool(self.values or self.ending)


def trial_headings(problem: Problem) -> Headings:
    return Headings(problem, ("trial", "note", "status", "failed"), partial=True)


def read_entries(
    box: Box, headings: Headings, cells: Cells, trials: Mapping[int, Trial]
) -> list[Entry]:
    _check_for_results(headings, cells)
    numbers = _numbers(headings.ours["trial"], cells)
    known = [trials[k].settings if k and k in trials else {} for k in numbers]
    expected = [[_number_in(each, name) for name in box.variables] for each in known]
    x = read_settings(box, headings, cells, np.reshape(expected, (-1, len(box.variables))))
    settings: list[dict[str, Value]] = [{} for _ in numbers]
    for j, (name, heading) in enumerate(zip(box.variables, headings.variables, strict=True)):
        for row, (value, text) in enumerate(
            zip(x[:, j].tolist(), cells.texts(heading), strict=True)
        ):
            if j in box.texts and text:
                settings[row][name] = text if value == UNLISTED else box.choices[j][int(value)]
            elif math.isfinite(value):
                settings[row][name] = value
            elif text.lower() not in MISSING:
                raise cells.error(row, f'{name} is "{text}", which is no setting.')

    values: list[dict[str, float]] = [{} for _ in numbers]
    endings: list[Any] = [ENDINGS.get(t.lower()) for t in cells.texts(headings.ours["status"])]
    for name in headings.values:
        pairs = zip(cells.numbers(name).tolist(), cells.texts(name), strict=True)
        for row, (value, text) in enumerate(pairs):
            if math.isinf(value):
                raise cells.error(row, f'{name} is infinite. If the trial failed, write "failed".')
            if not math.isnan(value):
                values[row][name] = value
            endings[row] = endings[row] or ENDINGS.get(text.lower())

    notes = [[text] for text in cells.texts(headings.ours["note"])]
    for row, text in enumerate(cells.texts(headings.ours["failed"])):
        if text.lower() not in _NO:
            endings[row] = "failed"
            notes[row] = [text] * (text.lower() not in _YES) + notes[row]
    entries = (
        Entry(
            row=row,
            number=numbers[row],
            settings=settings[row],
            values=values[row],
            ending=endings[row],
            note="; ".join(filter(None, dict.fromkeys(notes[row]))) or None,
        )
        for row in range(len(cells))
    )
    return [each for each in entries if each.number or each.settings or each.has_result]


def as_rows(box: Box, headings: Headings, trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """A row for each trial, with None for all that is still to be filled in."""
    whole = {box.variables[j] for j in box.whole}

    def setting(trial: Trial, name: str) -> Value | None:
        value = trial.settings.get(name)
        is_whole = name in whole and isinstance(value, float) and value.is_integer()
        return round(float(value or 0)) if is_whole else value

    pairs = list(zip(headings.variables, box.variables, strict=True))
    return [
        {headings.ours["trial"]: trial.number}
        | {heading: setting(trial, name) for heading, name in pairs}
        | {name: trial.values.get(name) for name in headings.values}
        for trial in trials
    ]


def columns_of(headings: Headings) -> list[str]:
    return [headings.ours["trial"], *headings.variables, *headings.values]


def as_frame(box: Box, headings: Headings, trials: Sequence[Trial]) -> "DataFrame":
    """`as_rows`, with NaN to be filled in."""
    from pandas import DataFrame

    table = DataFrame(as_rows(box, headings, trials), columns=columns_of(headings))
    return table.astype(dict.fromkeys(headings.values, float))


def _check_for_results(headings: Headings, cells: Cells) -> None:
    """A table whose only column of results is misspelt would seem to tell nothing."""
    telling = (*headings.values, headings.ours["status"], headings.ours["failed"])
    if cells.ignored and not any(name in cells.present for name in telling):
        error = unknown("column", cells.ignored[0], [*headings.variables, *headings.values])
        raise InputError(f"{cells.source}: no column holds a result: {error}")


def _numbers(column: str, cells: Cells) -> list[int | None]:
    numbers: list[int | None] = []
    for row, (value, text) in enumerate(
        zip(cells.numbers(column), cells.texts(column), strict=True)
    ):
        is_blank = text.lower() in MISSING
        if not (is_blank or (value >= 1 and value.is_integer())):
            raise cells.error(row, f'{column} must be a whole number from 1, not "{text}".')
        numbers.append(None if is_blank else int(value))
    return numbers


def _number_in(settings: Mapping[str, Value], name: str) -> float:
    value = settings.get(name, math.nan)
    return math.nan if isinstance(value, str) else value
