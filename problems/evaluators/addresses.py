"""How one kernel calls another that it was not compiled with, such as a problem's.

An address is a plain integer, so the caller is compiled and cached once for all problems.
"""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from numba import types
from numba.core import cgutils
from numba.core.dispatcher import Dispatcher
from numba.extending import intrinsic

_VECTOR, _MATRIX = types.float64[::1], types.float64[:, ::1]
VALUES = (_MATRIX, _VECTOR, _MATRIX, _MATRIX)
"""The arguments of a kernel that fills f, g and h."""
SEVERAL_VALUES = (_MATRIX, _MATRIX, _MATRIX, _MATRIX)
"""The same, where f has a column for each of several objectives."""
CONSTRAINTS = (_MATRIX, _MATRIX, _MATRIX)

_addresses: WeakKeyDictionary[Dispatcher, int] = WeakKeyDictionary()
"""A kernel has one of those forms. Asking Numba anew would take a fifth of a tiny run's time."""


def address_of(kernel: Callable[..., None] | None, arguments: tuple[Any, ...]) -> int:
    """Where the kernel's machine code starts, for as long as it lives. 0 if it is plain Python."""
    if not isinstance(kernel, Dispatcher):
        return 0
    if kernel not in _addresses:
        kernel.compile(arguments)
        compiled = kernel.overloads[arguments]
        name = compiled.fndesc.llvm_func_name
        _addresses[kernel] = int(compiled.library.get_pointer_to_function(name))
    return _addresses[kernel]


@intrinsic  # type: ignore[untyped-decorator]
def call(typing: Any, address: Any, arrays: Any) -> Any:
    """In a kernel: call(address, (points, f, g, h)) or call(address, (points, g, h))."""
    if tuple(arrays) not in (VALUES, SEVERAL_VALUES, CONSTRAINTS):
        return None

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        kinds, convention = tuple(arrays), context.call_conv
        pointer = convention.get_function_type(types.none, kinds).as_pointer()
        kernel, values = (
            builder.inttoptr(given[0], pointer),
            cgutils.unpack_tuple(builder, given[1]),
        )
        status, _ = convention.call_function(builder, kernel, types.none, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(types.int64, arrays), generate
