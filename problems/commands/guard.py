"""A process group that cannot outlive the process that made it."""

import os
import signal
import subprocess
import threading
import uuid
from contextlib import suppress

from feasilab.problems.commands.strays import kill_marked

STARTING = threading.Lock()
"""Held while a process is started.

Until it has started, a new process holds every file that any thread had open. If one of those is a
program that was just copied, Linux refuses to run it: "Text file busy".
"""

# Reading ends when the maker's end of the pipe closes, which the kernel does even after SIGKILL.
_GUARD = """
trap '' HUP INT TERM
read _
for _ in ${1:+1 2 3}; do
    for file in $(grep -l "$1" /proc/[0-9]*/environ); do
        file=${file#/proc/}
        kill -s KILL "${file%/environ}"
    done
done
kill -s KILL 0
"""


def _unlock() -> None:
    """A fork has none of its parent's other threads, so none would release the lock."""
    if STARTING.locked():
        STARTING.release()


os.register_at_fork(after_in_child=_unlock)


class Guard:
    """Start a process with `process_group=guard.group`. Ctrl-C does not reach that group."""

    def __init__(self, mark: str = "") -> None:
        """A process with `mark` in its environment also ends with this one, in whatever group."""
        with STARTING:
            self._process = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "guard", mark],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
        self.group = self._process.pid

    def kill(self) -> None:
        """End the whole group at once."""
        if self._process.returncode is None:
            # The guard has not been waited for, so its id cannot have passed to another group.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.group, signal.SIGKILL)

    def close(self) -> None:
        if self._process.returncode is None:
            self.kill()
            self._process.communicate()


class CallGuard(Guard):
    """For an outside program, whose processes may make groups of their own."""

    def __init__(self) -> None:
        self.mark = f"FEASILAB_CALL_{uuid.uuid4().hex}"
        """The name of a variable that the program's environment must hold."""
        super().__init__(self.mark)

    def kill_all(self, spare_daemons: bool = False) -> None:
        if self._process.returncode is None:
            kill_marked(self.mark, self.group, spare_daemons)
            self.kill()
