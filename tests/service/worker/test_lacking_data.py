"""A worker without a suite's data leaves those runs to one that has it."""

import threading
from concurrent.futures import ThreadPoolExecutor

from feasilab.problems.suites import data_files
from feasilab.problems.suites.built_in import WithData
from feasilab.service.worker import lacking_data
from feasilab.service.worker.loop import Worker
from feasilab.service.worker.pool import Pool
from feasilab.service.worker.runner import Runner, Setup
from support.commands import wait_for
from support.organisers import ready


def test_a_draining_worker_says_so_once_and_does_the_rest(any_lab, any_feasilab, monkeypatch):
    monkeypatch.setattr(WithData, "check_ready", lambda _: None)  # as on a machine that has it
    any_lab.enqueue("s", "c01-d10,c02-d10,g06", "de+feasibility,deb", "1..3", budget=20)
    any_feasilab.environment["FEASILAB_DATA"] = str(any_feasilab.folder / "empty")

    said = any_feasilab("worker", "--drain", "-j", 1, "--no-mlflow").stderr
    assert said.count("Some runs stay queued") == 1
    assert "lacks the data of cec2017" in said and "Run `feasilab data`" in said
    runs = any_lab.results("s")[["status", "attempts"]].value_counts().to_dict()
    assert runs == {("queued", 0): 12, ("done", 1): 6}
    assert "a worker with the data of cec2017" in any_lab.status()["waiting_for"][0]


def test_a_worker_takes_the_runs_once_the_data_has_come(lab, tmp_path, monkeypatch):
    ready("c01-d10")
    lab.enqueue("s", "c01-d10", "de+feasibility", 1, budget=20)
    fetched = data_files.data_folder()
    monkeypatch.setenv("FEASILAB_DATA", str(tmp_path / "data"))
    monkeypatch.setattr(lacking_data, "RETRY_SECONDS", 0.2)
    pool, stop = Pool(lambda: Runner(Setup())), threading.Event()
    pool.slots = 1

    with ThreadPoolExecutor(1) as thread:
        working = thread.submit(
            Worker(lab.database, pool, 5, set(), stop).work, False, lambda: None
        )
        try:
            wait_for(lambda: lab.snapshot().studies[0]["waiting_for"])
            (tmp_path / "data").symlink_to(fetched)
            wait_for(lambda: lab.snapshot().studies[0]["done"], 280)
        finally:
            stop.set()
    working.result()
    assert lab.results("s")["attempts"].tolist() == [1]
