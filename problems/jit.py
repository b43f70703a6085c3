"""The one way in which feasilab compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk.

    Division by zero gives inf or NaN, as in NumPy. `fastmath` stays off: it would remove the
    checks for NaN. Numba caches beside the source, or in the user's cache folder if the install is
    read-only. Where it can write to neither, each process compiles for itself.
    """
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, numba.njit(error_model="numpy")(function))
