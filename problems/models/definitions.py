"""A problem from a table that names no code: mathematics, or a model that is measured by hand."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.problems.formulas.definition import KEYS, build
from feasilab.problems.formulas.unit_keys import with_units
from feasilab.problems.keys import checked_table
from feasilab.problems.models import measured
from feasilab.problems.problem import Problem


def from_definition(name: str, definition: Mapping[str, Any]) -> Problem:
    """Build a problem from a study file's table, or from another problem's `definition`.

    The text is parsed against a whitelist and never executed. With `outputs`, the problem is a
    measured one, which is solved by ask and tell.
    """
    for key in ("command", "function"):
        if isinstance(definition, Mapping) and key in definition:
            raise InputError(f"a problem that runs a {key} comes only from a trusted study file.")
    return with_units(definition, partial(_from_table, name))


def _from_table(name: str, definition: Any) -> Problem:
    if isinstance(definition, Mapping) and definition.keys() & {"outputs", "templates"}:
        return measured.from_table(name, definition)
    return build(name, checked_table(definition, KEYS))
