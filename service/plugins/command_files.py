"""The problems of a study file that run a command or a function. Naming the file allows them."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feasilab.problems.catalogue import check_name_is_free
from feasilab.problems.errors import InputError, unknown
from feasilab.problems.keys import KeyedError, at
from feasilab.service.plugins.modules import import_file
from feasilab.service.plugins.sources import Sources
from feasilab.service.toml.text import Document, read_toml

if TYPE_CHECKING:
    from feasilab.problems import Problem
    from feasilab.problems.models.function import Code


def needs_trust(table: Any) -> bool:
    return isinstance(table, dict) and ("command" in table or "function" in table)


def command_tables(document: Document) -> dict[str, dict[str, Any]]:
    tables = document.data.get("problem")
    named = tables.items() if isinstance(tables, dict) else ()
    return {name: table for name, table in named if needs_trust(table)}


def what_it_runs(table: dict[str, Any]) -> str:
    """For a user who must decide whether to trust it. Nothing is imported or run."""
    from feasilab.problems.commands.table import command_of
    from feasilab.problems.models.function_table import function_of

    if "function" in table:
        return "the function {1} of {0}".format(*function_of(table))
    return shlex.join(command_of(table))


def command_problem(document: Document, name: str) -> "Problem":
    check_name_is_free(name)
    return model_problem(
        name, document.data["problem"][name], Path(document.file).absolute().parent
    )


def model_problem(name: str, table: dict[str, Any], base: Path) -> "Problem":
    """Paths in the table are relative to `base`."""
    from feasilab.problems.commands.table import from_table
    from feasilab.problems.formulas.unit_keys import with_units
    from feasilab.problems.models import function_table

    if "function" in table:
        return with_units(
            table, lambda own: function_table.from_table(name, own, base, _load_function)
        )
    return with_units(table, lambda own: from_table(name, own, base))


def _load_function(given: Path, name: str) -> "Code":
    from feasilab.problems.models.function import Code

    if not given.is_file():
        raise InputError(f"there is no file {given}.")
    file = given.resolve()
    sources = Sources(file.parent)
    members = vars(import_file(file, sources))
    if not callable(members.get(name)):
        functions = [key for key, each in members.items() if callable(each)]
        raise InputError(f"{given.name}: {unknown('function', name, functions)}")
    files = sources.used_by(file)
    unread = [each for each in files[1:] if sources.module_name(each) not in sys.modules]
    return Code(members[name], {each: sources.text(each) for each in files}, unread)


def read_command_problems(file: Path) -> list["Problem"]:
    document, found = read_toml(file), []
    try:
        for name in command_tables(document):
            with at("problem", name):
                found.append(command_problem(document, name))
    except KeyedError as error:
        raise InputError(f"{document.place(error.path)}: {error.cause}") from None
    return found
