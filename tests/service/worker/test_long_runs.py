"""Journalled runs under real workers: seen while they run, and never paid for twice."""

import signal
import time
from dataclasses import replace

import psutil
import pytest

from feasilab.service.store.rows import JournalRow
from feasilab.service.worker.execution import Executor
from feasilab.service.worker.runner import Setup
from support import stored
from support.commands import wait_for
from support.long_runs import BUDGET, HELD_AT, allow, assert_undisturbed, begin, journalled


@pytest.mark.parametrize(
    "how",
    ["SIGKILL", *(pytest.param(each, marks=pytest.mark.slow) for each in ("SIGTERM", "cancel"))],
)
def test_an_interrupted_run_goes_on_from_its_journal(rig, how):
    worker = begin(rig, "--lease", 3)
    (so_far,) = rig.rows("SELECT evaluations, best_f, feasible FROM run_progress")
    (best,) = rig.rows("SELECT min(f) FROM run_evaluations WHERE feasible")[0]
    assert so_far == (HELD_AT, best, True) and rig.column("best_f") == [None]
    assert rig.lab.status(of="running")["best_f"].tolist() == [best]
    if how == "cancel":
        rig.lab.cancel("s")
        wait_for(lambda: not psutil.pid_exists(rig.pids()[-1]))
        shown = rig.command("show", 1).stdout
        assert "cancelled" in shown and repr(best) in shown and "floor" in shown
        rig.lab.retry("s")
    else:
        worker.send_signal(getattr(signal, how))
        worker.wait()
        rig.worker("--drain", "--lease", 3)
    allow(rig)
    rig.await_statuses("done")
    assert len(rig.pids()) == BUDGET
    assert_undisturbed(rig)
    assert rig.rows("SELECT * FROM run_progress") == []
    rig.lab.delete("s")
    assert rig.rows("SELECT count(*) FROM evaluations") == [(0,)]


@pytest.mark.slow
def test_a_run_that_timed_out_keeps_its_best_and_goes_on_in_parallel(make_rig):
    rig = make_rig()
    allow(rig, HELD_AT)
    rig.lab.enqueue("s", "held", "de+feasibility", 1, budget=BUDGET, keep_evaluations=True)
    assert rig.worker("--timeout", 4, "--drain").wait() == 0
    # On a busy machine the time may run out inside a call, and not in the one that is held.
    unwritten = len(rig.pids()) - journalled(rig)
    assert rig.column("status") == ["failed"] and unwritten <= (len(rig.pids()) < HELD_AT)
    more = rig.lab.enqueue("more", seeds=1, start_from=1, budget=1)
    assert more["method"].tolist() == ["auto[start_from=1]"]
    start = rig.lab.show(1)["so_far"]["best_x"]
    rig.lab.retry("s")
    allow(rig)
    assert rig.worker("--drain", "--parallel", 3).wait() == 0
    assert len(rig.pids()) == BUDGET + unwritten + 1 and rig.lab.show(2)["best_x"] == start
    assert not any(map(psutil.pid_exists, rig.pids()))
    assert_undisturbed(rig)


@pytest.mark.slow
def test_crashes_that_leave_progress_count_toward_no_limit(make_rig):
    rig = make_rig()
    (rig.folder / "crash").touch()
    allow(rig)
    rig.lab.enqueue("s", "held", "de+feasibility", 1, budget=30, keep_evaluations=True)
    assert rig.worker("--drain").wait() == 0
    assert rig.outcomes() == [*["crashed"] * 4, "done"] and len(rig.pids()) == 30


@pytest.mark.slow
def test_rows_wait_in_the_worker_while_the_database_is_away(make_rig):
    from support.postgres import Postgres

    with Postgres(durable=True) as server:
        rig = make_rig(server.new_database())
        worker = begin(rig, "--drain")
        server.stop()
        allow(rig)
        rig.await_calls(BUDGET)
        server.start()
        assert worker.wait() == 0
        assert (journalled(rig), rig.outcomes(), len(rig.pids())) == (BUDGET, ["done"], BUDGET)


@pytest.mark.slow
def test_unfinished_runs_are_drawn_exported_and_reported(make_rig, tmp_path):
    rig = make_rig()
    worker = begin(rig)
    table = rig.lab.evaluations("s")
    assert table["evaluation"].tolist() == list(range(1, HELD_AT + 1))
    assert (table["floor"] == 0.25 - table["b"]).all() and (
        table["feasible"] == (table["b"] >= 0.25)
    ).all()
    assert (
        "unfinished runs"
        in rig.lab.plot("s").axes[0].get_title(loc="left") + rig.lab.plot("s").axes[0].get_title()
    )
    page = rig.lab.report("s", tmp_path / "s.html").read_text()
    assert "unfinished: running" in page and page.count("<img") == 3
    assert f">{round(100 * (table['floor'] > 0).mean())}%<" in page
    allow(rig)
    rig.await_statuses("done")
    worker.kill()
    checked = rig.command("verify", 1, "--plugin", rig.lab.plugins[0]).stderr
    assert checked.index(f"pays for its {BUDGET} evaluations again") < checked.index("bit for bit")


def rows_of(updates):
    rows = (row for update in updates for row in update.rows)
    return [JournalRow._make(map(row.get, JournalRow._fields)) for row in rows]


@pytest.mark.parametrize(("waited", "seconds"), [(0.125, 6), (None, 48)])
def test_a_resumed_run_counts_the_time_that_it_waited_and_not_that_of_each_call(
    lab, waited, seconds
):
    lab.enqueue("s", "g08", "de+feasibility", 1, budget=48, keep_evaluations=True)
    (claim,) = stored.claim(lab)
    executor, first = Executor(Setup(), lambda: 0.0), []
    executor.execute(claim, first.append)
    journal = [row._replace(seconds=1.0, waited=waited) for row in rows_of(first)]
    assert executor.execute(replace(claim, journal=journal), print).summary["seconds"] == seconds


def test_a_resumed_attempt_tells_the_best_of_its_journal(lab):
    lab.enqueue("s", "g08", "de+feasibility", 1, budget=1010, keep_evaluations=True)
    (claim,) = stored.claim(lab)
    executor, first, second = Executor(Setup(), time.monotonic), [], []
    record = executor.execute(claim, first.append)
    executor.execute(replace(claim, journal=rows_of(first)[:-1]), second.append)
    told = [update.progress["best_f"] for update in second if "best_f" in (update.progress or {})]
    assert told[-1] == record.summary["best_f"]
