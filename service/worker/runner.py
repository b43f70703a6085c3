"""Executes one run at a time in a child process, and says how each attempt ended."""

import os
import select
import signal
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Protocol

from feasilab.problems.commands.call import signal_name
from feasilab.problems.errors import FeasilabError
from feasilab.problems.models.durations import MAX_OUTAGE
from feasilab.service.plugins import own_code
from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.store.rows import RunUpdate
from feasilab.service.worker.child_process import ChildProcess, next_child

POLL_SECONDS = 0.1
MAX_FAILED_STARTS = 5
_SILENCE: tuple[str, Any] = ("silent", None)


@dataclass(frozen=True)
class Setup:
    """What a child process is told once."""

    plugins: tuple[str, ...] = ()
    parcels: Mapping[tuple[str, str], bytes] = field(default_factory=dict)
    path: tuple[str, ...] = ()
    """Folders with the modules that the parcels refer to."""
    timeout: float | None = None
    max_outage: float = MAX_OUTAGE
    parallel: int = 1
    folders: str | None = None
    """Where the folders of outside programs are kept, if anywhere."""

    @classmethod
    def here(cls, plugins: Iterable[Path]) -> "Setup":
        """With these plugin files, and all that this process has defined."""
        parcels = own_code.parcels()
        path = tuple(map(os.path.abspath, sys.path)) if parcels else ()
        return cls(tuple(map(str, plugins)), parcels, path)


class Watch:
    """What a run under way and those who wait for it tell each other."""

    def __init__(self, send_update: Callable[[RunUpdate], None] = lambda _: None) -> None:
        self.send_update = send_update
        self.compiling = False
        self.abandoned = False

    def wanted(self) -> bool:
        """Asked several times a second. The run is stopped once the answer is no."""
        return not self.abandoned


class Runs(Protocol):
    def execute(self, claim: Claim, watch: Watch, following: Sequence[Claim] = ()) -> Outcome:
        """`following` will be asked for next, so the runner may get ahead with them."""

    def close(self) -> None: ...


class _Interrupted(Exception):
    def __init__(self, overdue: bool) -> None:
        self.overdue = overdue


class Runner:
    """The child is started when it is first needed, and again after it was lost."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._child: ChildProcess | None = None
        self._pipe: Connection
        self._failed_starts = 0
        self._sent = 0
        """The claims that the child has, and that have not been asked for yet."""

    def execute(self, claim: Claim, watch: Watch, following: Sequence[Claim] = ()) -> Outcome:
        begun = False
        try:
            if not self._sent:
                if self._child is None or self._child.process.poll() is not None:
                    self._start(watch)
                self._pipe.send([claim, *following])
                self._sent = 1 + len(following)
            self._sent -= 1
            begun = True
            return Outcome(**self._await("ended", watch, self._setup.timeout) | {"claim": claim})
        except _Interrupted as stop:
            self._stop(watch)
            if stop.overdue:
                way_out = "--max-time would end it in time, and keep its best point as its result"
                detail = f"timed out after {self._setup.timeout:g} s. {way_out}."
                return Outcome(claim, "timeout", detail)
            return Outcome(claim, "released")
        except (EOFError, OSError):
            return self._after_death(claim, begun)

    def close(self) -> None:
        self._sent = 0
        if self._child is not None:
            self._child.close()
            self._child = None

    def _stop(self, watch: Watch) -> None:
        """Kill the child, and then read what it had sent, so that no evaluation is lost."""
        if self._child is not None:
            self._child.kill()
            with suppress(EOFError, OSError):
                while self._pipe.poll():
                    kind, value = self._pipe.recv()
                    if kind == "ended":  # later messages belong to the next run
                        break
                    if kind == "update":
                        watch.send_update(value)
        self.close()

    def _start(self, watch: Watch) -> None:
        self.close()
        self._child = next_child()
        self._pipe = self._child.pipe
        self._ready = select.poll()  # `Connection.poll` would build a selector for each message
        self._ready.register(self._pipe, select.POLLIN)
        self._pipe.send(self._setup)
        self._await("ready", watch, None)
        self._failed_starts = 0

    def _await(self, wanted: str, watch: Watch, seconds: float | None) -> Any:
        """Follow the child until it says `wanted`. Time that it spends compiling is free."""
        assert self._child is not None
        spent, last, paused = 0.0, time.monotonic(), False
        while True:
            kind, value = self._pipe.recv() if self._ready.poll(1000 * POLL_SECONDS) else _SILENCE
            if kind == wanted:
                return value
            # A long gap means that this process was suspended, most likely with the child.
            gap, last = time.monotonic() - last, time.monotonic()
            spent += 0 if paused else min(gap, 1.0)
            if kind == "update":
                watch.send_update(value)
            elif kind == "compiling":
                watch.compiling = True
            elif kind in ("paused", "resumed"):
                paused = kind == "paused"
            elif self._child.process.poll() is not None and not self._pipe.poll():
                raise EOFError  # something that it forked holds the pipe open
            if not watch.wanted():
                raise _Interrupted(overdue=False)
            if seconds is not None and spent > seconds:
                raise _Interrupted(overdue=True)

    def _after_death(self, claim: Claim, begun: bool) -> Outcome:
        assert self._child is not None
        # The pipe closes a moment before the exit code can be read.
        deadline = time.monotonic() + 2
        while self._child.process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.01)
        code = self._child.kill()
        self.close()
        how = f"exited with code {code}" if code >= 0 else f"was killed by {signal_name(-code)}"
        if not begun:
            self._failed_starts += 1
            if self._failed_starts >= MAX_FAILED_STARTS:
                raise FeasilabError(f"cannot start a process for runs: each time, it {how}.")
            return Outcome(claim, "unstarted")
        # A scheduler that takes a machine back sends these to every process on it.
        is_asked = -code in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
        return Outcome(claim, "lost" if is_asked else "crashed", f"its process {how}")
