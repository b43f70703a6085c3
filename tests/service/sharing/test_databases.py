"""Another database is read as it is, whatever wrote it, and is never changed."""

import json
import os
import shutil
import sqlite3
from contextlib import closing

import psycopg
import pytest

from feasilab.problems import FeasilabError, InputError
from support import stored
from support.postgres import PASSWORD
from support.releases import RELEASED, restore


def files(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir() if each.is_file()}


@pytest.mark.parametrize(("release", "schema"), [("0.1.0", "0002"), ("0.2.0", "0004")])
def test_a_released_database_gives_its_results_and_keeps_its_schema(
    release, schema, db_url, lab, tmp_path
):
    restore(release, db_url)
    before = files(tmp_path)
    lab.import_results(db_url)

    views = json.loads((RELEASED / f"{release}-{db_url.partition(':')[0]}.json").read_text())
    old, names = views["run_results"], ["study", "problem", "method", "seed", "best_f", "host"]
    rows = zip(old["status"], *(old[name] for name in names), strict=True)
    done = [row for status, *row in rows if status == "done"]
    found = lab.sql(f"SELECT {', '.join(names)} FROM run_results").astype(object)
    assert sorted(found.where(found.notna(), None).values.tolist()) == sorted(done)
    ids = {k for k, status in zip(old["run_id"], old["status"], strict=True) if status == "done"}
    for view in views.keys() & {"run_curves", "run_evaluations"}:
        count = sum(each in ids for each in views[view]["run_id"])
        assert lab.sql(f"SELECT count(*) AS n FROM {view}")["n"][0] == count > 0
    assert lab.import_results(db_url)[["imported", "differing"]].sum().tolist() == [0, 0]
    assert files(tmp_path) == before
    if db_url.startswith("postgresql"):
        with psycopg.connect(db_url) as connection:
            assert connection.execute("TABLE feasilab_schema").fetchall() == [(schema,)]


@pytest.mark.parametrize("kept", [("",), ("", "-shm"), ("", "-wal"), ("", "-wal", "-shm")])
def test_a_home_is_read_with_its_log_and_no_file_of_it_changes(kept, lab, theirs, tmp_path):
    stored.finish(theirs, "s", [stored.record()])
    if "-wal" not in kept:
        with theirs.database.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint")
    (folder := tmp_path / "as it was ?#%").mkdir()
    for ending in kept:
        shutil.copy(theirs.home / f"feasilab.db{ending}", folder)
    before = files(folder)
    for each in (*folder.iterdir(), folder):
        each.chmod(each.stat().st_mode & 0o555)

    assert lab.import_results(folder)["imported"].tolist() == [1]
    assert files(folder) == before
    folder.chmod(0o755)


def test_a_database_in_use_is_read_as_of_its_last_commit(lab, theirs):
    stored.finish(theirs, "s", [stored.record(1.0)])
    with theirs.database.write() as connection:
        connection.exec_driver_sql("UPDATE results SET best_f = 2")
        lab.import_results(theirs.home / "feasilab.db")
    assert lab.results("s")["best_f"].tolist() == [1]


def test_what_is_no_database_of_ours_is_refused_by_name(lab, theirs, tmp_path, postgres):
    with closing(sqlite3.connect(tmp_path / "optuna.db")) as other:
        other.execute("CREATE TABLE studies (id)")
    stored.finish(theirs, "s", [stored.record()])
    with theirs.database.write() as connection:
        connection.exec_driver_sql("UPDATE feasilab_schema SET version_num = '9999'")
    theirs.close()
    os.truncate(shutil.copy(theirs.home / "feasilab.db", tmp_path / "cut.db"), 5000)
    for given, message in {
        tmp_path / "optuna.db": "optuna.db is a database, but not one of feasilab's",
        tmp_path / "cut.db": "cut.db.*damaged",
        tmp_path / "none.db": "none.db: No such file",
        f"sqlite:///{tmp_path}/none.db": "none.db: No such file",
        tmp_path: "no feasilab home",
        theirs.home: "written by a newer release",
        postgres.new_database(): "not one of feasilab's",
        postgres.url("absent"): '"absent" does not exist',
    }.items():
        with pytest.raises(FeasilabError, match=message) as refusal:
            lab.import_results(given)
        assert PASSWORD not in str(refusal.value)
    assert not lab.exists
    assert not (tmp_path / "none.db").exists()


def test_a_table_needs_a_study(lab, tmp_path):
    (tmp_path / "rival.csv").write_text("problem,method,best_f,violation\ng06,rival,1,0\n")
    with pytest.raises(InputError, match="name the study that it joins with --study"):
        lab.import_results(tmp_path / "rival.csv")
