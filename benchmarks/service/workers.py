"""How many workers one PostgreSQL serves.

Simulated workers claim, beat and store results through the store's own code, but compute nothing.
They share a few connections, as behind PgBouncer. They also share this machine with the server, so
the server's processor time says more than the rate that they reach.
"""

import heapq
import multiprocessing
import random
import time
import uuid
from contextlib import closing

import psutil

from benchmarks.shared.commands import scratch
from benchmarks.shared.filling import real_result_rows
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service import Lab
from feasilab.service.store import queue
from feasilab.service.store.attempts import Outcome
from feasilab.service.worker.heartbeat import LONGEST_BEAT_SECONDS, Heartbeat
from feasilab.service.worker.lifecycle import seconds_between_counts
from support.commands import Command, wait_for
from support.postgres import Postgres

WORKERS, SECONDS, WAITING = sized(((100, 300, 1000), 16, 50_000), ((4,), 2.5, 50))
CONNECTIONS = sized(8, 2)
RUN_SECONDS, LEASE = sized(30, 1), 30


class Simulated:
    """A worker with one slot, which is always in a run."""

    def __init__(self, database, result):
        self._database, self._result, self._claims = database, result, []
        facts = {"host": "simulated", "pid": 0, "version": "", "slots": 1, "lacks": None}
        self._id = uuid.uuid4().hex
        identity = {"id": self._id, **facts}
        self.beat = Heartbeat(database, LEASE, lambda: identity, lambda: self._claims, len).beat
        self.end_run()
        self.beat()

    def end_run(self):
        outcomes = [Outcome(each, "done", result=self._result) for each in self._claims]
        with self._database.write() as connection:
            queue.settle(connection, outcomes)
            self._claims = queue.claim(connection, self._id, 1, LEASE)

    def count_runs(self):
        """For its line of progress. Returns the seconds until it would do so again."""
        with self._database.read() as connection:
            queue.count_work(connection, ["{}"])
            queue.unservable(connection, ["{}"])
            return seconds_between_counts(connection)


def drive(url, count, result, together, reports):
    """Each of `count` workers acts when it is due, or as soon after as the connection is free."""
    with Lab(db=url) as lab:
        workers = [Simulated(lab.database, result) for _ in range(count)]
        tasks = [(each.beat, LONGEST_BEAT_SECONDS) for each in workers]
        tasks += [(each.end_run, RUN_SECONDS) for each in workers]
        together.wait()
        count_pause = workers[0].count_runs()
        tasks += [(each.count_runs, count_pause) for each in workers]
        start, done, late = time.monotonic(), 0, 0.0
        due = sorted((start + random.uniform(0, pause), k) for k, (_, pause) in enumerate(tasks))
        while max(due[0][0], time.monotonic()) < start + SECONDS:
            moment, k = due[0]
            time.sleep(max(moment - time.monotonic(), 0))
            tasks[k][0]()
            done, late = done + 1, max(late, time.monotonic() - moment)
            heapq.heapreplace(due, (time.monotonic() + tasks[k][1], k))
        reports.put((done, late, sum(1 / pause for _, pause in tasks)))
        together.wait()  # the server's process must live until its time has been read


def server_seconds(server):
    pid = int((server.folder / "data" / "postmaster.pid").read_text().split()[0])
    own = psutil.Process(pid)
    return sum(own.cpu_times()[:4]) + sum(sum(e.cpu_times()[:2]) for e in own.children())


def simulate(server, count, result):
    with Lab(db=(url := server.new_database())) as lab:
        lab.enqueue("waiting", "g07", "de+feasibility", range(WAITING))
    context = multiprocessing.get_context("fork")
    together, reports = context.Barrier(CONNECTIONS + 1), context.Queue()
    shares = (len(range(k, count, CONNECTIONS)) for k in range(CONNECTIONS))
    started = [
        context.Process(target=drive, args=(url, each, result, together, reports), daemon=True)
        for each in shares
    ]
    for each in started:
        each.start()
    together.wait(300)
    before = server_seconds(server)
    done, late, rates = zip(*(reports.get(timeout=300) for _ in started), strict=True)
    each_takes = (server_seconds(server) - before) / sum(done)
    together.wait(300)
    for each in started:
        each.join()
    with Lab(db=url) as lab:
        lost = len(lab.sql("SELECT 1 FROM run_attempts WHERE outcome = 'lost'"))
    asked = sum(rates)
    value = (
        f"{sum(done) / SECONDS:,.0f} of {asked:,.0f} transactions a second, "
        f"at most {max(late):.1f} s late; {lost} leases lost; "
        f"all would take {asked * each_takes:.2f} of the server's cores"
    )
    return Row(f"{count:,} workers on runs of {RUN_SECONDS} s", value, "no lease lost", not lost)


def idle_worker(server):
    """A real one, with its publisher."""
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    with scratch() as folder, Lab(folder, url := server.new_database()) as lab:
        lab.enqueue("one", "g06", "de+feasibility", 1, budget=100)
        with closing(Command(folder, url)) as command:
            command.start("worker", "-j", 1)
            wait_for(lambda: (now := lab.snapshot()).studies[0]["done"] and not now.backlog, 280)
            before = server_seconds(server)
            time.sleep(SECONDS)
            share = (server_seconds(server) - before) / SECONDS
            held = lab.sql(f"SELECT count(*) AS n {others}")["n"][0]
    return Row("A real worker that is idle", f"{held} connections, {share:.2%} of a server's core")


def measure():
    result = real_result_rows(500_000)
    with Postgres(durable=True) as server:
        yield idle_worker(server)
        for count in WORKERS:
            yield simulate(server, count, result)


if __name__ == "__main__":
    print_rows(measure())
