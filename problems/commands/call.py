"""One call of a program, with a time limit and bounded memory."""

import os
import selectors
import signal
import subprocess
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from feasilab.problems.commands.guard import STARTING, CallGuard
from feasilab.problems.commands.printed import Scanner
from feasilab.problems.failures import EXITED

KEPT_BYTES = 1 << 16
POLL_SECONDS = 0.05
CANNOT_START = "the program cannot be started"


class Transcript:
    """The start and the end of a stream."""

    def __init__(self) -> None:
        self._head, self._tail, self._size = b"", b"", 0

    def feed(self, data: bytes) -> None:
        room = KEPT_BYTES - len(self._head)
        self._head, self._tail = self._head + data[:room], (self._tail + data[room:])[-KEPT_BYTES:]
        self._size += len(data)

    def __bytes__(self) -> bytes:
        left_out = self._size - len(self._head) - len(self._tail)
        return (
            self._head + f"\n[{left_out:,} bytes left out]\n".encode() * bool(left_out) + self._tail
        )


@dataclass(frozen=True)
class Call:
    failure: str | None
    stdout: bytes = b""
    stderr: bytes = b""


def call(
    arguments: Sequence[str],
    folder: Path,
    seconds: float | None,
    exit_codes: Collection[int],
    guard: CallGuard,
    readers: Sequence[Scanner],
) -> Call:
    """When this returns, the program and all that it started have ended.

    Only a daemon is left, and only by a program that ended in time.
    """
    try:
        with STARTING:
            process = subprocess.Popen(
                arguments,
                cwd=folder,
                env={**os.environ, "PWD": str(folder), guard.mark: "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                process_group=guard.group,
            )
    except OSError as error:
        return Call(f"{CANNOT_START}: {error.strerror}")
    in_time = False
    stdout, stderr = Transcript(), Transcript()
    with process, selectors.DefaultSelector() as streams:
        try:
            streams.register(process.stdout, selectors.EVENT_READ, [stdout, *readers])  # type: ignore[arg-type]
            streams.register(process.stderr, selectors.EVENT_READ, [stderr])  # type: ignore[arg-type]
            in_time = _follow(process, streams, seconds)
        finally:
            guard.kill_all(spare_daemons=in_time)
            process.kill()
        # A daemon may hold the pipes open for ever, so only what is there is read.
        for _ in range(100):
            if not _read(streams, 0):
                break
    failure = (
        _ending(process.returncode, exit_codes) if in_time else f"timed out after {seconds:g} s"
    )
    return Call(failure, bytes(stdout), bytes(stderr))


def _follow(
    process: subprocess.Popen[bytes], streams: selectors.BaseSelector, seconds: float | None
) -> bool:
    """Read until the program ends, or its time does."""
    spent, last, pause = 0.0, time.monotonic(), 0.0001
    while process.poll() is None:
        if streams.get_map():
            _read(streams, POLL_SECONDS)
        else:
            time.sleep(pause)
            pause = min(1.5 * pause, POLL_SECONDS)
        # A long gap means that the machine was suspended, and the program with it.
        spent, last = spent + min(time.monotonic() - last, 1.0), time.monotonic()
        if seconds is not None and spent > seconds:
            return process.poll() is not None
    return True


def _read(streams: selectors.BaseSelector, seconds: float) -> bool:
    ready = streams.select(seconds) if streams.get_map() else []
    for stream, _ in ready:
        if data := os.read(stream.fd, KEPT_BYTES):
            for reader in stream.data:
                reader.feed(data)
        else:
            streams.unregister(stream.fileobj)
    return bool(ready)


def _ending(code: int, good: Collection[int]) -> str | None:
    if code < 0:
        return f"the program was killed by {signal_name(-code)}"
    return None if code in good else f"{EXITED} {code}"


def signal_name(number: int) -> str:
    return signal.Signals(number).name if number in list(signal.Signals) else f"signal {number}"
