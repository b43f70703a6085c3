"""Checks for nested data that a user wrote. An error names the key that it is about."""

import reprlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from feasilab.problems.errors import InputError, unknown

Kind = TypeVar("Kind")

_KINDS = {str: "text in quotes", bool: "true or false", list: "a list", dict: "a table"}


class KeyedError(InputError):
    """An error at a path such as `problem.bracket.subject_to[1]`."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(path, cause)
        self.path, self.cause = path, cause

    def __str__(self) -> str:
        return f"{self.path.removeprefix('.')}: {self.cause}"


def key_path(*keys: str | int) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)


@contextmanager
def at(*keys: str | int) -> Iterator[None]:
    """Put these keys, or positions in a list, before the path of any `InputError`."""
    path = key_path(*keys)
    try:
        yield
    except KeyedError as error:
        raise KeyedError(path + error.path, error.cause) from None
    except InputError as error:
        raise KeyedError(path, str(error)) from None


def of_kind(value: Any, kind: type[Kind]) -> Kind:
    if not isinstance(value, kind):
        raise InputError(f"must be {_KINDS[kind]}, not {reprlib.repr(value)}.")
    return value


def field(table: Mapping[str, Any], key: str, kind: type[Kind], default: Kind) -> Kind:
    with at(key):
        return of_kind(table.get(key, default), kind)


def checked_table(value: Any, keys: Collection[str]) -> dict[str, Any]:
    table = of_kind(value, dict)
    for key in table:
        if key not in keys:
            raise KeyedError(key_path(str(key)), str(unknown("key", str(key), keys)))
    return table
