"""A study file's `[problem.NAME]` table that names a command."""

import hashlib
import os
import re
from collections.abc import Container
from pathlib import Path
from typing import Any

from feasilab.problems.commands.inputs import Copied, copies, inside
from feasilab.problems.commands.outputs import Output
from feasilab.problems.commands.patterns import Pattern
from feasilab.problems.commands.program import Program, Recipe
from feasilab.problems.commands.templates import Filling, Template, TemplateFile
from feasilab.problems.errors import InputError
from feasilab.problems.fingerprints import digest
from feasilab.problems.formulas.definition import build
from feasilab.problems.formulas.mathematics import Mathematics
from feasilab.problems.keys import at, checked_table, field, of_kind
from feasilab.problems.models.base import SEED, filling
from feasilab.problems.models.identity import Identity
from feasilab.problems.models.table import MODEL_KEYS, identify, listed
from feasilab.problems.problem import Problem
from feasilab.problems.variables.box import Box, finite

OWN_KEYS = ("command", "templates", "files", "timeout", "exit_codes")
REVISION = 3
"""Of every problem that runs a program. It rises when numbers are read or written otherwise."""
_SHELLS = ("sh", "bash", "dash", "zsh", "ksh", "csh", "tcsh", "fish")


def command_of(table: dict[str, Any]) -> list[str]:
    with at("command"):
        given = table["command"]
        if isinstance(given, str):
            words = ", ".join(f'"{word}"' for word in given.split())
            raise InputError(f"give a list, since no shell is involved: command = [{words}]")
        if not of_kind(given, list) or not all(type(each) in (str, int, float) for each in given):
            raise InputError(
                'give the program and then each argument, as in ["sim", "-b", "in.txt"].'
            )
        if any("\0" in str(each) for each in given):
            raise InputError("an argument cannot hold a NUL.")
    return [str(each) for each in given]


def from_table(name: str, given: dict[str, Any], base: Path) -> Problem:
    """Paths are relative to `base`. Templates are read now, and nothing is run."""
    table = checked_table(given, (*MODEL_KEYS, *OWN_KEYS))
    command = command_of(table)
    with at("outputs"):
        outputs = _outputs(table.get("outputs"))
    with at("timeout"):
        timeout = None if "timeout" not in table else finite("it", table["timeout"])
        if timeout is not None and timeout <= 0:
            raise InputError("give the seconds that one call may take, more than 0.")
    with at("exit_codes"):
        exit_codes = _exit_codes(table.get("exit_codes", 0))
    templates = {}
    for k, each in enumerate(listed(table, "templates")):
        with at("templates", k):
            templates[inside(each)] = k, *_read(base / Path(each).expanduser())
    files = _files(table, command, base, {*templates, *(each.file for each in outputs.values())})
    if not Path(command[0]).is_absolute():
        if os.path.normpath(command[0]) in (*templates, *files):
            command[0] = f"./{inside(command[0])}"
        elif "/" in command[0]:
            command[0] = str(base / Path(command[0]).expanduser())

    programs: list[Program] = []

    def around(mathematics: Mathematics, box: Box) -> Program:
        own = filling(box, mathematics, box.middle(), mathematics.known_beforehand())
        examples = {SEED: 1, **own}
        filled = {}
        for target, (k, data, mode) in templates.items():
            with at("templates", k):
                filled[target] = TemplateFile(data, examples), mode
        arguments = _arguments(command, examples)
        recipe = Recipe(arguments, filled, [*files.values()], outputs, timeout, exit_codes)
        programs.append(Program(name, recipe, mathematics, box))
        if programs[0].traits.takes_seed and table.get("noisy") is False:
            with at("noisy"):
                raise InputError("it cannot be false, since {{seed}} is new for each call.")
        return programs[0]

    problem = build(name, table, list(outputs), around)
    contents = {target: hashlib.sha256(each[1]).hexdigest() for target, each in templates.items()}
    contents |= {target: each.digest for target, each in files.items()}
    read = [
        [key, each.file, each.pattern and each.pattern.identity] for key, each in outputs.items()
    ]
    # A template may hold a named term that no formula uses.
    terms = sorted(table.get("let", {}).items())
    parts = [table["command"], sorted(contents.items()), read, timeout, terms]
    # A key at its default leaves the digest as it was before there was such a key.
    parts += [exit_codes] * (exit_codes != [0])
    parts += [["no unit", key] for key, each in outputs.items() if not each.has_unit]
    problem.fingerprint = digest([problem.fingerprint, *parts])
    problem.code_revision = max(problem.code_revision, REVISION)
    inputs = {"the command": table["command"], **_by_role(table, contents, templates)}
    problem._outline = (problem._outline or {}) | _outline(table, inputs)
    own = [base / Path(each).expanduser() for each in listed(table, "templates")]
    problem._inputs = [*own, *(each.source for each in files.values())]
    reading: dict[str, Any] = {
        f'the output "{key}"': [each.file, each.pattern and each.pattern.identity, each.has_unit]
        for key, each in outputs.items()
    }
    reading["feasilab's way to read and write numbers"] = REVISION
    lenient = Identity({}, leniencies=tuple(f"exit code {code}" for code in exit_codes))
    identify(problem, table, "program", inputs | reading, programs[0].identity_of_terms() | lenient)
    return problem


def _by_role(
    table: dict[str, Any], contents: dict[str, str], templates: Container[str]
) -> dict[str, str]:
    """Each file's digest, under a name that gives away no word of the command."""
    words, found = {inside(word): k for k, word in enumerate(command_of(table), 1)}, {}
    for target, content in contents.items():
        name = f"that is word {words[target]} of the command" if target in words else f'"{target}"'
        found[f"the {'template' if target in templates else 'file'} {name}"] = content
    return found


def _outline(table: dict[str, Any], inputs: dict[str, Any]) -> dict[str, Any]:
    """What is stored to say later what changed. It has no text of a file or of the command."""
    texts = inputs | {"the way to read the outputs": table["outputs"]}
    stated = {key: value for key, value in table.items() if key in ("timeout", "exit_codes")}
    return {"digests": {what: digest(text) for what, text in texts.items()}, **stated}


def _read(file: Path) -> tuple[bytes, int]:
    try:
        return file.read_bytes(), file.stat().st_mode & 0o777 | 0o600
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {getattr(error, 'strerror', None) or error}.") from None


def _files(
    table: dict[str, Any], command: list[str], base: Path, others: set[str | None]
) -> dict[str, Copied]:
    """Those that are listed, and those beside the study file that the command names.

    Templates and outputs are never copied: last time's result must not pass for this time's.
    """
    found: dict[str, Copied] = {}
    for k, name in enumerate(listed(table, "files")):
        with at("files", k):
            for each in copies(base, name):
                if found.setdefault(each.target, each).source != each.source:
                    raise InputError(f'two files would be "{each.target}" in the folder.')
    for word in command:
        if inside(word) == os.path.normpath(word) and os.path.isfile(base / word):
            found.setdefault(inside(word), copies(base, word)[0])
    return {target: each for target, each in found.items() if target not in others}


def _outputs(given: Any) -> dict[str, Output]:
    if not given:
        raise InputError('name what the program prints, as in: outputs = ["gain", "power"]')
    if not isinstance(given, dict):
        names = [given] if isinstance(given, str) else of_kind(given, list)
        return {of_kind(name, str): Output() for name in names}
    outputs = {}
    for name, entry in given.items():
        with at(name):
            table = checked_table(
                {"pattern": entry} if isinstance(entry, str) else entry, ("file", "pattern", "unit")
            )
            file, text = field(table, "file", str, ""), field(table, "pattern", str, "")
            if file and inside(file) != os.path.normpath(file):
                raise InputError("the file must lie in the folder in which the program runs.")
            outputs[name] = Output(
                file=inside(file) if file else None,
                pattern=Pattern(text) if text else None,
                has_unit=field(table, "unit", bool, True),
            )
    return outputs


def _exit_codes(given: Any) -> list[int]:
    codes = given if isinstance(given, list) else [given]
    if not codes or not all(type(each) is int and 0 <= each <= 255 for each in codes):
        raise InputError("list the codes of a good call, each from 0 to 255, as in [0, 1].")
    return sorted(set(codes))


def _arguments(command: list[str], examples: Filling) -> list[Template]:
    arguments = []
    for k, word in enumerate(command):
        with at("command", k):
            arguments.append(Template(word, examples))
            is_script = k > 1 and re.fullmatch(r"-\w*c", command[k - 1])
            in_shell = is_script and any(Path(each).name in _SHELLS for each in command[:k])
            if in_shell and arguments[-1].formats:
                raise InputError(
                    "a value never goes into a shell's script. Pass it as a further argument, "
                    'as in ["sh", "-c", "sim \\"$1\\"", "sh", "{{x}}"], or use a template.'
                )
    return arguments
