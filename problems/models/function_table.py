"""A study file's `[problem.NAME]` table that names a Python function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from feasilab.problems.commands.inputs import copies
from feasilab.problems.errors import InputError
from feasilab.problems.fingerprints import digest
from feasilab.problems.formulas.definition import build
from feasilab.problems.formulas.mathematics import Mathematics
from feasilab.problems.keys import KeyedError, at, checked_table, key_path, of_kind
from feasilab.problems.models.function import Code, FunctionModel, check_signature
from feasilab.problems.models.table import MODEL_KEYS, identify, listed
from feasilab.problems.problem import Problem
from feasilab.problems.variables.box import Box
from feasilab.problems.variables.vectors import whole_name

_OF_A_COMMAND = ("templates", "timeout", "exit_codes")
SEEDED_REVISION = 4
"""Of a function that takes a seed. Under the earlier ones, it kept its default."""


def function_of(table: dict[str, Any]) -> tuple[str, str]:
    """The file and the function's name."""
    with at("function"):
        if "command" in table:
            raise InputError("give either command or function, not both.")
        file, _, name = (part.strip() for part in of_kind(table["function"], str).rpartition(":"))
        if not (file.endswith(".py") and name.isidentifier()) or "\0" in file:
            raise InputError('give a file and a name, as in: function = "beam.py:simulate"')
    return file, name


def from_table(
    name: str, given: dict[str, Any], base: Path, load: Callable[[Path, str], Code]
) -> Problem:
    """Paths are relative to `base`. `load` imports a file, and finds the function of a name."""
    file, called = function_of(given)
    for key in (key for key in _OF_A_COMMAND if key in given):
        raise KeyedError(key_path(key), "this belongs to a command, and not to a function.")
    table = checked_table(given, (*MODEL_KEYS, "function", "files"))
    if not (outputs := list(dict.fromkeys(listed(table, "outputs")))):
        advice = 'name what the function returns, as in: outputs = ["sag", "stress"]'
        raise KeyedError(key_path("outputs"), advice)
    parts: dict[str, Any] = {"the function": called}
    watched = []
    for k, each in enumerate(listed(table, "files")):
        with at("files", k):
            watched += (found := copies(base, each))
        parts |= {f'the file "{own.target}"': own.digest for own in found}
    with at("function"):
        code = load(base / Path(file).expanduser(), called)
        watched += [own for each in code.unread for own in copies(base, str(each))]
    folder = next(iter(code.modules)).parent
    for module, text in code.modules.items():
        parts[f'the module "{module.relative_to(folder).as_posix()}"'] = text.rstrip()

    def around(mathematics: Mathematics, box: Box) -> FunctionModel:
        names = list(dict.fromkeys(map(whole_name, box.variables)))
        with at("function"):
            takes_seed = check_signature(code.function, names, table.get("noisy") is False)
        return FunctionModel(name, code, watched, outputs, mathematics, box, takes_seed)

    problem = build(name, table, outputs, around)
    problem.fingerprint = digest([problem.fingerprint, sorted(parts.items()), outputs])
    if problem.evaluator.traits.takes_seed:
        problem.code_revision = max(problem.code_revision, SEEDED_REVISION)
    digests = {what: digest(text) for what, text in parts.items()}
    problem._outline = (problem._outline or {}) | {"digests": digests}
    problem._inputs = [*code.modules, *(each.source for each in watched)]
    identify(problem, table, "function", parts)
    return problem
