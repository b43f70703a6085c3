"""Runs of a program that release 0.2.0 itself has made or queued."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from feasilab.problems import InputError
from feasilab.service import Lab
from support import releases, stored
from support.commands import Command

RELEASED = Path(__file__).parents[2] / "migrations" / "released"


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Puts the study and its program in the folder. Gives the calls since it was last asked."""
    for name in ("journalled.toml", "program.sh"):
        shutil.copy(RELEASED / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CALLS", str(file := tmp_path / "calls"))

    def calls():
        lines = file.read_text().splitlines() if file.exists() else []
        file.unlink(missing_ok=True)
        return [tuple(map(float, line.split())) for line in lines]

    return calls


@pytest.fixture
def old(tmp_path):
    with closing(sqlite3.connect(tmp_path / "feasilab.db")) as file:
        file.executescript((RELEASED / "0.2.0-sqlite.sql").read_text())
    with Lab(tmp_path) as lab:
        lab.upgrade()
        lab.cancel(runs=lab.sql("SELECT id FROM runs WHERE status <> 'done'")["id"].tolist())
        yield lab


def edit(old, new):
    file = Path("journalled.toml")
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def learn(lab, source, **options):
    lab.enqueue("new", file="journalled.toml", trust=True, seeds=1, learn_from=source, **options)
    stored.compute(lab)
    return lab.show(int(lab.results("new")["run_id"].max()))


def test_its_journals_guide_once_their_runs_are_named_and_no_row_is_taken_on_trust(old, calls):
    journals = old.sql("SELECT * FROM run_evaluations JOIN run_results USING (run_id)")
    ids = sorted(set(journals[journals["problem"] == "program"]["run_id"]))
    edit("height >= 0.25", "height >= 0.3")
    with pytest.raises(InputError, match=f"name the runs: --learn-from {','.join(map(str, ids))}"):
        learn(old, "journalled")
    run = learn(old, ids, budget=1)
    assert run["past_evaluations"] == (journals["problem"] == "program").sum()
    assert calls() == [tuple(run["best_x"])]
    assert run["feasible"] and not run["is_from_past"]

    edit('"cost", "height"]', '"cost", "height", "width"]')
    with pytest.raises(InputError, match="their outputs are cost and height, and not cost, height"):
        learn(old, ids)


def test_an_unchanged_table_shows_the_model_so_its_study_may_be_named(old, calls, caplog):
    old.enqueue("new", file="journalled.toml", trust=True, dry_run=True)
    assert "add: --learn-from journalled" in caplog.text
    assert not learn(old, "journalled", budget=1)["is_from_past"]
    assert len(calls()) == 1 and "may have misread them" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("screens", [True, False])
def test_what_it_queued_screens_nothing_and_pays_for_repeats(calls, lab, tmp_path, screens):
    edit("a = [0, 1], b = [0, 1e-9]", "a = { choices = [0.1, 0.5] }, b = { choices = [0, 1e-9] }")
    edit('0.25"]', '0.25", "a <= 0.3"]' if screens else '0.25"]')
    try:
        release = Command(tmp_path, **releases.variables_for("0.2.0"))
    except releases.MissingRelease as error:
        pytest.skip(str(error))
    release("enqueue", "journalled.toml", "--trust", "--seeds", "1..2")
    lab.upgrade()

    def enqueue(seeds):
        lab.enqueue(file="journalled.toml", trust=True, seeds=seeds)
        stored.compute(lab)
        return calls()

    # The new request for seed 2 stands for the old one.
    both = enqueue(2)
    runs = lab.results("journalled").set_index("seed")
    assert runs["evaluations"].to_dict() == {1: 40, 2: 2 if screens else 4}
    assert len(both) == runs["evaluations"].sum() and (0.5, 0) in both
    assert runs["problem_digest"].nunique() == 1 + screens
    assert ("screen no point" in " ".join(lab.show(1)["versions"])) == screens
    assert len(enqueue(1)) == 2 * screens
    assert lab.verify(1)["same"].all()
