"""Child processes that cannot outlive their parent."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

# Reading ends when the parent's end of the pipe closes, which the kernel does even after SIGKILL.
_GUARD = "trap '' HUP INT TERM; read _; kill -s KILL 0"


class Supervised:
    """`python -m module`, in a process group of its own with a guard.

    The guard kills the group, with whatever the child has started, as soon as this process is gone.
    Ctrl-C does not reach the group: the parent decides what becomes of it. Starting a fresh
    interpreter, unlike `multiprocessing`, never runs the user's script again. What the child prints
    goes to stderr, since stdout is for data.
    """

    def __init__(
        self,
        module: str,
        arguments: Sequence[str] = (),
        environment: Mapping[str, str] | None = None,
        **options: Any,
    ) -> None:
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self.process = subprocess.Popen(
            # -P: a user's random.py in the current folder must not shadow the library's.
            [sys.executable, "-P", "-m", module, *arguments],
            env={**os.environ, **(environment or {})},
            process_group=self._guard.pid,
            **{"stdin": subprocess.DEVNULL, "stdout": 2, **options},
        )

    def kill(self) -> int:
        """End the whole group at once, and return the child's exit code."""
        if self._guard.returncode is None:
            # The guard has not been waited for, so its id cannot have passed to another group.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
            self.process.kill()
            self._guard.communicate()
        return self.process.wait()
