"""The store against the real things: PgBouncer, old SQLite, encodings, and a read-only home."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import psycopg
import pytest

from feasilab.algorithms import solve
from feasilab.problems import InputError
from feasilab.service import Lab
from feasilab.service.store import queue, schema
from feasilab.service.store.attempts import Outcome
from feasilab.service.store.database import end_stalled
from support import stored
from support.commands import FEASILAB, Command, wait_for
from support.postgres import PASSWORD, free_port

pytestmark = pytest.mark.slow

STUDY = ("s", "g06", "de+feasibility", "1..12")


def require(what, found):
    if not found and not os.environ.get("FEASILAB_TEST_EVERYTHING"):
        pytest.skip(f"needs {what}")
    return found


def assert_exact(lab):
    expected = [solve("g06", "de+feasibility", seed, 200).f for seed in range(1, 13)]
    assert lab.results("s")["best_f"].tolist() == expected
    assert lab.sql("SELECT best_f FROM run_results ORDER BY seed")["best_f"].tolist() == expected


def answers(url):
    try:
        psycopg.connect(url).close()
    except psycopg.OperationalError:
        return False
    return True


def test_a_worker_that_stalls_in_a_batch_of_statements_loses_its_locks(postgres, tmp_path):
    url = postgres.new_database()
    with Lab(tmp_path, url) as lab:
        lab.upgrade()
        lab.enqueue(*STUDY, budget=200)
        stored.claim(lab, lease=-1)
        stalled, stranger = (psycopg.connect(url, application_name=n) for n in ("feasilab", "x"))
        for connection, run in ((stalled, b"1"), (stranger, b"2")):
            connection.execute("SELECT 1")
            raw = connection.pgconn
            raw.enter_pipeline_mode()
            raw.send_query_params(b"UPDATE runs SET progress = 1 WHERE id = $1", [run])
            raw.send_flush_request()
            raw.flush()
            raw.get_result()
        assert lab.database.transact(end_stalled) == 0
        assert lab.database.transact(queue.requeue_expired) == 0
        assert wait_for(lambda: lab.database.transact(lambda each: end_stalled(each, 0))) == 1
        wait_for(lambda: lab.database.transact(queue.requeue_expired))
        stalled.close()
        stranger.close()


def test_a_worker_that_stalls_just_after_a_batch_of_statements_loses_its_locks(postgres, tmp_path):
    url = postgres.new_database()
    with Lab(tmp_path, url) as lab, psycopg.connect(url, application_name="feasilab") as stalled:
        lab.enqueue(*STUDY, budget=200)
        stored.claim(lab, lease=-1)
        stalled.cursor().executemany("UPDATE runs SET progress = 1 WHERE id = %s", [[1], [2]])
        assert lab.database.transact(end_stalled) == 0
        assert lab.database.transact(queue.requeue_expired) == 0
        assert lab.database.transact(lambda each: end_stalled(each, 0)) == 1
        wait_for(lambda: lab.database.transact(queue.requeue_expired))
        stalled.close()


def test_pgbouncer_in_transaction_mode(postgres, tmp_path):
    program = require(
        "PgBouncer", shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    )
    name, port = postgres.new_database().rpartition("/")[2], free_port()
    settings = postgres.folder / f"{name}.ini"
    settings.write_text(
        f"[databases]\n{name} = host=127.0.0.1 port={postgres.port} user=tester "
        f"password={PASSWORD}\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n"
    )
    user = {"user": 65534} if os.geteuid() == 0 else {}
    url = f"postgresql://tester@127.0.0.1:{port}/{name}"
    with subprocess.Popen([program, settings], stderr=subprocess.DEVNULL, **user) as bouncer:
        try:
            wait_for(lambda: answers(url))
            for seed in range(1, 13):  # by twelve clients, each of which repeats its statements
                with Lab(tmp_path, url) as lab:
                    lab.enqueue(*STUDY[:3], seed, budget=200, keep_evaluations=True)
                    stored.compute(lab)
                    assert [lab.show(seed)["status"] for _ in range(7)] == ["done"] * 7
            with Lab(tmp_path, url) as lab:
                assert_exact(lab)
        finally:
            bouncer.kill()


def database(postgres, how="", then=None):
    name = f"made_{free_port()}"
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} {how}")
        if then:
            connection.execute(f"ALTER DATABASE {name} {then}")
    return postgres.url(name)


def test_a_server_that_cuts_floats(postgres, tmp_path):
    with Lab(tmp_path, database(postgres, then="SET extra_float_digits = 0")) as lab:
        lab.enqueue(*STUDY, budget=200)
        stored.compute(lab)
        assert_exact(lab)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_is_not_in_utf8(postgres, tmp_path, encoding):
    with Lab(tmp_path, database(postgres, f"ENCODING {encoding} TEMPLATE template0")) as lab:
        lab.enqueue("für", "g06", "de+feasibility", "1..2", budget=200)
        failed = Outcome(stored.claim(lab)[0], "raised", "no ε …")
        assert stored.settle(lab, failed) == ["failed"]
        stored.compute(lab)
        assert lab.compare("für")["runs"].tolist() == [1]
        if encoding == "LATIN1":
            with pytest.raises(InputError, match="createdb --encoding UTF8"):
                lab.enqueue("εDE", "g06")
        else:
            lab.enqueue("εDE", "g06")
            assert lab.status()["study"].tolist() == ["für", "εDE"]


def test_the_oldest_sqlite(tmp_path):
    """FEASILAB_TEST_OLD_SQLITE names that library, as .ci/run has it from conda-forge."""
    library = os.environ.get("FEASILAB_TEST_OLD_SQLITE") or pytest.skip("needs an old SQLite")
    # Python's module also links to a few newer functions, which it finds in the usual library.
    usual = next(each.path for each in psutil.Process().memory_maps() if "libsqlite3" in each.path)
    old = Command(tmp_path, LD_PRELOAD=f"{library} {usual}")
    assert old.json("sql", "SELECT sqlite_version() AS v")[0]["v"] < "3.35"
    asked = ("-s", "s", "-p", "g06", "-m", "de+feasibility", "--budget", 200, "--keep-evaluations")
    old("enqueue", *asked, "--seeds", "1..13")
    old("cancel", 13)
    assert old.json("run", *asked, "--seeds", "1..12", "--no-mlflow")[0]["runs"] == 12
    assert len(old.json("export", "s", "--evaluations")) == 2400
    assert old.json("status")[0]["cancelled"] == 1
    with Lab(old.home) as lab:
        lab.delete(runs=13)
        assert_exact(lab)


def test_an_sqlite_that_is_too_old_is_refused_on_opening(lab, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 30, 1))
    with pytest.raises(InputError, match=r"needs 3\.31 or later.*FEASILAB_DB"):
        lab.enqueue(*STUDY)


def as_reader(home, *arguments):
    """Root may write anywhere, unless it gives that right up."""
    for path in (*home.iterdir(), home):
        path.chmod(0o555)
    drop = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []
    require("setpriv", not drop or (sys.platform == "linux" and shutil.which("setpriv")))
    before = sorted(home.iterdir())
    done = subprocess.run(
        [*drop, FEASILAB, *arguments],
        env={**os.environ, "FEASILAB_HOME": str(home)},
        capture_output=True,
        text=True,
    )
    home.chmod(0o755)
    assert sorted(home.iterdir()) == before
    return done


@pytest.mark.parametrize("state", ["closed", "with its log", "of the first release"])
def test_a_read_only_home_is_read(lab, tmp_path, state):
    archive = tmp_path / "archive"
    archive.mkdir()
    if state == "of the first release":
        with closing(sqlite3.connect(archive / "feasilab.db")) as file:
            file.executescript(
                (Path(__file__).parents[2] / "migrations/released/0.1.0-sqlite.sql").read_text()
            )
            file.execute("PRAGMA journal_mode = WAL")
    else:
        stored.finish(lab, "old", [stored.record()], problem="g06")
        if state == "closed":
            lab.close()
        shutil.copytree(
            lab.home, archive, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*-shm")
        )
    for command in (["compare", "old"], ["sql", "SELECT problem FROM run_results"]):
        assert "g06" in as_reader(archive, *command).stdout
    assert "old" in as_reader(archive, "status").stdout
    assert "copy the home to a writable folder" in as_reader(archive, "delete", "old", "-y").stderr


def test_a_home_with_signs_of_a_url_in_its_path(tmp_path):
    with Lab(tmp_path / "what? 100% #1") as lab:
        lab.enqueue(*STUDY)
        assert (lab.home / "feasilab.db").exists() and list(tmp_path.iterdir()) == [lab.home]
        assert len(lab.sql("SELECT * FROM run_results")) == 12


def test_mlflow_may_not_share_our_database(db_url, tmp_path):
    with Lab(tmp_path, db_url, tracking_uri=db_url) as lab:
        for refused in (lambda: lab.run(*STUDY), lab.work, lab.sync, lab.ui):
            with pytest.raises(InputError, match="feasilab's own database"):
                refused()
    assert not schema.is_ours(db_url)
    with Lab(tmp_path, db_url) as lab:
        lab.upgrade()
    with (
        Lab(tmp_path / "another", tracking_uri=db_url) as lab,
        pytest.raises(InputError, match="own database"),
    ):
        lab.work()
