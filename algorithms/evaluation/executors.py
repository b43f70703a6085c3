"""The threads, the processes or the user's own executor, on which points are evaluated."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import lru_cache, partial
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError
from feasilab.problems.evaluators.base import Evaluation, Evaluator

MAX_PARALLEL = 4096
RECOUNT_SECONDS = 1.0
_PR_SET_PDEATHSIG = 1
_OMP_PAUSE_SOFT = 1

Timed = tuple[Evaluation, float]
_forked_model: list[Evaluator] = []
"""In a forked process: the model that it evaluates."""


class ModelExecutor:
    """Each point is a task of its own, so a slow one idles nobody."""

    def __init__(self, evaluator: Evaluator, given: int | Executor) -> None:
        self._evaluator = evaluator
        self._unfinished: set[Future[Timed]] = set()
        self._is_ours = isinstance(given, int)
        self._is_about_to_fork = False
        self._old_openmp: list[Any] = []
        """Filled just before the fork, so that each process need not search its libraries."""
        self.fixed_size: int | None = (
            given if isinstance(given, int) else getattr(given, "_max_workers", None)
        )
        """How many points it evaluates at once. None if it does not say, or may grow."""
        self._threads, self._recount_at = 1, 0.0
        self._is_remote = False
        self._task: Callable[..., Timed] = partial(_timed, evaluator)
        if not isinstance(given, int):
            self._executor = given
            if not isinstance(given, ThreadPoolExecutor):
                self._task, self._is_remote = partial(_from_pickle, _pickled(evaluator)), True
        elif evaluator.traits.external:
            self._executor = ThreadPoolExecutor(given)
        else:
            # A fork starts in milliseconds, takes lambdas along, and runs no script again.
            inherited = evaluator, os.getpid(), self._old_openmp
            self._executor = ProcessPoolExecutor(
                given, multiprocessing.get_context("fork"), _prepare_fork, inherited
            )
            self._task, self._is_about_to_fork = _in_fork, True

    def slots(self) -> int:
        """How many points it can evaluate at once, as it is now."""
        if self.fixed_size:
            return self.fixed_size
        if time.monotonic() >= self._recount_at:
            self._threads = _threads_of(self._executor)
            self._recount_at = time.monotonic() + RECOUNT_SECONDS
        return self._threads

    def submit(self, x: Vector, with_objective: bool) -> Future[Timed]:
        if self._is_about_to_fork:  # the first task starts all the processes
            self._is_about_to_fork = False
            self._old_openmp += _end_openmp_threads()
        # Dask would answer a task with the same arguments from its memory, and make no call.
        unique = [uuid.uuid4().hex] if self._is_remote else []
        future = self._executor.submit(self._task, x, with_objective, *unique)
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return future

    def close(self) -> None:
        """End our own processes at once, whatever they are doing. A user's executor stays."""
        for future in (unfinished := self._unfinished.copy()):
            future.cancel()
        is_busy = not all(future.done() for future in unfinished)
        if self._is_ours:
            processes = list((getattr(self._executor, "_processes", None) or {}).values())
            self._executor.shutdown(wait=False, cancel_futures=True)
            self._evaluator.interrupt()
            for process in processes:
                process.kill()
            # Each takes milliseconds to die. The pool's own thread waits for those that were idle.
            for process in processes if is_busy else ():
                process.join()


def _threads_of(executor: Executor) -> int:
    """Those of a Dask cluster. Any other executor is taken to have one for each core."""
    if nthreads := getattr(getattr(executor, "_client", None), "nthreads", None):
        return max(sum(nthreads().values()), 1)
    return os.cpu_count() or 1


def _timed(evaluator: Evaluator, x: Vector, with_objective: bool) -> Timed:
    began = time.perf_counter()
    (point,) = evaluator.each(x[None], with_objective)
    return point, time.perf_counter() - began


def _end_openmp_threads() -> list[Any]:
    """GNU OpenMP's threads are lost in a fork, which then waits for them for ever.

    Once they are ended, both sides start new ones as needed. Returns the runtimes that cannot end
    theirs, which are those before GCC 9. Other makes of OpenMP cope with a fork.
    """
    too_old = []
    for runtime in ThreadpoolController().select(prefix="libgomp").lib_controllers:
        if hasattr(runtime.dynlib, "omp_pause_resource_all"):
            runtime.dynlib.omp_pause_resource_all(_OMP_PAUSE_SOFT)
        else:
            too_old.append(runtime)
    return too_old


def _prepare_fork(evaluator: Evaluator, parent: int, old_openmp: list[Any]) -> None:
    _forked_model[:] = [evaluator]
    np.random.seed()  # noqa: NPY002  or a noisy model would make the same draws in every process
    for runtime in old_openmp:
        runtime.set_num_threads(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":  # prctl works even while the problem holds the interpreter
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_exit_with, args=[parent], daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _in_fork(x: Vector, with_objective: bool) -> Timed:
    try:
        return _timed(_forked_model[0], x, with_objective)
    finally:
        sys.stdout.flush()  # the process will be killed, and not asked to leave


def _pickled(evaluator: Evaluator) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(evaluator)
    except Exception as error:
        raise InputError(
            f"the problem cannot be sent to the executor ({error}). Give parallel a number."
        ) from None


_unpacked = lru_cache(4)(pickle.loads)


def _from_pickle(pickled: bytes, x: Vector, with_objective: bool, _call_id: str) -> Timed:
    return _timed(_unpacked(pickled), x, with_objective)
