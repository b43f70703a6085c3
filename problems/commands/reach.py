"""Checks, before the first call, that the variables can reach the program.

- A variable has no place, and a template or the command has `{name}`, `$name`, `%name%` or the
  like: An error.
- A copied file has `{{name}}` in its first 4 MB, or a place holds a formula, as in `{{2 * name}}`:
  An error if the variable has no other place, and else a warning.
- There is no place at all, and a template has a variable's bare name: An error.
- Neither a place nor a formula uses a variable, though there are places or templates: A warning.
- A format can write no number in its variable's range: An error.
- A format is too short for a step or a choice: A warning.

A program may read `variables.json` instead. If the command or one of its files names that file, no
variable needs a place.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from itertools import product

from feasilab.problems.commands.inputs import Copied
from feasilab.problems.commands.printed import decoded
from feasilab.problems.commands.templates import PLACE_WITH_INDEX, Template
from feasilab.problems.errors import InputError
from feasilab.problems.variables.vectors import vectors_among

VARIABLES_FILE = "variables.json"
SEARCHED_BYTES = 1 << 22
"""Of each copied file, which may be a mesh of gigabytes. Our own choice."""

_LIST_IT = "To have it filled in, list it under templates."
# How other tools mark a place: {x}, {x:.3f}, ${x}, $x, %x%, @x@, <<x>> and [[x]].
_OTHER_PLACE = r"\$?\{{ *{0} *(?::[^{{}}\n]*)?\}}|\${0}\b|%{0}%|@{0}@|<<{0}>>|\[\[{0}\]\]"
# A shell script that sets a variable of this name means its own by $x.
_OWN_VARIABLE = r"(?ms)\A(?=.*\$\{{?{0}\b).*(?:(?:^|;)[ \t]*{0}=(?!\W*{0}\b)|\bfor {0} in )"
_BROKEN_PLACE = r"\{{\{{[^{{}}\n]{{0,80}}\b{0}\b[^{{}}\n]{{0,80}}\}}\}}?"


def check_reach(
    arguments: Sequence[Template],
    templates: Mapping[str, Template],
    files: Sequence[Copied],
    sources: Mapping[str, Collection[str]],
    in_formulas: Collection[str],
) -> list[str]:
    """Raise where a variable was meant to reach the program and cannot. Return any lesser doubts.

    `sources` has the variables behind each name that a place may hold.
    """
    filled = {f'"{name}"': each for name, each in templates.items()}
    filled |= {f"command[{k}]": each for k, each in enumerate(arguments)}
    reached = {v for each in filled.values() for name in each.formats for v in sources[name]}
    lost = [name for name in sources if name in sources[name] and name not in reached]
    # Any program may read the file of variables, but one that is seen to name it surely does.
    reads_file = any(VARIABLES_FILE in each.text for each in filled.values())
    slips: list[tuple[str, str]] = []
    # A place may name a whole vector too.
    vectors = vectors_among(sources).items()
    sources = {**sources, **{w: {v for e in own for v in sources[e]} for w, own in vectors}}
    for file in files:
        text = _start_of(file)
        reads_file |= VARIABLES_FILE in text
        names = (place[1] for place in PLACE_WITH_INDEX.finditer(text) if place[1] in sources)
        slips += [
            (name, f'"{file.target}" holds {{{{{name}}}}}, but is copied as it is. {_LIST_IT}')
            for name in (dict.fromkeys(names) if "\0" not in text else ())
        ]
    lost = [] if reads_file else lost
    slips += _misspelt_places(filled, sources, lost)
    for name, slip in slips:
        if stranded := [each for each in lost if each in sources[name]]:
            raise InputError(
                f'no place names "{stranded[0]}", so the program cannot see it: {slip}'
            )
    doubts = [slip for _, slip in slips]
    if not reached:
        _refuse_bare_names(templates, lost)
    if (idle := [name for name in lost if name not in in_formulas]) and (reached or templates):
        doubts.append(
            f'no place names "{idle[0]}", and no formula uses it. Write {{{{{idle[0]}}}}} in '
            f"the command or a template, unless the program reads {VARIABLES_FILE}."
        )
    return doubts


def _refuse_bare_names(templates: Mapping[str, Template], lost: Collection[str]) -> None:
    """Where nothing has a place, a template that names a variable marks it in some other way."""
    for (file, template), name in product(templates.items(), lost):
        if re.search(rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])", template.text):
            raise InputError(
                f'no place names "{name}", so the program cannot see it. Write {{{{{name}}}}} in '
                f'"{file}". If the program reads {VARIABLES_FILE} instead, list "{file}" under '
                "files, not under templates."
            )


def _misspelt_places(
    filled: Mapping[str, Template], sources: Mapping[str, Collection[str]], lost: Collection[str]
) -> list[tuple[str, str]]:
    """Single braces are SPICE's own, so they count only for a variable that has no other way."""
    slips = []
    for where, template in filled.items():
        rest = template.place.sub("", template.text)
        for name in (name for name in sources if name in rest):
            is_lost = any(each in lost for each in sources[name])
            is_lost &= not re.search(_OWN_VARIABLE.format(re.escape(name)), rest)
            pattern = f"{_BROKEN_PLACE}|{_OTHER_PLACE}" if is_lost else _BROKEN_PLACE
            if found := re.search(pattern.format(re.escape(name)), rest):
                advice = f"Write {{{{{name}}}}}"
                if found[0].startswith("{{"):
                    advice += ", and put any formula under let"
                slips.append((name, f"{where} has {found[0]}, which is not filled in. {advice}."))
    return slips


def _start_of(file: Copied) -> str:
    with suppress(OSError), file.source.open("rb") as opened:
        data = opened.read(SEARCHED_BYTES)
        if b"{" in data or VARIABLES_FILE.encode() in data:
            return decoded(data)
    return ""
