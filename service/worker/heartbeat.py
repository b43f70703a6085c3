"""Renews a worker's leases, and requeues the runs of workers that have stopped doing so."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Mapping
from typing import Any

from feasilab.service.store import live_runs, queue
from feasilab.service.store.attempts import Claim
from feasilab.service.store.database import (
    LONGEST_PAUSE_SECONDS,
    STALLED_SECONDS,
    Database,
    Unavailable,
    end_stalled,
)

log = logging.getLogger(__name__)

LONGEST_BEAT_SECONDS = 2.0


class Heartbeat:
    """A thread of the worker's own process, where no run executes, so that none can starve it."""

    def __init__(
        self,
        database: Database,
        lease: float,
        identity: Callable[[], Mapping[str, Any]],
        held: Callable[[], Collection[Claim]],
        on_lost: Callable[[list[Claim]], None],
    ) -> None:
        self._database = database
        self._lease = lease
        self._identity = identity
        self._held = held
        self._on_lost = on_lost
        self._interval = min(lease / 4, LONGEST_BEAT_SECONDS)
        self._last_beat = time.monotonic()
        self._reap_from = 0.0
        self._over = threading.Event()
        self._next_sweep = 0.0
        self._thread = threading.Thread(target=self._keep_beating, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._over.set()
        self._thread.join(2 * LONGEST_BEAT_SECONDS)

    def _keep_beating(self) -> None:
        while not self._over.is_set():
            try:
                self.beat()
            except Unavailable:
                pass  # the worker's loop says so, and the next beat tries again
            except Exception as error:
                log.warning("A heartbeat failed: %s", self._database.explain(error))
            self._over.wait(self._interval)

    def beat(self) -> None:
        with self._database.write() as connection:
            if time.monotonic() >= self._next_sweep:
                self._next_sweep = time.monotonic() + STALLED_SECONDS / 3
                end_stalled(connection)
            queue.announce(connection, self._identity(), self._lease)
            lost = queue.renew(connection, self._held(), self._lease)
            live_runs.note_progress(connection, self._identity()["id"])
            # Nobody could renew while the database was away. They get time to, before it counts.
            if time.monotonic() - self._last_beat > self._interval + self._lease / 4:
                grace = min(self._lease, LONGEST_PAUSE_SECONDS) + LONGEST_BEAT_SECONDS
                self._reap_from = time.monotonic() + grace
            requeued = time.monotonic() >= self._reap_from and queue.requeue_expired(connection)
        self._last_beat = time.monotonic()
        self._on_lost(lost)
        if requeued:
            log.info("Took back %d run(s) from a worker that stopped answering.", requeued)
