"""Study files: a study and its own problems, in TOML."""

import re
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feasilab.problems.catalogue import check_name_is_free
from feasilab.problems.errors import InputError
from feasilab.problems.keys import KeyedError, at, checked_table, key_path, of_kind
from feasilab.service.plugins.command_files import (
    command_problem,
    command_tables,
    needs_trust,
    what_it_runs,
)
from feasilab.service.studies.endings import RUN_OPTIONS
from feasilab.service.studies.options import options_of
from feasilab.service.studies.request import StudyOptions, StudyRequest, is_sheet
from feasilab.service.toml.text import Document, read_toml

if TYPE_CHECKING:
    from feasilab.problems import Problem

_LISTS = ("problems", "methods", "engines", "handlers", "seeds", "learn_from")
_COUNTS = ("budget", "stall")
_VALUES = tuple(name for name, option in options_of(StudyOptions).items() if option.in_file)
_KINDS = {
    each.name: kind
    for each in fields(StudyOptions)
    for kind in (str, bool)
    if each.type == kind | None
}
_NO_CODE = "a study file runs no code. Name the plugin with --plugin FILE."
_MISTAKES = {
    "plugin": _NO_CODE,
    "plugins": _NO_CODE,
    "settings": "settings go in a table named [set].",
    **dict.fromkeys(("generations", "population", "tolerance"), "a setting goes under [set]."),
    **dict.fromkeys(
        ("variables", "minimize", "maximize", "subject_to"),
        "this belongs under a heading such as [problem.beam].",
    ),
}


def read_study_file(
    path: str | Path, trust: bool = False, only_measured: bool = False
) -> StudyRequest:
    """The study that a file asks for. Names and settings are checked later, by `plan`.

    A file that names a command or a function is read only with `trust`, unless the problems
    that are not measured by hand are to be left out.
    """
    if Path(path).suffix.lower() == ".py":
        raise InputError(f"{path}: a study file is TOML. For Python, write --plugin {path}")
    document = read_toml(path)
    if not document.data:
        raise InputError(f"{path}: the file holds no study. `feasilab init` writes an example.")
    try:
        if not (trust or only_measured):
            _refuse_commands(document)
        return _request(document, only_measured)
    except KeyedError as error:
        raise InputError(f"{document.place(error.path)}: {error.cause}") from None


def _refuse_commands(document: Document) -> None:
    lines = []
    for name, table in command_tables(document).items():
        with at("problem", name):
            shown = what_it_runs(table)
        lines.append("  " + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in shown))
    if lines:
        raise InputError(
            f"{document.file} would run this on your machine:\n" + "\n".join(lines) + "\n"
            "If you trust the file and those that it names, add --trust (in Python, trust=True)."
        )


def _request(document: Document, only_measured: bool) -> StudyRequest:
    table = document.data
    for key in table:
        if key in _MISTAKES:
            raise KeyedError(key_path(key), _MISTAKES[key])
    checked_table(table, (*_VALUES, "set", "method", "problem"))
    values = {key: table[key] for key in _VALUES if key in table}
    _check_values(values, document)
    if "learn_from" in values:
        values["learn_from"] = _beside(Path(document.file), values["learn_from"])

    paths = {key: key_path(key) for key in _VALUES}
    with at("set"):
        settings = _settings(table.get("set", {}))
    paths |= {f"settings.{name}": key_path("set", name) for name in settings}
    method_settings = {}
    for typed, own in _named_tables(table, "method").items():
        method = typed.replace(" ", "")
        with at("method", typed):
            method_settings[method] = _settings(own)
        paths[f"method_settings.{method}"] = key_path("method", typed)
        paths |= {f"method_settings.{method}.{k}": key_path("method", typed, k) for k in own}

    return StudyRequest(
        **{"study": Path(document.file).stem.strip(), **values},
        settings=settings,
        method_settings=method_settings,
        definitions={
            name: _problem(document, name, own)
            for name, own in _named_tables(table, "problem").items()
            if not only_measured or ("outputs" in own and not needs_trust(own))
        },
        places={field: document.place(path) for field, path in paths.items()},
    )


def _check_values(values: dict[str, Any], document: Document) -> None:
    for key, value in values.items():
        with at(key):
            if key in _KINDS:
                of_kind(value, _KINDS[key])
            elif key in _LISTS and isinstance(value, dict):
                raise InputError(f"must be a list, as in {key} = [...], not a table.")
            elif key in _COUNTS and re.match(r"[^#]*\d\.\d{3}\b", document.typed(f".{key}")):
                raise InputError("a point does not group digits. Write 50000, 50_000 or 5e4.")


def _beside(file: Path, sources: Any) -> list[Any]:
    """The paths in a study file start at its folder."""
    return [
        file.parent / Path(each).expanduser() if is_sheet(each) else each
        for each in (sources if isinstance(sources, list) else [sources])
    ]


def _named_tables(table: dict[str, Any], kind: str) -> dict[str, dict[str, Any]]:
    """The tables [problem.NAME] or [method.NAME]."""
    named = table.get(kind, {})
    if not isinstance(named, dict):
        advice = f'list them as {kind}s = ["..."], or start a table with [{kind}.NAME].'
        raise KeyedError(key_path(kind), advice)
    if not all(isinstance(each, dict) for each in named.values()):
        raise KeyedError(key_path(kind), f"the heading needs a name, as in [{kind}.NAME].")
    return named


def _settings(given: Any) -> dict[str, Any]:
    table = of_kind(given, dict)
    # A plugin may have had a setting of such a name before the study did.
    _check_nothing_strayed({key: table[key] for key in table if key not in RUN_OPTIONS})
    for name, value in table.items():
        if isinstance(value, dict):
            advice = f'the settings of one method go under [method."{name}"].'
            raise KeyedError(key_path(name), advice)
    return table


def _problem(document: Document, name: str, table: dict[str, Any]) -> "Problem":
    from feasilab.problems import from_definition

    with at("problem", name):
        check_name_is_free(name)
        _check_nothing_strayed(table)
        problem = (
            command_problem(document, name) if needs_trust(table) else from_definition(name, table)
        )
    problem._file = Path(document.file).name
    return problem


def _check_nothing_strayed(table: dict[str, Any]) -> None:
    """In TOML, a line that is added at the end of a file falls into the last table."""
    for key in table:
        if key in _VALUES:
            raise KeyedError(key_path(key), f"move {key} to the top, before the first [heading].")
