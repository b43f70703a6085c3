"""Workers in real processes, under each kind of fault."""

import os
import resource
import signal
import sqlite3
import time
from contextlib import closing

import psutil
import pytest

from feasilab.algorithms import solve
from support.commands import wait_for
from support.postgres import PASSWORD, Postgres

pytestmark = pytest.mark.slow


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def undisturbed(seed=1):
    return solve("counted", "de+feasibility", seed, budget=20).f


def pause_between_transactions(rig, worker):
    """Paused inside one, it would hold SQLite's only write lock until it resumed."""
    while True:
        worker.send_signal(signal.SIGSTOP)
        wait_for(lambda: psutil.Process(worker.pid).status() == psutil.STATUS_STOPPED)
        if rig.lab.database.path is None:
            return
        with closing(sqlite3.connect(rig.lab.database.path, timeout=0.1)) as connection:
            try:
                connection.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError:
                worker.send_signal(signal.SIGCONT)


@pytest.fixture(autouse=True)
def in_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_eight_workers_execute_fifty_runs_once_each(rig):
    rig.lab.upgrade()
    workers = [rig.worker() for _ in range(8)]
    wait_for(lambda: len(rig.lab.snapshot().workers) == 8, 250)
    rig.enqueue("counted", "1..50")
    rig.await_statuses(*["done"] * 50)
    for worker in workers:
        worker.terminate()
    assert [worker.wait() for worker in workers] == [0] * 8
    assert len(rig.pids()) == 50
    assert rig.outcomes() == ["done"] * 50
    assert rig.lab.snapshot().workers == []


def test_a_killed_worker_leaves_no_process_and_its_run_gets_one_result(rig):
    rig.enqueue("spawning")
    first = rig.worker("--lease", 1)
    rig.await_calls(1)
    family = [child.pid for child in psutil.Process(first.pid).children(recursive=True)]
    assert {*rig.pids(), *rig.pids("grandchildren")} <= set(family)
    first.kill()
    wait_for(lambda: all(map(is_gone, family)), 20)
    rig.go()
    assert rig.worker("--drain").wait() == 0
    assert rig.outcomes() == ["lost", "done"]
    assert rig.column("best_f") == [undisturbed()]


def test_a_paused_worker_has_its_write_refused_and_goes_on(rig):
    rig.enqueue("gated")
    first = rig.worker("--lease", 2)
    rig.await_calls(1)
    pause_between_transactions(rig, first)
    rig.go()
    second = rig.worker("--drain")
    assert second.wait() == 0
    first.send_signal(signal.SIGCONT)
    rig.enqueue("counted")
    rig.await_statuses("done", "done")
    attempts = rig.rows("SELECT outcome, pid FROM run_attempts ORDER BY run_id, started_at")
    assert attempts == [("lost", first.pid), ("done", second.pid), ("done", first.pid)]
    assert "refused" in first.log.read_text()


def test_a_raise_and_a_crash_have_their_own_reasons_and_spare_their_neighbours(rig):
    rig.enqueue("raising,crashing,flaky,counted")
    worker = rig.worker("--drain")
    assert worker.wait() == 0
    assert rig.column("status") == ["failed", "failed", "done", "done"]
    assert rig.column("attempts") == [1, 3, 2, 1]
    assert rig.outcomes() == ["raised", *["crashed"] * 4, "done", "done"]
    raised, crashed, *others = rig.column("failure")
    assert "ValueError: no mesh" in raised
    assert "in _raising" in raised
    assert "hunter2" not in raised + worker.log.read_text()
    assert crashed == "crashed 3 times: its process was killed by SIGKILL"
    assert others == [None, None]
    assert rig.lab.show(3)["history"][0]["detail"] == "its process exited with code 3"


@pytest.mark.parametrize(
    ("db_url", "number"),
    [("sqlite", signal.SIGINT), ("postgresql", signal.SIGTERM)],
    indirect=["db_url"],
)
def test_a_signal_hands_runs_back_without_using_an_attempt(rig, number):
    rig.enqueue("spawning", "1..2")
    worker = rig.worker("--lease", 600)
    rig.await_calls(1)
    worker.send_signal(number)
    assert worker.wait(60) == 0
    assert rig.rows("SELECT status, attempts FROM run_results") == [("queued", 0)] * 2
    assert rig.outcomes() == ["released"]
    wait_for(lambda: all(map(is_gone, rig.pids() + rig.pids("grandchildren"))), 20)
    assert "Traceback" not in worker.log.read_text()


def test_a_busy_run_keeps_its_lease_until_it_is_cancelled_and_can_be_retried(rig):
    rig.enqueue("greedy,counted")
    rig.worker("--lease", 3)
    rig.await_calls(1)
    ((began,),) = rig.rows("SELECT lease_until FROM runs WHERE id = 1")
    wait_for(lambda: rig.rows("SELECT lease_until FROM runs WHERE id = 1")[0][0] > began + 3)
    assert rig.outcomes() == ["running"]
    assert rig.lab.cancel(runs=1) == 1
    rig.await_statuses("cancelled", "done")
    assert is_gone(rig.pids()[0])
    assert rig.lab.retry("s") == 1
    rig.await_calls(3)
    assert rig.outcomes() == ["cancelled", "running", "done"]
    assert rig.lab.delete("s") == 2
    wait_for(lambda: is_gone(rig.pids()[2]), 20)


def test_a_timeout_fails_one_run_and_not_the_next(make_rig):
    rig = make_rig()
    rig.enqueue("gated,counted")
    assert rig.worker("--drain", "--timeout", 2).wait() == 0
    failure, none = rig.column("failure")
    assert failure.startswith("timed out after 2 s. --max-time") and none is None
    assert rig.outcomes() == ["timeout", "done"]


def test_a_run_whose_process_is_asked_to_end_is_not_blamed(make_rig):
    rig = make_rig()
    rig.enqueue("gated")
    worker = rig.worker("--drain")
    rig.await_calls(1)
    os.kill(rig.pids()[0], signal.SIGTERM)
    rig.await_calls(2)
    rig.go()
    assert worker.wait() == 0
    assert rig.outcomes() == ["lost", "done"]


def test_a_result_outlasts_a_reader_and_then_a_writer_on_sqlite(make_rig):
    rig = make_rig()
    rig.enqueue("gated")
    worker = rig.worker("--drain", "--lease", 1)
    rig.await_calls(1)
    reader, writer = (sqlite3.connect(rig.lab.database.path, timeout=60) for _ in range(2))
    with closing(reader), closing(writer):
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM run_results").fetchall()
        writer.execute("BEGIN IMMEDIATE")
        rig.go()
        wait_for(lambda: "Waiting: database" in worker.log.read_text())
        writer.rollback()
        assert worker.wait() == 0
    assert rig.outcomes() == ["done"]
    assert len(rig.pids()) == 1


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux to limit a live process")
def test_a_result_outlasts_a_database_file_that_cannot_grow(make_rig):
    rig = make_rig()
    rig.enqueue("gated")
    worker = rig.worker("--drain")
    rig.await_calls(1)
    usual = resource.prlimit(worker.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(worker.pid, resource.RLIMIT_FSIZE, (4096, usual[1]))
    rig.go()
    wait_for(lambda: "Waiting: database" in worker.log.read_text())
    resource.prlimit(worker.pid, resource.RLIMIT_FSIZE, usual)
    assert worker.wait() == 0
    assert rig.outcomes() == ["done"]


def test_results_outlast_a_crash_of_postgresql_that_is_longer_than_the_lease(make_rig):
    with Postgres() as server:
        rig = make_rig(server.new_database())
        rig.enqueue("gated", "1..2")
        workers = [rig.worker("--drain", "--lease", 4) for _ in range(2)]
        rig.await_calls(2)
        server.stop()
        time.sleep(4)
        rig.go()
        wait_for(lambda: all("Waiting: database" in each.log.read_text() for each in workers))
        server.start()
        assert [worker.wait() for worker in workers] == [0, 0]
        assert rig.outcomes() == ["done", "done"]
        assert len(rig.pids()) == 2
        assert rig.column("best_f") == [undisturbed(1), undisturbed(2)]
        assert all(PASSWORD not in each.log.read_text() for each in workers)


def test_status_shows_the_worker_and_the_progress_inside_a_long_run(make_rig):
    rig = make_rig()
    rig.lab.enqueue("long", "g06", "de+feasibility", "1..2", budget=10**12)
    worker = rig.worker()
    wait_for(lambda: any(run["evaluations"] for run in rig.lab.snapshot().running), 200)
    status = rig.lab.snapshot()
    assert [(each["pid"], each["running"]) for each in status.workers] == [(worker.pid, 1)]
    (run,), (study,) = status.running, status.studies
    share = run["evaluations"] / 10**12
    assert study["seconds_left"] == pytest.approx(2 * run["seconds_left"], rel=0.1)
    assert 0 < run["seconds_left"] <= 1.1 * run["seconds"] / share
    watcher = rig.command.start("status", "--watch")
    wait_for(lambda: watcher.log.read_text().count(f":{worker.pid}") >= 2)
    watcher.send_signal(signal.SIGINT)
    assert watcher.wait() == 0


def test_a_worker_that_starts_during_a_restart_waits_but_not_for_a_wrong_password(make_rig):
    with Postgres() as server:
        url = server.new_database()
        rig = make_rig(url)
        rig.enqueue("counted")
        refused = rig.command("worker", "--db", url.replace(PASSWORD, "wrong"), code=2).stderr
        assert "authentication failed" in refused and "Waiting" not in refused
        server.stop()
        worker = rig.worker("--drain")
        wait_for(lambda: "Waiting" in worker.log.read_text())
        server.start()
        assert worker.wait(200) == 0
        assert rig.column("status") == ["done"]
