"""Units as labels. They are shown and never converted, so they are no part of a fingerprint."""

from collections.abc import Iterable
from typing import Any

from feasilab.problems.errors import InputError, unknown
from feasilab.problems.keys import at, of_kind

OBJECTIVE = "objective"
"""The key of the objective's unit."""
LONGEST = 40


def checked_unit(given: Any) -> str:
    if not isinstance(given, str) or len(given) > LONGEST or not given.isprintable():
        raise InputError(
            f'a unit is a text of up to {LONGEST} characters on one line, such as "mm", '
            f"not {given!r:.60}."
        )
    return given.strip()


def checked_units(given: Any, names: Iterable[str]) -> dict[str, str]:
    """`names` are all that may have a unit, apart from the objective."""
    known, units = [*names, OBJECTIVE], {}
    for name, unit in of_kind(given, dict).items():
        with at(str(name)):
            if name not in known:
                raise unknown("name", str(name), known)
            units[name] = checked_unit(unit)
    return {name: unit for name, unit in units.items() if unit}
