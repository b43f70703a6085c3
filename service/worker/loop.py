"""A worker: claims runs, hands them to its pool, and stores how they ended."""

import json
import logging
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

from feasilab.problems.errors import FeasilabError
from feasilab.service.plugins.own_code import Need
from feasilab.service.store import queue, updates
from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.store.database import Database, Unavailable
from feasilab.service.store.queue import Settled
from feasilab.service.store.rows import RunUpdate
from feasilab.service.studies.specs import NEWER_RELEASE, Spec
from feasilab.service.worker.heartbeat import Heartbeat
from feasilab.service.worker.lacking_data import LackingData
from feasilab.service.worker.pool import Pool

log = logging.getLogger(__name__)

TICK_SECONDS = 0.2
IDLE_POLL_SECONDS = 0.5
UPDATE_SECONDS = 0.5
PARTING_SECONDS = 8
FAILURES_LOGGED = 5


@dataclass
class Tally:
    """What a worker has done so far."""

    done: int = 0
    failed: int = 0
    handed_back: int = 0
    unpublished: int = 0
    """Results that were still waiting for MLflow when the worker ended."""


class Worker:
    def __init__(
        self,
        database: Database,
        pool: Pool,
        lease: float,
        on_offer: Set[Need],
        stop: threading.Event,
    ) -> None:
        self.tally = Tally()
        self.lacking_data = LackingData()
        self._needs = ["{}"]
        """The values of `runs.needs` that this worker can meet."""
        self._database = database
        self._pool = pool
        self._lease = lease
        self._on_offer = set(on_offer)
        self._stop = stop
        self._id = uuid.uuid4().hex
        self._facts = {
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "version": metadata.version("feasilab"),
        }
        self._held: frozenset[Claim] = frozenset()
        """This worker's claims. The set is never changed in place: the heartbeat reads it."""
        self._unsaved: list[Outcome] = []
        self._updates: list[tuple[Claim, RunUpdate]] = []
        """Updates that are not stored yet. They wait here while the database is away."""
        self._warned: set[str] = set()
        self._next_poll = self._next_survey = self._next_updates = 0.0

    def work(self, drain: bool, on_tick: Callable[[], None]) -> None:
        """Until `stop` is set, or with `drain` until nothing that it could execute is left."""
        heartbeat = Heartbeat(
            self._database, self._lease, self._identity, lambda: self._held, self._pool.abandon
        )
        heartbeat.start()
        try:
            while not self._stop.is_set():
                self._pool.hungry.clear()
                on_tick()
                if not self._turn(drain):
                    break
                self._pool.hungry.wait(TICK_SECONDS)
        except Unavailable:
            pass  # told to stop while waiting for the database
        finally:
            self._pool.close()
            heartbeat.stop()
            self._part()

    def look_for_runs(self) -> None:
        """At once, where an idle worker would wait for its next poll. Safe from any thread."""
        self._next_poll = 0.0
        self._pool.hungry.set()

    def _identity(self) -> dict[str, Any]:
        latest = {"slots": self._pool.slots, "lacks": self.lacking_data.stored}
        return {"id": self._id, **latest, **self._facts}

    def _turn(self, drain: bool) -> bool:
        """Store what has ended and claim more, in one commit. False once drained."""
        self._unsaved += self._pool.collect()
        self._updates += self._pool.updates()
        if not drain:
            self.lacking_data.retry_if_due()
        but = self.lacking_data.passed_over
        for outcome in self._unsaved:
            self.lacking_data.note(outcome)
            if outcome.ending == "lacking" and not outcome.lacking_suite:
                self._withdraw(outcome)
        is_idle = len(self._held) == len(self._unsaved)
        is_due = time.monotonic() >= self._next_poll and (is_idle or self._pool.room())
        has_updates = self._updates and time.monotonic() >= self._next_updates
        if not (self._unsaved or is_due or has_updates):
            return True

        def exchange(connection: Any) -> tuple[Settled, list[Claim], bool]:
            self._updates += self._pool.updates()
            updates.save(connection, self._updates)
            accepted = queue.settle(connection, self._unsaved)
            if is_idle or time.monotonic() >= self._next_survey:
                self._needs = queue.servable(connection, self._on_offer)
                self._next_survey = time.monotonic() + 1
            claims = []
            if room := self._pool.room():
                claims = queue.claim(connection, self._id, room, self._lease, self._needs, but)
            is_over = drain and is_idle and not claims
            return accepted, claims, is_over and not queue.has_work(connection, self._needs, but)

        accepted, claims, drained = self._database.transact(exchange, stop=self._stop)
        self._held = self._held.difference(each.claim for each in self._unsaved).union(claims)
        self._warn(update.warning for _, update in self._updates if update.warning)
        self._updates, self._next_updates = [], time.monotonic() + UPDATE_SECONDS
        self._pool.add(claims)
        self._count(accepted)
        self._next_poll = 0.0 if claims else time.monotonic() + IDLE_POLL_SECONDS
        return not drained

    def _part(self) -> None:
        """Store the results in hand, and give every other run back without using up an attempt."""
        # What fails now was most likely hit by the signal that is stopping the worker.
        kept = ("done", "timeout", "unstarted", "lacking", "outdated")
        ended = {each.claim: each for each in (*self._unsaved, *self._pool.collect())}
        self._unsaved = [
            each if each.ending in kept else replace(each, ending="released", detail=None)
            for each in (ended.get(claim, Outcome(claim, "unstarted")) for claim in self._held)
        ]

        self._updates += self._pool.updates()

        def leave(connection: Any) -> Settled:
            updates.save(connection, self._updates)
            queue.announce(connection, self._identity(), 0)
            return queue.settle(connection, self._unsaved)

        try:
            self._count(self._database.transact(leave, patience=PARTING_SECONDS))
        except Unavailable as error:
            if self._unsaved:
                count = len(self._unsaved)
                log.warning("%d run(s) are requeued when their leases end: %s", count, error)

    def _withdraw(self, outcome: Outcome) -> None:
        """The plugin was edited after the worker read it, or a cluster's node does not have it."""
        if str(outcome.detail).startswith(NEWER_RELEASE):
            raise FeasilabError(
                f"run {outcome.claim.run_id} needs {outcome.detail}. Upgrade this worker."
            )
        needs = Spec.loads(outcome.claim.spec).needs.items() & self._on_offer
        if needs:
            log.warning("Runs stay queued, since a process for runs lacks %s", outcome.detail)
            self._on_offer -= needs
            self._next_survey = 0.0

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                log.warning("%s", warning)

    def _count(self, accepted: Settled) -> None:
        for outcome, status in accepted:
            if outcome.ending == "done":
                self.tally.done += 1
                if outcome.result and (warnings := outcome.result.summary.get("warnings")):
                    self._warn(json.loads(warnings))
            elif outcome.ending == "released":
                self.tally.handed_back += 1
            elif outcome.ending == "crashed" and status == "queued":
                log.warning("Run %d will be tried again: %s", outcome.claim.run_id, outcome.detail)
            elif status == "failed":
                self.tally.failed += 1
                if self.tally.failed <= FAILURES_LOGGED:
                    whole = f"{outcome.detail}\n{outcome.private}"
                    cause = whole if outcome.private else whole.partition("\n")[0]
                    log.warning("Run %d failed: %s", outcome.claim.run_id, cause)
                elif self.tally.failed == FAILURES_LOGGED + 1:
                    log.warning("More runs have failed. `feasilab status` says why.")
        stored = {each.claim for each, _ in accepted}
        for outcome in self._unsaved:
            if outcome.result and outcome.claim not in stored:
                log.info(
                    "Run %d is no longer this worker's, so its result here is refused.",
                    outcome.claim.run_id,
                )
        self._unsaved = []
