"""An option is declared once, as a field. Its flag, its argument and its key derive from that."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Concatenate, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Options = TypeVar("Options")
Owner = TypeVar("Owner")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Option:
    flags: tuple[str, ...]
    """By default, the field's name."""
    help: str
    metavar: str | None
    typed: Any
    """What the command line gives, where that is not the field's own type."""
    read: Callable[[Any], Any] | None
    """Turns that into the field's value."""
    in_file: bool
    """Whether it is also a key at the top of a study file."""


def option(
    default: Value,
    *flags: str,
    help: str,
    metavar: str | None = None,
    typed: Any = None,
    read: Callable[[Any], Any] | None = None,
    in_file: bool = False,
) -> Value:
    declared = Option(flags, help, metavar, typed, read, in_file)
    return field(default=default, metadata={Option: declared})


def as_in(kind: Any, name: str) -> Any:
    """An option that another class of options has declared."""
    declared = next(each for each in fields(kind) if each.name == name)
    return field(default=declared.default, metadata=declared.metadata)


def options_of(kind: Any) -> dict[str, Option]:
    return {each.name: each.metadata[Option] for each in fields(kind) if Option in each.metadata}


def flags_of(kind: Any) -> Mapping[str, tuple[str, ...]]:
    return {
        name: each.flags or (f"--{name.replace('_', '-')}",)
        for name, each in options_of(kind).items()
    }


def takes(
    kind: Callable[Arguments, Options],
) -> Callable[[Callable[[Owner, Options], Value]], Callable[Concatenate[Owner, Arguments], Value]]:
    """Gives a method the fields of `kind` as its arguments, and hands it them as one object."""

    def decorate(method: Callable[[Owner, Options], Value]) -> Any:
        @functools.wraps(method)
        def spread(self: Owner, /, *given: Any, **named: Any) -> Value:
            return method(self, kind(*given, **named))

        own = inspect.signature(method)
        arguments = [own.parameters["self"], *inspect.signature(kind).parameters.values()]
        spread.__signature__ = own.replace(parameters=arguments)  # type: ignore[attr-defined]
        return spread

    return decorate
