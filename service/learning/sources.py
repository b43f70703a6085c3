"""What `learn_from` names: studies, runs and files."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.service.store import groups, manage, paid_for
from feasilab.service.studies import lists
from feasilab.service.studies.json_text import digest
from feasilab.service.studies.request import is_sheet

_RUNS = re.compile(r" *[0-9]+(?: *\.\. *[0-9]+)? *")

Name = str | Path
"""A file is a `Path`."""


@dataclass(frozen=True)
class Source:
    title: str
    """Such as `study "beam"` or `run 3`."""
    file: Path | None = None
    runs: Sequence[Any] = ()
    """The `id` and `group_id` of those of its runs that hold evaluations."""
    names_runs: bool = False
    """Whether the user gave the runs' ids, and so vouches for them."""


def names_in(given: Any) -> list[Name]:
    """One name or many, from a flag, a study file or Python. An empty text names nothing."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | dict)
    if hasattr(given, "columns"):
        raise InputError("save the table as a CSV file, and give the name of that.")
    names: list[Name] = []
    for each in given if is_many else () if given is None else [given]:
        if isinstance(each, os.PathLike) or is_sheet(each):
            names.append(Path(each).expanduser())
        elif isinstance(each, str | Integral) and not isinstance(each, bool):
            names += filter(None, [str(each).strip()])
        else:
            raise InputError(f"give a study, a run's id, or a CSV or .xlsx file, not {each!r}.")
        if names and "\0" in str(names[-1]):
            raise InputError("a name cannot hold a NUL.")
    return list(dict.fromkeys(names))


def key_of(names: Iterable[Name]) -> str:
    """The same for the same request, whether or not its sources still exist."""
    return digest(sorted(os.path.realpath(n) if isinstance(n, Path) else n for n in names))


def sources_of(connection: Any, name: Name) -> list[Source]:
    """A text with commas names several, unless a study has that very name."""
    if isinstance(name, Path):
        return [Source(f'file "{name.name}"', file=name)]
    kind, colon, rest = name.partition(":")
    if connection is None:
        raise InputError(f'"{name}" is no CSV or .xlsx file, and the database holds no runs yet.')
    if manage.has_study(connection, name):
        if name.isascii() and name.isdigit() and _is_run(connection, int(name)):
            raise InputError(f'"{name}" is a study and a run. Write study:{name} or run:{name}.')
        return [_study(connection, name)]
    if colon and kind == "study":
        return [_study(connection, rest)]
    if _RUNS.fullmatch(ids := rest if colon and kind == "run" else name):
        return [_runs(connection, ids)]
    if "," in name:
        parts = names_in(name.split(","))
        return [each for part in parts for each in sources_of(connection, part)]
    if os.path.isfile(name):
        raise InputError(
            f'there is no study "{name}". For the file, end its name in .csv or .xlsx.'
        )
    return [_study(connection, name)]


def flag_value(study: str) -> str:
    """How to name a study so that it is taken for neither a run nor a file."""
    is_unclear = _RUNS.fullmatch(study) or is_sheet(study) or study.startswith("-")
    return f"study:{study}" if is_unclear else study


def _is_run(connection: Any, number: int) -> bool:
    return number <= manage.MAX_ID and bool(manage.held_runs(connection, [number]))


def _study(connection: Any, name: str) -> Source:
    runs = paid_for.runs_of_study(connection, groups.study_id(connection, name))
    return Source(f'study "{name}"', runs=runs)


def _runs(connection: Any, text: str) -> Source:
    ends = [lists.whole("a run's id", end.strip(), 1, manage.MAX_ID) for end in text.split("..")]
    manage.existing_runs(connection, ends)
    first, last = min(ends), max(ends)
    title = f"run {first}" if first == last else f"runs {first}..{last}"
    return Source(title, runs=paid_for.runs_between(connection, first, last), names_runs=True)
