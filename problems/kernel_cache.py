"""Numba's cache, made safe against upgrades and damage.

Numba checks only a function's own file, though it compiles in the functions that it calls and the
constants that it reads. Here the key is a digest of all of those.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum, EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache
from numba.core.types import Type

from feasilab.problems.fingerprints import is_installed

_digests: dict[FunctionType, str] = {}


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: FunctionType, options: dict[str, Any]) -> None:
        super().__init__(function)
        self._options = repr(options)

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return signature, codegen.magic_tuple(), self._options, source_digest(self._py_func)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a file that is empty or cut short can raise anything when unpickled
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next process's time
            super().save_overload(signature, compiled)


def source_digest(function: FunctionType) -> str:
    """Of a function's code and constants, and those of all that it calls."""
    if function not in _digests:
        _digests[function] = function.__qualname__  # what a recursive call sees
        codes = list(_codes(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        outer = [function.__globals__[name] for name in names if name in function.__globals__]
        outer += [cell.cell_contents for cell in function.__closure__ or ()]
        own = [(code.co_code, code.co_names, code.co_consts) for code in codes]
        text = _spell((own, function.__defaults__, outer), names)
        _digests[function] = hashlib.sha256(text.encode()).hexdigest()
    return _digests[function]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _spell(value: Any, names: list[str], within: tuple[ModuleType, ...] = ()) -> str:
    """Text that is the same in every process, and differs wherever the compiled code could.

    `names` may be attributes of a module. `within` has the modules that led to this value.
    """
    # A kernel and an intrinsic each wrap a function.
    if wrapped := getattr(value, "py_func", None) or getattr(value, "_defn", None):
        return source_digest(wrapped)
    match value:
        case FunctionType() if _may_change(value.__module__):
            return source_digest(value)
        case ModuleType() if _may_change(value.__name__) and value not in within:
            members = [vars(value)[name] for name in names if name in vars(value)]
            return _spell(members, names, (*within, value))
        case tuple() if fields := getattr(value, "_fields", None):
            return _spell([fields, [*value]], names, within)
        case list() | tuple():
            return f"({','.join(_spell(each, names, within) for each in value)})"
        case Mapping():
            return _spell([*value.items()], names, within)
        case set() | frozenset():
            return repr(sorted(map(repr, value)))
        case np.ndarray():
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        case EnumType():
            return repr([*value.__members__.items()])
        case str() | bytes() | int() | float() | complex() | np.generic() | np.dtype() | None:
            return repr(value)
        # From Python 3.14, the limits in x[1:3] are one constant, a slice.
        case slice() | range() | Enum() | Type():
            return repr(value)
        case _:
            return str(getattr(value, "__name__", type(value).__name__))


def _may_change(module: str | None) -> bool:
    """Our code and the user's are read. A library's functions go by their names."""
    return str(module).startswith("feasilab") or not is_installed(module)
