"""Short digests that tell whether two definitions of a problem are the same."""

import dis
import hashlib
import json
import sysconfig
from collections.abc import Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

MAX_DEPTH = 12

_LIBRARIES = tuple({sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")})


def digest(value: Any) -> str:
    """A digest of anything that JSON can hold. The order of a dict's keys counts."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def outline(value: Any, within: tuple[int, ...] = ()) -> Any:
    """Functions and what they refer to, in a form for `digest`.

    Comments, layout and file names do not count. Installed libraries count by name only.
    """
    if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return [value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if id(value) in within or len(within) > MAX_DEPTH:
        return None
    if isinstance(value, set | frozenset):
        return sorted(digest(outline(item, (*within, id(value)))) for item in value)
    return [outline(part, (*within, id(value))) for part in _parts(value)]


def _parts(value: Any) -> list[Any]:
    value = getattr(value, "py_func", value) if callable(value) else value  # Numba's wrapper
    match value:
        case list() | tuple():
            return list(value)
        case Mapping():
            return list(value.items())
        case ModuleType():
            return [value.__name__]
        case CodeType():
            return [value.co_code, value.co_names, value.co_consts]
        case FunctionType() if _is_installed(value):
            return [value.__module__, value.__qualname__, *_enclosed(value).values()]
        case FunctionType():
            return [value.__code__, value.__defaults__, value.__kwdefaults__, _references(value)]
        case MethodType():
            return [value.__func__, value.__self__]
        case partial():
            return [value.func, value.args, value.keywords]
        case type():
            methods = [each for each in vars(value).values() if isinstance(each, FunctionType)]
            return [value.__qualname__, *methods]
        case _:
            return [type(value), getattr(value, "__name__", None), getattr(value, "__dict__", None)]


def _is_installed(function: FunctionType) -> bool:
    in_library = function.__code__.co_filename.startswith(_LIBRARIES)
    return in_library or str(function.__module__).startswith("feasilab.")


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
