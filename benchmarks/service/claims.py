"""The cost of a claim in a full store, and claims a second from many processes on PostgreSQL."""

import multiprocessing
import statistics
import time

from benchmarks.shared.commands import scratch
from benchmarks.shared.filling import WORKER, finish_queued, real_result_rows
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service import Lab
from feasilab.service.store import queue
from feasilab.service.store.attempts import Outcome
from support.postgres import Postgres

FINISHED, CLAIMS = sized((1_000_000, 500), (100, 5))
CLAIMERS, SECONDS, WAITING = sized(((1, 2, 4, 8, 16, 32), 4, 50_000), ((1, 2), 0.2, 500))


def enqueue(lab, study, runs):
    lab.enqueue(study, "g07", "de+feasibility", range(runs))


def claim_seconds(lab):
    start = time.perf_counter()
    with lab.database.write() as connection:
        (_,) = queue.claim(connection, WORKER, 1, 3600)
    return time.perf_counter() - start


def in_a_full_store():
    with scratch() as folder, Lab(folder / "full") as full, Lab(folder / "empty") as empty:
        enqueue(full, "finished", FINISHED)
        finish_queued(full)
        for lab in (full, empty):
            enqueue(lab, "waiting", CLAIMS)
        pairs = [(claim_seconds(full), claim_seconds(empty)) for _ in range(CLAIMS)]
    with_many, with_none = map(statistics.median, zip(*pairs, strict=True))
    value = f"{with_many / with_none:.2f} times ({1000 * with_many:.1f} ms)"
    what = f"A claim with {FINISHED:,} finished runs against none, SQLite"
    return Row(what, value, "at most 1.5 times", with_many <= 1.5 * with_none)


def claimer(url, record, together, counts):
    """One run to a commit, as in a worker on long runs. A `record` is stored as each result."""
    count, claims = 0, []
    with Lab(db=url) as lab:
        database = lab.database
        together.wait()
        end = time.monotonic() + SECONDS
        while time.monotonic() < end:
            with database.write() as connection:
                if record:
                    queue.settle(connection, [Outcome(c, "done", result=record) for c in claims])
                claims = queue.claim(connection, WORKER, 1, 3600)
            count += len(claims)
    counts.put(count)


def claims_a_second(url, processes, record):
    context = multiprocessing.get_context("fork")
    together, counts = context.Barrier(processes), context.Queue()
    given = (url, record, together, counts)
    started = [context.Process(target=claimer, args=given) for _ in range(processes)]
    for each in started:
        each.start()
    total = sum(counts.get(timeout=120) for _ in started)
    for each in started:
        each.join()
    return total / SECONDS


def on_postgresql():
    record = real_result_rows(500_000)
    with Postgres(durable=True) as server:
        for what, stored in (("Claims", None), ("Claims that also store a result", record)):
            url = server.new_database()
            with Lab(db=url) as lab:
                enqueue(lab, "waiting", WAITING)
            rates = ", ".join(f"{claims_a_second(url, n, stored):,.0f}" for n in CLAIMERS)
            processes = ", ".join(map(str, CLAIMERS))
            yield Row(f"{what}, PostgreSQL, from {processes} processes", f"{rates} a second")


def measure():
    return [in_a_full_store(), *on_postgresql()]


if __name__ == "__main__":
    print_rows(measure())
