import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import event

from feasilab.problems import FeasilabError, InputError
from feasilab.service import Lab
from feasilab.service.store import queue, updates
from feasilab.service.store.attempts import Outcome
from feasilab.service.store.rows import ResultRows, RunUpdate
from support.stored import claim, finish, group, record, settle


def requeue(lab):
    with lab.database.write() as connection:
        return queue.requeue_expired(connection)


def test_higher_priority_goes_first_and_then_the_oldest(any_lab):
    any_lab.submit("low", [group([1, 2])], priority=-1)
    any_lab.submit("high", [group([3], needs={"problem:p": "v1"})], priority=5)
    any_lab.submit("usual", [group([4, 5])])
    with any_lab.database.read() as connection:
        assert queue.servable(connection, {("problem:p", "v2")}) == ["{}"]
        needs = queue.servable(connection, {("problem:p", "v1")})
    assert [claim(any_lab, needs=needs)[0].seed for _ in range(5)] == [3, 4, 5, 1, 2]
    assert claim(any_lab, needs=needs) == []


def test_claimers_at_once_never_share_a_run(any_lab):
    any_lab.submit("s", [group(range(200))])

    def claim_all(_):
        taken = []
        while got := any_lab.database.transact(lambda c: queue.claim(c, "w", 3, 60)):
            taken += [each.seed for each in got]
        return taken

    with ThreadPoolExecutor(6) as threads:
        seeds = [seed for taken in threads.map(claim_all, range(6)) for seed in taken]
    assert sorted(seeds) == list(range(200))


def test_enqueues_at_once_add_each_run_once(any_lab):
    any_lab.upgrade()
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(lambda n: any_lab.submit("s", [group(range(n, n + 50))]), range(4))
        assert sum(rows[0]["new"] for rows in answers) == 53
    assert any_lab.snapshot().studies[0]["runs"] == 53


def test_a_stale_claim_can_neither_renew_nor_write_even_for_the_same_worker(any_lab):
    any_lab.submit("s", [group([1])])
    (stale,) = claim(any_lab, lease=-1)
    assert requeue(any_lab) == 1
    (fresh,) = claim(any_lab)
    assert requeue(any_lab) == 0
    with any_lab.database.write() as connection:
        assert queue.renew(connection, [stale, fresh], 60) == [stale]
        told = ((fresh, 7), (stale, 1))
        updates.save(
            connection,
            [(c, RunUpdate(progress={"evaluations": n, "seconds_left": 1})) for c, n in told],
        )
    assert any_lab.show(1)["progress"] == 7
    assert settle(any_lab, Outcome(stale, "done", result=record(1.0))) == []
    twice = Outcome(fresh, "done", result=record(2.0))
    assert settle(any_lab, twice) + settle(any_lab, twice) == ["done"]
    assert any_lab.show(1)["best_f"] == 2.0


def test_an_expired_lease_that_nobody_took_still_stores_its_result(any_lab):
    any_lab.submit("s", [group([1])])
    (late,) = claim(any_lab, lease=-1)
    assert settle(any_lab, Outcome(late, "done", result=record())) == ["done"]


def test_a_run_that_is_requeued_while_a_draining_worker_looks_is_still_work(postgres, tmp_path):
    with Lab(tmp_path, postgres.new_database()) as lab:
        lab.submit("s", [group([1])])
        claim(lab, lease=-1)
        requeued = []
        with lab.database.write() as connection:
            event.listen(connection, "after_execute", lambda *_: requeued.append(requeue(lab)))
            assert queue.has_work(connection, ["{}"])
        assert requeued[0] == 1


def test_losses_have_a_limit_of_their_own(lab):
    lab.submit("s", [group([1])])
    for _ in range(2):
        settle(lab, Outcome(claim(lab)[0], "crashed", "boom"))
    statuses = [settle(lab, Outcome(claim(lab)[0], "lost", "gone"))[0] for _ in range(100)]
    assert statuses == [*["queued"] * 99, "failed"]
    assert lab.show(1)["failure"] == "lost 100 times: gone"
    assert lab.retry(runs=1) == 1
    assert settle(lab, Outcome(claim(lab)[0], "crashed", "boom")) == ["queued"]
    assert len(lab.show(1)["history"]) == 103


def test_result_curve_and_outbox_entry_are_written_together_or_not_at_all(any_lab):
    any_lab.submit("s", [group([1])])
    (held,) = claim(any_lab)
    good = record()
    with pytest.raises(FeasilabError):
        settle(
            any_lab,
            Outcome(
                held,
                "done",
                result=ResultRows(summary=good.summary, details={}, curve=good.curve * 2),
            ),
        )
    assert (any_lab.show(1)["status"], any_lab.show(1)["best_f"]) == ("running", None)
    assert any_lab.snapshot().backlog == 0
    settle(any_lab, Outcome(held, "done", result=good))
    assert len(any_lab.sql("SELECT * FROM run_curves")) == any_lab.snapshot().backlog == 1


def test_cancel_retry_and_delete_touch_only_what_was_chosen(any_lab):
    def counts(study="s"):
        (row,) = any_lab.snapshot(study).studies
        return [row[name] for name in ("runs", "queued", "running", "done", "cancelled")]

    finish(any_lab, "s", [record()], problem="a")
    any_lab.submit("s", [group([1, 2], "b"), group([1], "c")])
    any_lab.submit("other", [group([1], "b")])
    (running,) = claim(any_lab)
    assert any_lab.cancel("s", problems="a,b") == 2
    assert counts() == [4, 1, 0, 1, 2]
    assert settle(any_lab, Outcome(running, "done", result=record())) == []
    assert any_lab.retry(runs=[1, 2]) == 1
    assert any_lab.delete("s", problems="a", dry_run=True) == 1
    assert counts() == [4, 2, 0, 1, 1]
    with pytest.raises(InputError, match="no run 99"):
        any_lab.delete(runs="1,99")
    assert any_lab.delete(runs="1,3") == 2
    assert counts() == [2, 2, 0, 0, 0]
    assert any_lab.sql("SELECT * FROM run_curves").empty
    assert any_lab.delete("s") == 2
    assert [row["study"] for row in any_lab.snapshot().studies] == ["other"]
    assert counts("other") == [1, 1, 0, 0, 0]


def test_claims_and_status_never_read_through_the_finished_runs(any_lab):
    any_lab.submit("s", [group(range(100_000))])
    with any_lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE runs SET status = 'done' WHERE seed < 99990")
        if not any_lab.database.is_sqlite:
            # Every row is read, since a random sample can miss all ten that are queued.
            connection.exec_driver_sql("SET LOCAL default_statistics_target = 1000")
            connection.exec_driver_sql("ANALYZE")  # as autovacuum soon would
    statements = []

    def note(_connection, _cursor, statement, parameters, _context, many):
        if re.search(r"\bruns\b", statement) and not many:
            statements.append((statement, parameters))

    event.listen(any_lab.database.engine, "before_cursor_execute", note)
    claim(any_lab)
    requeue(any_lab)
    assert any_lab.snapshot().studies[0]["done"] == 99_990
    with any_lab.database.read() as connection:
        assert queue.has_work(connection, ["{}"])
    event.remove(any_lab.database.engine, "before_cursor_execute", note)

    explain = "EXPLAIN QUERY PLAN " if any_lab.database.is_sqlite else "EXPLAIN "
    with any_lab.database.read() as connection:
        steps = [
            row[-1]
            for statement, parameters in statements
            for row in connection.exec_driver_sql(explain + statement, parameters)
        ]
    assert any("runs_queued" in step for step in steps)
    in_full = r"Seq Scan on runs\b|SCAN runs\b(?!.*runs_(que|run|not))|runs_seed|autoindex_runs"
    assert [step for step in steps if re.search(in_full, step)] == []
