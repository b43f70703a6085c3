"""A worker in a thread, for a command that queues runs step by step and reads their results.

Its processes outlast the steps. Starting them for each would take longer than most steps do.
"""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from feasilab.service.store.attempts import Claim
from feasilab.service.store.database import Database
from feasilab.service.worker.lifecycle import Supervisor
from feasilab.service.worker.loop import Tally, Worker
from feasilab.service.worker.options import WorkOptions
from feasilab.service.worker.pool import Pool

LOOK_SECONDS = 0.05


class BackgroundWorker(Supervisor):
    """It starts when it is first waited for. `close` hands its unfinished runs back."""

    def __init__(
        self,
        database: Database,
        options: WorkOptions,
        plugins: Sequence[Path],
        tracking_uri: str,
        home: Path,
    ) -> None:
        options = replace(options, drain=False)
        super().__init__(database, options, plugins, tracking_uri, home, threading.Event())
        self.to_come = 0
        """The most runs that are yet to be queued, for the progress bar."""
        self._thread = ThreadPoolExecutor(1)
        self._working: Future[Tally] | None = None
        self._worker: Worker | None = None
        self._queued = 0
        self._is_finishing = False

    def wait_for(self, unfinished: Callable[[], int]) -> None:
        """Work until none of the runs that `unfinished` counts is left, whoever executes them."""
        self._wake()
        while left := unfinished():
            self._queued = left
            self._working = self._working or self._thread.submit(self.work)
            if wait([self._working], LOOK_SECONDS).done:
                self._working.result()  # only an error ends it
        self._queued = 0

    def finish(self) -> None:
        """Wait until MLflow has the results."""
        self._is_finishing, self.to_come = True, 0
        self._wake()
        # A signal is handled only when this thread wakes.
        while self._working and not wait([self._working], LOOK_SECONDS).done:
            pass
        if self._working:
            self._working.result()

    def close(self) -> None:
        self._stop.set()
        self._thread.shutdown()

    def _wake(self) -> None:
        if self._worker:
            self._worker.look_for_runs()

    def _tick(self, worker: Worker, pool: Pool) -> None:
        self._worker = worker
        is_finishing = self._is_finishing
        super()._tick(worker, pool)
        if is_finishing:
            if self._publisher:
                self._publish(self._publisher, worker.tally)
            self._stop.set()

    def _show(self, progress: Mapping[Claim, Mapping[str, Any]], ended: int) -> None:
        self._total = ended + self._queued + self.to_come
        super()._show(progress, ended)
