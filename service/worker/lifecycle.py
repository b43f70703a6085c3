"""One worker from start to end: its pool or cluster, its publisher, its display and its signals."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from feasilab.service.plugins import own_code
from feasilab.service.plugins.own_code import Need
from feasilab.service.store import groups, outbox, queue
from feasilab.service.store.attempts import Claim
from feasilab.service.store.database import Database, Unavailable
from feasilab.service.studies.specs import Spec
from feasilab.service.tracking.process import PublisherProcess
from feasilab.service.words import best_so_far, duration, uncharged, waiting
from feasilab.service.worker import folders
from feasilab.service.worker.cluster import Cluster
from feasilab.service.worker.display import Display
from feasilab.service.worker.loop import Tally, Worker
from feasilab.service.worker.options import MAX_JOBS, WorkOptions, usable_cores
from feasilab.service.worker.pool import Pool
from feasilab.service.worker.runner import Runner, Setup

log = logging.getLogger(__name__)

ROUND_SECONDS = 1.0
COUNT_SECONDS = 5.0
COUNTS_A_SECOND = 5
"""Of all workers together, since each count reads through the whole queue. Our own choice."""


def work(
    database: Database, options: WorkOptions, plugins: Sequence[Path], tracking_uri: str, home: Path
) -> Tally:
    stop = threading.Event()
    with suppress(Unavailable):  # the worker waits for the database later
        folders.remove_orphans(database, home)  # `delete` may have run on another machine
    supervisor = Supervisor(database, options, plugins, tracking_uri, home, stop)
    return _until_signalled(supervisor.work, stop)


def _until_signalled(task: Callable[[], Tally], stop: threading.Event) -> Tally:
    """Run `task` in a thread. A signal sets `stop`, and takes its course when the task ends."""
    caught: list[int] = []

    def catch(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) == 1:
            stop.set()

    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, catch) for number in numbers}
    try:
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(task)
            # A signal may land on another thread, and its handler runs only when this one wakes.
            while not wait([future], 0.2).done:
                pass
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
    if caught:
        signal.raise_signal(caught[0])
    return future.result()


class Supervisor:
    """Starts a worker with its pool and its publisher, and shows how they get on."""

    def __init__(
        self,
        database: Database,
        options: WorkOptions,
        plugins: Sequence[Path],
        tracking_uri: str,
        home: Path,
        stop: threading.Event,
    ) -> None:
        self._database = database
        self._options = options
        self._publisher = PublisherProcess(database, tracking_uri, home) if options.mlflow else None
        self._setup = replace(
            Setup.here(plugins),
            timeout=options.timeout,
            max_outage=options._outage_seconds(),
            parallel=int(options.parallel),
            folders=str(folders.of_database(database, home)),
        )
        self._stop = stop
        self._display = Display(options.progress)
        self._cluster: Cluster | None = None
        self._next_round = self._next_count = 0.0
        self._total = 0
        self._told_compiling = False
        self._told_needs: set[Need] = set()

    def work(self) -> Tally:
        options, setup, began = self._options, self._setup, time.monotonic()
        with ExitStack() as stack:
            if options.dask:
                self._cluster = Cluster(options.dask, setup, self._stop)
                stack.callback(self._cluster.disconnect)
            pool = Pool(lambda: self._cluster or Runner(setup))
            if self._cluster is None:
                pool.slots = int(options.jobs or max(usable_cores() // options.parallel, 1))
            worker = Worker(self._database, pool, options.lease, own_code.on_offer(), self._stop)
            stack.enter_context(closing(self._display))
            if self._publisher:
                stack.enter_context(closing(self._publisher)).start()
            if not options.drain:
                self._display.say(f"Taking runs from {self._database.where}. Ctrl-C stops.")
            worker.work(options.drain, lambda: self._tick(worker, pool))
            tally = worker.tally
            if not self._stop.is_set():
                self._display.update("Runs", tally.done + tally.failed, tally.done + tally.failed)
                if self._publisher:
                    self._publish(self._publisher, tally)
        self._display.say(_summary(tally, time.monotonic() - began, self._stop.is_set()))
        return tally

    def _tick(self, worker: Worker, pool: Pool) -> None:
        if pool.has_compiled and not self._told_compiling:
            self._told_compiling = True
            self._display.say("Compiling kernels. This takes some seconds, once on each machine.")
        ended = worker.tally.done + worker.tally.failed
        if time.monotonic() >= self._next_round:
            self._next_round = time.monotonic() + ROUND_SECONDS
            if self._publisher:
                self._publisher.keep_alive()
            if self._cluster:
                self._resize(pool, min(self._cluster.slots(), self._options.jobs or MAX_JOBS))
        if time.monotonic() >= self._next_count:
            self._next_count = time.monotonic() + COUNT_SECONDS
            with suppress(Unavailable), self._database.read() as connection:
                needs = queue.servable(connection, own_code.on_offer())
                but = worker.lacking_data.passed_over
                self._total = ended + queue.count_work(connection, needs, but)
                self._next_count = time.monotonic() + seconds_between_counts(connection)
                self._tell_of_waiting(connection, queue.unservable(connection, needs))
        if self._options.progress:
            self._show(pool.progress(), ended)

    def _show(self, progress: Mapping[Claim, Mapping[str, Any]], ended: int) -> None:
        """Runs under way count by their finished share, and one that waits, or else the longest,
        speaks for itself."""
        reported = {claim: each for claim, each in progress.items() if each}
        budgets = {claim: Spec.loads(claim.spec).budget for claim in reported}
        begun = sum(
            min(reported[claim]["evaluations"] / budgets[claim], 0.999) for claim in reported
        )
        remark = ""
        if reported:
            claim = max(reported, key=lambda each: _urgency(reported[each]))
            remark = progress_remark(claim.run_id, budgets[claim], reported[claim])
        self._display.update("Runs", ended, max(self._total, ended), begun, remark)

    def _tell_of_waiting(self, connection: Any, needs: set[Need]) -> None:
        if new := needs - own_code.on_offer() - self._told_needs:
            self._told_needs |= new
            log.warning(
                "Some runs stay queued, since this worker lacks %s. A worker runs only the code "
                "and the commands that its operator names, with --plugin FILE. "
                "`feasilab plugins` lists the versions that the home keeps.",
                own_code.describe(groups.labelled_needs(connection, new)),
            )

    def _resize(self, pool: Pool, slots: int) -> None:
        if slots != pool.slots or not (slots or self._next_count):
            self._display.say(f"The Dask cluster has room for {slots} run(s) at once.")
        pool.slots = slots

    def _publish(self, publisher: PublisherProcess, tally: Tally) -> None:
        most = 0

        def show(backlog: int) -> None:
            nonlocal most
            most = max(most, backlog)
            self._display.update("MLflow", most - backlog, most)

        cause = None
        try:
            tally.unpublished = publisher.finish(self._stop, show)
            with self._database.read() as connection:
                cause = outbox.failures(connection)[1]
        except Unavailable as error:
            log.warning("MLflow may be behind: %s. `feasilab sync` catches it up.", error)
        if tally.unpublished:
            log.warning(
                "MLflow has yet to receive %s update(s)%s. The results are safe in SQL, "
                "and `feasilab sync` publishes them.",
                f"{tally.unpublished:,}",
                f": {cause.rstrip('.')}" if cause else "",
            )


def seconds_between_counts(connection: Any) -> float:
    return max(COUNT_SECONDS, queue.count_workers(connection) / COUNTS_A_SECOND)


def _urgency(report: Mapping[str, Any]) -> tuple[bool, float]:
    return bool(report.get("outage")), report["seconds_left"] or 0


def progress_remark(run_id: int, budget: int, report: Mapping[str, Any]) -> str:
    calls = uncharged(report["constraint_evaluations"])
    words = [f"run {run_id} at {report['evaluations']:,} of {budget:,}{calls}"]
    if report["failures"]:
        words.append(f"{report['failed_evaluations']:,} failed")
    if best := best_so_far(report):
        words.append(best if report.get("front_points") else f"best {best}")
    if outage := report.get("outage"):
        words.append(waiting(report["outage_seconds"], outage))
    elif report["seconds_left"] is not None:
        words.append(f"{duration(report['seconds_left'])} left")
    return ", ".join(words)


def _summary(tally: Tally, seconds: float, was_stopped: bool) -> str:
    if not (tally.done or tally.failed or tally.handed_back):
        return "No run had ended." if was_stopped else "There was nothing to compute."
    parts = [f"{tally.done:,} run{'s' * (tally.done != 1)} finished in {seconds:.1f} s"]
    parts += [f"{tally.failed:,} failed"] * bool(tally.failed)
    parts += [f"{tally.handed_back:,} handed back to the queue"] * bool(tally.handed_back)
    return ", ".join(parts) + "."
