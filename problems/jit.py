"""The one way in which feasilab compiles a function."""

from collections.abc import Callable
from contextlib import suppress
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core.cpu import CPUTargetOptions
from numba.extending import register_jitable

from feasilab.problems.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk.

    Division by zero gives inf or NaN, as in NumPy. `fastmath` stays off: it would remove the
    checks for NaN. Numba caches beside the source, or in the user's cache folder if the install is
    read-only. Where it can write to neither, each process compiles for itself.
    """
    return _compile(function, counts_references=True)


def jit_in_place(function: Function) -> Function:
    """`jit` for a function that neither makes nor returns an array, nor calls one that returns one.

    Numba then counts no references, which is a good part of a call on a small population.
    """
    return _compile(function, counts_references=False)


def jitable(function: Function) -> Function:
    """A function that is plain Python when Python calls it, and compiled when a kernel does."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A function whose body is compiled into each kernel that calls it."""
    return cast(Function, numba.njit(inline="always")(function))


def _compile(function: Function, counts_references: bool) -> Function:
    # Both only save time, and Numba does not promise to keep them.
    savings = {"_nrt": counts_references, "no_cfunc_wrapper": True}
    options: dict[str, Any] = {
        name: value for name, value in savings.items() if hasattr(CPUTargetOptions, name)
    }
    options = {"error_model": "numpy", **options}
    kernel = numba.njit(**options)(function)
    if kernel is not function:  # as it is under NUMBA_DISABLE_JIT
        with suppress(RuntimeError):  # there is no folder to write to
            kernel._cache = KernelCache(cast(FunctionType, function), options)
    return cast(Function, kernel)
