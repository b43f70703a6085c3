"""One thread of BLAS keeps results the same on every worker, and workers off each other's cores."""

import importlib
from contextlib import AbstractContextManager, nullcontext
from functools import cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    pools = _thread_pools()
    is_so = all(each.num_threads == 1 for each in pools.lib_controllers)
    return nullcontext() if is_so else pools.limit(limits=1)


@cache
def _thread_pools() -> ThreadpoolController:
    # SciPy has a BLAS of its own, which must be loaded before the controller looks for it.
    importlib.import_module("scipy.linalg")
    return ThreadpoolController().select(user_api="blas")
