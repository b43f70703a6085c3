"""Keeps a number of runners busy, and a few claims ready where runs are short."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.store.rows import RunUpdate
from feasilab.service.worker.runner import Runs, Watch

# A commit costs far more than a tiny run, so claims are taken for about this long ahead.
AHEAD_SECONDS = 0.25
MOST_AHEAD = 1000
# Such runs go to a runner several at a time, so that it need not wait for us between them.
TINY_SECONDS, TINY_AT_ONCE = 0.01, 50
# A claim that has waited this long is behind a longer run than was expected.
STALE_SECONDS = 2.0


class Pool:
    """A thread for each slot feeds that slot's runner. Every method is safe from any thread."""

    def __init__(self, make_runner: Callable[[], Runs]) -> None:
        self.slots = 0
        self.has_compiled = False
        self.hungry = threading.Event()
        """Set when a run has ended and few claims are left waiting."""
        self._make_runner = make_runner
        self._lock = threading.Condition()
        self._threads: list[threading.Thread] = []
        self._waiting: deque[tuple[Claim, float]] = deque()
        self._running: dict[Claim, Watch] = {}
        self._ended: list[Outcome] = []
        self._updates: deque[tuple[Claim, RunUpdate]] = deque()
        self._progress: dict[Claim, dict[str, Any]] = {}
        self._seconds_a_run = AHEAD_SECONDS * MOST_AHEAD
        self._closed = False
        self._error: BaseException | None = None

    def room(self) -> int:
        """How many more claims it could use."""
        with self._lock:
            return max(0, self.slots + self._ahead() - len(self._running) - len(self._waiting))

    def add(self, claims: Iterable[Claim]) -> None:
        with self._lock:
            before = len(self._waiting)
            self._waiting.extend((claim, time.monotonic()) for claim in claims)
            while len(self._threads) < min(self.slots, len(self._running) + len(self._waiting)):
                self._threads.append(threading.Thread(target=self._serve, daemon=True))
                self._threads[-1].start()
            self._lock.notify(len(self._waiting) - before)

    def collect(self) -> list[Outcome]:
        """What has ended since the last call, and the claims that others should take instead."""
        with self._lock:
            if self._error and not self._closed:
                raise self._error
            while self._waiting and time.monotonic() - self._waiting[0][1] > STALE_SECONDS:
                self._ended.append(Outcome(self._waiting.popleft()[0], "unstarted"))
                self._seconds_a_run = AHEAD_SECONDS * MOST_AHEAD
            self.has_compiled |= any(watch.compiling for watch in self._running.values())
            ended, self._ended = self._ended, []
            return ended

    def updates(self) -> list[tuple[Claim, RunUpdate]]:
        """The updates since the last call. A run's last update comes before its outcome."""
        return [self._updates.popleft() for _ in range(len(self._updates))]

    def progress(self) -> dict[Claim, dict[str, Any]]:
        """The latest progress of each run under way."""
        with self._lock:
            return {claim: dict(self._progress.get(claim, {})) for claim in self._running}

    def abandon(self, claims: Iterable[Claim]) -> None:
        """Stop these runs, or never start them. They are collected like any other."""
        unwanted = set(claims)
        with self._lock:
            for claim in unwanted & self._running.keys():
                self._running[claim].abandoned = True
            self._ended += [Outcome(c, "unstarted") for c, _ in self._waiting if c in unwanted]
            self._waiting = deque(each for each in self._waiting if each[0] not in unwanted)

    def close(self) -> None:
        """Stop every run and every child process."""
        with self._lock:
            self._closed = True
            self.abandon([*self._running, *(claim for claim, _ in self._waiting)])
            self._lock.notify_all()
        for thread in self._threads:
            thread.join()

    def _ahead(self) -> int:
        if self._seconds_a_run > AHEAD_SECONDS:
            return 0
        return min(int(self.slots * AHEAD_SECONDS / self._seconds_a_run), MOST_AHEAD)

    def _serve(self) -> None:
        runner = self._make_runner()
        try:
            tiny: str | None = None
            while taken := self._take(tiny):
                claims = list(taken)
                for place, claim in enumerate(claims):
                    began = time.monotonic()
                    if taken[claim].abandoned:
                        runner.close()  # which may have been given it already
                        outcome = Outcome(claim, "unstarted")
                    else:
                        outcome = runner.execute(claim, taken[claim], claims[place + 1 :])
                    seconds = time.monotonic() - began
                    self._finish(outcome, seconds)
                    tiny = claim.spec if outcome.result and seconds < TINY_SECONDS else None
        except BaseException as error:
            self._error = error
            self.hungry.set()
        finally:
            runner.close()

    def _take(self, tiny: str | None) -> dict[Claim, Watch]:
        """One claim, or several of the spec whose last run was `tiny`. Nothing once closed."""
        with self._lock:
            self._lock.wait_for(lambda: self._waiting or self._closed)
            if self._closed:
                return {}
            claims = [self._waiting.popleft()[0]]
            most = (
                min(TINY_AT_ONCE, len(self._waiting) // max(self.slots, 1))
                if claims[0].spec == tiny
                else 1
            )
            while len(claims) < most and self._waiting[0][0].spec == tiny:
                claims.append(self._waiting.popleft()[0])
            taken = {claim: Watch(partial(self._receive, claim)) for claim in claims}
            self._running |= taken
            return taken

    def _receive(self, claim: Claim, update: RunUpdate) -> None:
        self._updates.append((claim, update))
        with self._lock:
            self._progress.setdefault(claim, {}).update(update.progress or {})

    def _finish(self, outcome: Outcome, seconds: float) -> None:
        with self._lock:
            self.has_compiled |= self._running.pop(outcome.claim).compiling
            self._progress.pop(outcome.claim, None)
            self._ended.append(outcome)
            # A geometric mean, so that one slow start is soon forgotten.
            self._seconds_a_run = self._seconds_a_run**0.7 * max(seconds, 1e-6) ** 0.3
            if len(self._waiting) <= self._ahead() // 2:
                self.hungry.set()
