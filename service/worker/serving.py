"""What a child process does: it executes the claims that a `Runner` sends, and answers."""

import importlib
import os
import sys
import time
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from multiprocessing.connection import Connection
from typing import Any

from numba.core import event

from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems.errors import FeasilabError, Hopeless
from feasilab.service.passwords import storable
from feasilab.service.plugins.loading import load_plugins
from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.worker.execution import Executor, Lacking, Outdated
from feasilab.service.worker.runner import Setup

Send = Callable[[tuple[str, Any]], None]


class _Clock(event.Listener):  # type: ignore[misc]
    """Stands still while Numba compiles or loads a kernel, which is no part of a run's time."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._depth = 0
        self._stood = self._since = 0.0
        self._announced = False
        event.register("numba:compiler_lock", self)
        event.register("numba:compile", self)

    def __call__(self) -> float:
        return time.perf_counter() - self._stood

    def on_start(self, happening: Any) -> None:
        if self._depth == 0:
            self._since = time.perf_counter()
            self._send(("paused", None))
        self._depth += 1
        is_compiling = happening.kind == "numba:compile"
        if is_compiling and not self._announced and happening.data["dispatcher"].stats.cache_path:
            self._announced = True
            self._send(("compiling", None))

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._stood += time.perf_counter() - self._since
            self._send(("resumed", None))


def load_libraries() -> None:
    """Import all that a run needs, or the first run would be charged for it."""
    catalogue()
    importlib.import_module("scipy.linalg")


def serve(pipe: Connection) -> None:
    setup: Setup = pipe.recv()
    sys.path += [folder for folder in setup.path if folder not in sys.path]
    trouble = ""
    try:
        load_plugins(setup.plugins)
    except FeasilabError as error:
        # The file has changed since the worker read it. Runs that do not need it can go on.
        trouble = f": {error}"
    owner = os.getpid()

    def send(message: tuple[str, Any]) -> None:
        if os.getpid() == owner:  # a problem's own forks keep off the pipe
            pipe.send(message)

    executor = Executor(setup, _Clock(send))
    send(("ready", None))
    while True:
        for claim in pipe.recv():
            outcome = _attempt(executor, claim, send, trouble)
            sys.stdout.flush()
            # The claim is not sent back: the worker has it, and its journal may be long.
            send(("ended", {**vars(outcome), "claim": None}))


def _attempt(executor: Executor, claim: Claim, send: Send, trouble: str) -> Outcome:
    try:
        return Outcome(
            claim, "done", result=executor.execute(claim, lambda update: send(("update", update)))
        )
    except Lacking as error:
        what = str(error) if error.suite else f"{error}{trouble}"
        return Outcome(claim, "lacking", what, lacking_suite=error.suite)
    except Outdated as error:
        return Outcome(claim, "outdated", present=error.present)
    except BrokenExecutor:
        return Outcome(claim, "crashed", "one of its processes for evaluations died")
    except Hopeless as error:
        return Outcome(claim, "raised", storable(error.public), private=error.private)
    except BaseException as error:
        cause = error if isinstance(error, FeasilabError) else f"{type(error).__name__}: {error}"
        return Outcome(claim, "raised", storable(f"{cause}\n\n{traceback.format_exc()}"))
