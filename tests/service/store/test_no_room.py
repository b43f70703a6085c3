"""A disk that is full, as `ulimit -f` and SQLite's own limit on its pages make it seem."""

import resource
import subprocess
import threading

import pytest

from feasilab.problems.errors import FeasilabError
from support.commands import FEASILAB
from support.stored import finish, record


def limited(feasilab, kilobytes, *arguments, stdout=subprocess.DEVNULL):
    return subprocess.run(
        [FEASILAB, *arguments],
        cwd=feasilab.folder,
        env=feasilab.environment | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (kilobytes * 1024,) * 2),
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        timeout=60,
    )


def assert_gives_up(done):
    assert done.returncode == 1 and "disk space" in done.stderr, done.stderr
    assert "Traceback" not in done.stderr and "Waiting" not in done.stderr


def test_import_gives_up_at_once_and_adds_nothing(feasilab, lab):
    finish(lab, "s", [record()])
    lab.close()
    rows = (f"g06,rival,{seed},1,0,100\n" for seed in range(5000))
    (feasilab.folder / "r.csv").write_text("problem,method,seed,f,cv,budget\n" + "".join(rows))
    assert_gives_up(limited(feasilab, 200, "import", "r.csv", "-s", "s"))
    assert len(lab.results("s")) == 1


def test_so_does_a_command_that_cannot_create_the_database(feasilab):
    assert_gives_up(limited(feasilab, 40, "db", "upgrade"))


def test_so_does_one_that_cannot_write_its_output(feasilab):
    with (feasilab.folder / "help.txt").open("w") as output:
        assert_gives_up(limited(feasilab, 0, "--version", stdout=output))
    assert_gives_up(limited(feasilab, 0, "init"))
    assert not (feasilab.folder / "study.toml").exists()


def test_a_worker_waits_for_room_where_a_command_does_not(lab):
    attempts = []

    def work(connection):
        attempts.append(1)
        connection.exec_driver_sql(f"PRAGMA max_page_count = {1 if len(attempts) < 3 else 10**6}")
        connection.exec_driver_sql("CREATE TABLE ballast AS SELECT zeroblob(1000000)")

    with pytest.raises(FeasilabError, match="disk space"):
        lab.database.transact(work, patience=60)
    lab.database.transact(work, stop=threading.Event())
    assert len(attempts) == 3
