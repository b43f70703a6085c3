"""Long runs in MLflow, artifacts, and an MLflow store that needs migrating."""

import json
import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from feasilab.problems import from_definition
from feasilab.service.store import live_runs, outbox, publisher_lease, updates
from feasilab.service.store.attempts import Outcome
from feasilab.service.store.rows import RunUpdate
from feasilab.service.tracking import process, sqlite_file
from feasilab.service.tracking.client import Client
from feasilab.service.worker.execution import Executor
from feasilab.service.worker.runner import Setup
from support import stored
from support.mlflow_server import client, runs_in

DISC = {
    "variables": {"a": [-2, 2], "b": [-2, 2]},
    "minimize": "a + b",
    "subject_to": {"rim": "a^2 + b^2 <= 1"},
}


@pytest.fixture(params=["embedded", pytest.param("server", marks=pytest.mark.slow)])
def uri(request, lab):
    return (
        lab.tracking_uri if request.param == "embedded" else request.getfixturevalue("server").uri
    )


def enqueue(lab, study):
    lab.enqueue(
        study, from_definition("disc", DISC), "de+feasibility", 1, budget=200, keep_evaluations=True
    )


def test_a_long_run_grows_and_ends_as_one_mlflow_run(lab, uri, publish, departures, monkeypatch):
    monkeypatch.setattr(live_runs, "LIVE_AFTER_SECONDS", -1)
    monkeypatch.setattr(live_runs, "LIVE_EVERY_SECONDS", -1)
    enqueue(lab, "live")
    (claim,), sent = stored.claim(lab), []
    record = Executor(Setup(), lambda: 0).execute(claim, sent.append)

    def after(*told):
        with lab.database.write() as connection:
            updates.save(connection, [(claim, each) for each in told])
            connection.exec_driver_sql("UPDATE standings SET updated_at = updated_at + 1")
            live_runs.note_progress(connection, stored.WORKER)
        publish(lab, uri)
        (run,) = runs_in(uri, "live")[1]
        steps = [each.step for each in client(uri).get_metric_history(run.info.run_id, "best_f")]
        return run.info.run_id, run.info.status, sorted(steps)

    first, *state = after(sent[0])
    assert state == ["RUNNING", [50]]
    assert after(sent[1]) == (first, "RUNNING", [50, 100])
    lab.cancel("live")
    assert after()[:2] == (first, "KILLED")
    lab.retry("live")
    (claim,) = stored.claim(lab)
    assert after(RunUpdate(progress={"evaluations": 100, "seconds_left": 1}))[:2] == (
        first,
        "RUNNING",
    )
    stored.settle(lab, Outcome(claim, "raised", "no mesh"))
    assert after()[:2] == (first, "FAILED")
    lab.retry("live")
    (claim,) = stored.claim(lab)
    stored.settle(lab, Outcome(claim, "done", result=record))
    last, status, steps = after()
    assert (last, status, steps[0], steps[-1], len(set(steps))) == (
        first,
        "FINISHED",
        1,
        200,
        len(steps),
    )
    assert departures(lab, "live", 1, uri) == {}


def test_a_users_own_run_carries_its_design_and_journal_and_a_rebuild_restores_them(
    lab, uri, publish, tmp_path, request
):
    enqueue(lab, "files")
    lab.enqueue("files", "g06", "de+feasibility", 1, budget=50)
    stored.compute(lab)
    publish(lab, uri)
    own, built_in = (lab.show(run)["mlflow_run_id"] for run in (1, 2))
    assert client(uri).list_artifacts(built_in) == []
    for _ in range(2):
        best = json.loads(
            Path(client(uri).download_artifacts(own, "best.json", str(tmp_path))).read_text()
        )
        assert best == lab.show(1)["point"] and best["constraints"][0]["name"] == "rim"
        table = json.loads(
            Path(client(uri).download_artifacts(own, "evaluations.json", str(tmp_path))).read_text()
        )
        assert table["columns"][-3:] == ["a", "b", "rim"] and len(table["data"]) == 200
        home = (
            lab.home if uri == lab.tracking_uri else request.getfixturevalue("server").file.parent
        )
        (folder,) = home.rglob(own)
        shutil.rmtree(folder)
        lab.database.transact(outbox.note_everything)
        publish(lab, uri)


@pytest.mark.slow
def test_sync_gives_a_study_its_report_once(lab):
    enqueue(lab, "s")
    stored.compute(lab)
    lab.sync()
    (report,) = lab.home.rglob("report.html")
    assert "The best design of disc" in report.read_text()
    report.unlink()
    lab.sync()
    assert not report.exists()
    lab.sync(rebuild=True)
    assert report.exists()


def test_groups_sort_by_problem_and_then_from_best_to_worst(lab, publish, tmp_path):
    runs = {"c": (-7, 0), "a": (-2, 0), "d": (0.5, 0), "b": (3, 0), "e": (-9, 1)}
    rows = [
        f"{p},{m},{f + 100},{v}" if p == "g09" else f"{p},{m},{f},{v}"
        for p in ("g09", "g06")
        for m, (f, v) in sorted(runs.items())
    ]
    (tmp_path / "r.csv").write_text("\n".join(["problem,method,best_f,violation", *rows]))
    lab.import_results(tmp_path / "r.csv", "s", budget=9)
    publish(lab)
    parents = sorted(
        runs_in(lab.tracking_uri, "s")[0], key=lambda run: run.data.tags["feasilab.order"]
    )
    assert [run.info.run_name[:5] for run in parents] == [
        f"{p} {m}" for p in ("g06", "g09") for m in runs
    ]


def test_an_older_store_is_migrated_as_a_copy(tmp_path):
    from alembic import command
    from mlflow.store.db import utils
    from sqlalchemy import create_engine

    file = tmp_path / "mlflow.db"
    uri, newest = f"sqlite:///{file}", utils._get_latest_schema_revision()
    utils.InitialBase.metadata.create_all(create_engine(uri))
    command.upgrade(utils._get_alembic_config(uri), "+30")
    before = file.read_bytes()

    def interrupted(copy):
        with closing(sqlite3.connect(copy.removeprefix("sqlite:///"))) as half_done:
            half_done.execute("DROP TABLE runs")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sqlite_file.create(file, interrupted, lambda: newest)
    assert file.read_bytes() == before
    assert Client(uri).experiment_named("absent") is None
    (backup,) = tmp_path.glob("mlflow.db.*")
    with closing(sqlite3.connect(backup)) as old:
        assert old.execute("SELECT * FROM alembic_version").fetchone()[0] in backup.name


def test_a_slow_publisher_is_waited_for_while_it_lives(lab, monkeypatch):
    stored.finish(lab, "s", [stored.record()])
    clock, polls = [0.0], []

    class Stop(threading.Event):
        def wait(self, _):
            clock[0] += 30
            polls.append(clock[0])
            if clock[0] <= 600:
                monkeypatch.setattr(publisher_lease, "SECONDS", clock[0])
                lab.database.transact(
                    lambda connection: publisher_lease.acquire(connection, "slow")
                )

    monkeypatch.setattr(
        process, "time", type("Time", (), {"monotonic": staticmethod(lambda: clock[0])})
    )
    assert process.PublisherProcess(lab.database, lab.tracking_uri, lab.home).finish(Stop()) == 1
    assert polls[-1] == 600 + process.SILENT_SECONDS + 30
