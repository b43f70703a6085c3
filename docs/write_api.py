"""Writes api.md from the docstrings of the public names. Run it with `make docs`."""

import dataclasses
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("api.md")
PACKAGES = ("feasilab.problems", "feasilab.algorithms", "feasilab.service")
IN_FULL = ("Problem", "solve")
"""Their docstrings are the only reference of their arguments. Others give their first paragraph."""
HEAD = """# Python API

<!-- `make docs` writes this page from the docstrings. -->

These names keep working in every later release. An argument with `=` may be left out, and
`help(name)` gives types, defaults and details."""


def page() -> str:
    parts = [HEAD]
    for package in PACKAGES:
        module = importlib.import_module(package)
        parts.append(f"## `{package}`")
        values = {name: getattr(module, name) for name in module.__all__}
        with_members = {name: [*_members(each, values)] for name, each in values.items()}
        brief = [name for name in values if not (with_members[name] or name in IN_FULL)]
        if brief:
            parts.append("\n".join(_line(name, values[name]) for name in brief))
        for name in (each for each in values if each not in brief):
            text = _text(values[name], name in IN_FULL)
            call = f"`{name}{_arguments(values[name])}`" * inspect.isfunction(values[name])
            parts += [f"### `{name}`", call, text, "\n".join(with_members[name])]
    return "\n\n".join(filter(None, parts)) + "\n"


def _members(value: Any, public: dict[str, Any]) -> Iterator[str]:
    """Those that have a docstring, but for any that a public base class lists."""
    if not isinstance(value, type) or issubclass(value, Exception):
        return
    bases = [each for each in value.__mro__[1:] if each in public.values()]
    for name in dir(value):
        member = inspect.getattr_static(value, name)
        is_code = inspect.isroutine(member) or isinstance(member, property)
        is_own = name[0] != "_" and not any(hasattr(base, name) for base in bases)
        if is_code and is_own and inspect.getdoc(member):
            yield _line(name, getattr(value, name))


def _line(name: str, value: Any) -> str:
    if isinstance(value, dict):
        return f"- `{name}`: {', '.join(value)}."
    if callable(value) and not value.__module__.startswith("feasilab"):
        return f"- `{name}`: that of {value.__module__.partition('.')[0]}."
    return f"- `{name}{_arguments(value)}`: {_text(value)}"


def _arguments(value: Any) -> str:
    """Their names, with = after each that may be left out."""
    if not (inspect.isfunction(value) or inspect.ismethod(value)):
        return ""
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    names = [
        f"{stars.get(each.kind, '')}{each.name}{'=' * (each.default is not each.empty)}"
        for each in inspect.signature(value).parameters.values()
        if each.name != "self"
    ]
    return f"({', '.join(names)})"


def _text(value: Any, in_full: bool = False) -> str:
    text = inspect.getdoc(value) or ""
    if dataclasses.is_dataclass(value):
        fields = ", ".join(f"`{each.name}`" for each in dataclasses.fields(value))
        text = text.partition("\n\n")[0] + f" It has {fields}."
    if not in_full:
        return " ".join(text.partition("\n\n")[0].split())
    text = re.sub(r"\n {8}", " ", text.replace("Args:\n", ""))
    return re.sub(r"^ {4}([\w, ]+):", r"- `\1`:", text, flags=re.MULTILINE)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
