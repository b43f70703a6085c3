"""The one way in which feasilab compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.cpu import CPUTargetOptions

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


def _compile(function: Function, counts_references: bool) -> Function:
    # Both only save time, and Numba does not promise to keep them.
    savings = {"_nrt": counts_references, "no_cfunc_wrapper": True}
    options = {name: value for name, value in savings.items() if hasattr(CPUTargetOptions, name)}
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(error_model="numpy", **options)(function))
