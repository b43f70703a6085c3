"""Plugins are kept and packed as text, and run only for whoever names them."""

import shlex
from pathlib import Path

import pytest

from feasilab.problems import InputError
from feasilab.service.plugins.loading import unload_plugins
from support import stored
from support.packs import altered, cell, files_in, write_penalty

MODELS = """
study = "s"
methods = ["de+feasibility[population=4]"]
seeds = 1
budget = 8

[problem.program]
command = ["./bin/sim", "in.txt"]
templates = ["in.txt"]
variables = { a = [0, 1] }
outputs = ["cost"]
minimize = "cost"

[problem.function]
function = "model.py:simulate"
variables = { a = [0, 1] }
outputs = ["cost"]
minimize = "cost"
"""


def run(lab, folder, weight=1000, seeds=1):
    lab.load(write_penalty(folder, weight))
    lab.enqueue("s", "g06,g08", "de+pen,de+feasibility", seeds, budget=200)
    stored.compute(lab)


@pytest.mark.slow
def test_a_reviewer_with_only_the_pack_follows_its_note(tmp_path, theirs, feasilab):
    (folder := tmp_path / "author").mkdir()
    (folder / "bin").mkdir()
    (folder / "bin" / "sim").write_text('#!/bin/sh\ncat "$1"\n')
    (folder / "bin" / "sim").chmod(0o755)
    (folder / "in.txt").write_text("cost = {{a}}\n")
    (folder / "model.py").write_text(
        "open('imported', 'w').close()\ndef simulate(a):\n    return {'cost': a}\n"
    )
    (folder / "models.toml").write_text(MODELS)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        theirs.enqueue(file=folder / "models.toml", trust=True)
        theirs.work(1, mlflow=False)
        run(theirs, folder)
        files = files_in(theirs.pack("s", tmp_path / "my pack.zip"))
    folder.rename(tmp_path / "gone")
    assert not any(str(tmp_path).encode() in data for data in files.values())
    lines = files["README.md"].decode().splitlines()
    add, compare, _, verify = (shlex.split(e)[1:] for e in lines if e.startswith("    feasilab"))

    assert "weights.py" in feasilab(*add).stderr
    assert "de+pen" in feasilab(*compare).stdout
    assert "read it first: --plugin" in feasilab(*verify[:5], code=2).stderr
    assert not (tmp_path / "imported").exists()
    assert [row["same"] for row in feasilab.json(*verify)] == [True] * 6


def test_an_edited_plugin_can_be_had_back_and_the_message_names_it(tmp_path, lab):
    run(lab, tmp_path)
    write_penalty(tmp_path, 5)
    with pytest.raises(InputError, match=r"pen\.py is another version.*has a copy:") as refusal:
        lab.verify(1)

    copy = Path(shlex.split(str(refusal.value).rpartition("--plugin")[2])[0])
    assert copy.with_name("weights.py").read_text() == "WEIGHT = 1000\n"
    unload_plugins()
    lab.plugins = [copy]
    assert lab.verify(1)["same"].all()


def test_a_sample_covers_each_method_and_leaves_out_other_versions(tmp_path, lab, caplog):
    run(lab, tmp_path, 5, "1..4")
    run(lab, tmp_path, 1000, "1..4")
    caplog.clear()

    rows = lab.verify(study="s", sample=2)
    assert rows["same"].all()
    assert sorted(rows["method"].str[:7]) == ["de+feas", "de+pen@"]
    assert "Left out 8 runs that another version of a plugin made" in caplog.text
    note = files_in(lab.pack("s", tmp_path / "s.zip"))["README.md"].decode()
    assert note.count("feasilab verify --study s") == 2


def test_a_forged_result_fails_its_verification(tmp_path, lab, theirs):
    theirs.enqueue("s", "g06", "de+feasibility", "1..2", budget=200)
    stored.compute(theirs)
    pack = theirs.pack("s", tmp_path / "s.zip")
    lab.import_results(altered(pack, cell("results", "best_f", -6961.8)))

    rows = lab.verify(study="s", sample=5)
    assert rows["same"].tolist() == [True, False]
    assert rows["difference"][1] == "best_f"


def test_pack_lists_its_code_and_says_what_it_lacks(tmp_path, lab, caplog):
    run(lab, tmp_path)
    lab.pack("s", tmp_path / "s.zip")
    assert 'pen.py (189 bytes): handler "pen"' in caplog.text
    assert "weights.py (14 bytes)" in caplog.text
    assert not any(
        ".py" in name for name in files_in(lab.pack("s", tmp_path / "s.zip", code="none"))
    )

    write_penalty(Path(lab.plugin_copies()["file"][0]).parent, 7)  # the copy is no longer true
    write_penalty(tmp_path, 5)
    assert "lacks this code" in files_in(lab.pack("s", tmp_path / "s.zip"))["README.md"].decode()
    assert 'lacks the code of handler "pen"' in caplog.text
    write_penalty(tmp_path)
    assert b"WEIGHT = 1000\n" in files_in(lab.pack("s", tmp_path / "s.zip")).values()


@pytest.mark.parametrize(
    "line",
    [
        'URL = "postgresql://me:hunter2@host/db"',
        "login = {'password': 'hunter2'}",
        'command = ["sim", "--licence-key", "hunter2"]',
        "# export API_TOKEN=hunter2",
    ],
)
def test_a_plugin_with_a_password_is_packed_only_on_request(line, tmp_path, lab, caplog):
    run(lab, tmp_path, f"1\ntoken = None\n{line}")
    assert b"hunter2" not in b"".join(files_in(lab.pack("s", tmp_path / "s.zip")).values())
    assert "line 3 of weights.py seems to hold a password" in caplog.text
    assert "hunter2" not in caplog.text
    assert b"hunter2" in b"".join(files_in(lab.pack("s", tmp_path / "s.zip", code="all")).values())
