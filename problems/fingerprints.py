"""Short digests that tell whether two definitions of a problem are the same."""

import dis
import hashlib
import json
import site
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from logging import Logger
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = (*site.getsitepackages(), site.getusersitepackages())
_ADAPTERS = "feasilab.problems.adapters"


def digest(value: Any) -> str:
    """A digest of anything that JSON can hold. The order of a dict's keys counts."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def outline(root: Any) -> list[Any]:
    """Functions and all that they refer to, flattened for `digest`.

    A function's comments, layout and file do not count. Installed libraries count by name only.
    """
    found: list[Any] = []
    seen: dict[int, tuple[int, Any]] = {}  # holding a value keeps its id from being used again
    pending = [root]
    while pending:
        value = pending.pop()
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            found.append(repr(value))
        elif id(value) in seen:
            found.append(seen[id(value)][0])
        else:
            if not isinstance(value, tuple):  # whether equal tuples are one object is chance
                seen[id(value)] = (len(seen), value)
            parts = _parts(value)
            found.append([len(parts)])
            pending += parts
    return found


def _parts(value: Any) -> list[Any]:
    value = getattr(value, "py_func", value) if callable(value) else value  # Numba's wrapper
    match value:
        case list() | tuple():
            return list(value)
        case set() | frozenset():
            return sorted(value, key=repr)
        case Mapping():
            return list(value.items())
        case np.ndarray() if value.dtype == object:
            return value.ravel().tolist()
        case np.ndarray():
            return [value.shape, hashlib.sha256(value.tobytes()).digest()]
        case Logger():
            return []
        case ModuleType() if is_installed(value.__name__):
            return [value.__name__]
        case ModuleType():
            return _members(value)
        case CodeType():
            return [value.co_code, value.co_names, value.co_consts]
        case FunctionType() if is_installed(value.__module__):
            return [*_name(value), *_enclosed(value).values()]
        case FunctionType():
            return [value.__code__, value.__defaults__, value.__kwdefaults__, _references(value)]
        case MethodType():
            return [value.__func__, value.__self__]
        case staticmethod() | classmethod():
            return [value.__func__]
        case property():
            return [value.fget]
        case partial():
            return [value.func, value.args, value.keywords]
        case type() if is_installed(value.__module__):
            return _name(value)
        case type():
            return [value.__bases__, *_members(value)]
        case _ if hasattr(type(value), "__array__"):  # a DataFrame, for one
            return [np.asarray(value)]
        case _:
            return [type(value), getattr(value, "__name__", None), _state(value)]


def _name(value: type | FunctionType) -> list[str]:
    """An adapter's parts are named by their package, so that moving them changes no fingerprint."""
    module = value.__module__
    return [_ADAPTERS if str(module).startswith(_ADAPTERS) else module, value.__qualname__]


def _state(value: Any) -> Any:
    """An object's attributes. One with none, such as a path or a range, is asked as by pickle."""
    if attributes := getattr(value, "__dict__", None):
        return attributes
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:
        return None
    return recipe[1:3] if isinstance(recipe, tuple) else recipe


def _members(owner: type | ModuleType) -> list[tuple[str, Any]]:
    return [
        (name, member)
        for name, member in vars(owner).items()
        if isinstance(member, FunctionType) or not name.startswith("__")
    ]


def is_installed(module: str | None) -> bool:
    package = str(module).partition(".")[0]
    file = getattr(sys.modules.get(str(module)), "__file__", None) or ""
    is_library = package in sys.stdlib_module_names or file.startswith(_LIBRARIES)
    return package != "__main__" and (is_library or package == "feasilab")


def _enclosed(function: FunctionType) -> dict[str, Any]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    values = {}
    for name, cell in cells:
        try:
            values[name] = cell.cell_contents
        except ValueError:  # not assigned yet
            continue
    return values


def _references(function: FunctionType) -> dict[str, Any]:
    """The outer values that a function reads. One that it assigns is a counter, not a constant."""
    steps = list(_instructions(function.__code__))
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    assigned = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    outer = {name: function.__globals__.get(name) for name in read} | _enclosed(function)
    return {name: outer[name] for name in sorted(outer.keys() - assigned)}


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
