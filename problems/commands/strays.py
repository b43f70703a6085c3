"""Finds the processes of a call that have left its process group, as GNU `timeout` does.

Each inherits a mark in its environment. They are found through /proc, so only on Linux.
"""

import os
import signal
from contextlib import suppress
from pathlib import Path


def kill_marked(mark: str, group: int, spare_daemons: bool) -> None:
    """A daemon is a process with a session of its own, such as a licence server."""
    killed = {group}  # its leader is the guard, which must outlast all of these
    # One may start another before it is killed, so the search is repeated until it finds none.
    while found := _members(mark.encode(), group, spare_daemons) - killed:
        for pid in found:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(pid, signal.SIGKILL)
        killed |= found


def _members(mark: bytes, group: int, spare_daemons: bool) -> set[int]:
    """Those with the mark or in the group, and their descendants, which may have neither."""
    candidates, found, session = [], set(), os.getsid(0)
    for pid in _processes():
        with suppress(OSError):
            if not spare_daemons or os.getsid(pid) == session:
                candidates.append(pid)
                is_ours = os.getpgid(pid) == group
                if pid != group and (is_ours or mark in Path(f"/proc/{pid}/environ").read_bytes()):
                    found.add(pid)
    parents = {pid: _parent(pid) for pid in candidates} if found else {}
    while children := {pid for pid, parent in parents.items() if parent in found} - found:
        found |= children
    return found


def _processes() -> list[int]:
    try:
        return [int(name) for name in os.listdir("/proc") if name.isdecimal()]
    except OSError:
        return []


def _parent(pid: int) -> int:
    try:
        # The process's name comes first, in brackets, and may hold anything.
        return int(Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[1])
    except (OSError, IndexError):
        return 0
