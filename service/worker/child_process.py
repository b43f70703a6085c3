"""A child process for runs, and a head start for the first. This module imports nothing slow."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe

from feasilab.service.processes import Supervised

_SET_BY_LIBRARIES = {"KMP_DUPLICATE_LIB_OK"}
"""Importing threadpoolctl sets this, in a child as well."""
_started_early: list["ChildProcess"] = []


class ChildProcess(Supervised):
    """It imports its libraries, and then waits for a `Setup` from its `pipe`."""

    def __init__(self) -> None:
        self.inherited = _to_inherit()
        self.pipe, theirs = Pipe()
        with theirs:
            super().__init__(
                "feasilab.service.worker.child",
                [str(theirs.fileno())],
                {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")},
                pass_fds=[theirs.fileno()],
            )

    def close(self) -> None:
        self.kill()
        self.pipe.close()


@contextmanager
def head_start() -> Iterator[None]:
    """Start the next child now, so that its imports and those of a command overlap."""
    _started_early.append(ChildProcess())
    try:
        yield
    finally:
        while _started_early:
            _started_early.pop().close()


def next_child() -> ChildProcess:
    """The one with a head start, unless a plugin has since changed what a child inherits."""
    with suppress(IndexError):
        child = _started_early.pop()
        if child.inherited == _to_inherit():
            return child
        child.close()
    return ChildProcess()


def _to_inherit() -> tuple[dict[str, str], str | None]:
    """The environment, and the current folder unless it was deleted."""
    variables = {name: value for name, value in os.environ.items() if name not in _SET_BY_LIBRARIES}
    try:
        return variables, os.getcwd()
    except OSError:
        return variables, None
