"""A command runs only where its operator has named the file."""

import json
from pathlib import Path

import psutil
import pytest

from support.commands import wait_for

STUDY = """
seeds = 1
budget = 30
methods = ["de+feasibility"]
keep_evaluations = true

[problem.sim]
variables = { x = [0, 1], wood = { choices = ["oak", "=ash"] } }
command = ["./secret-sim", "{{wood}}"]
templates = ["secret-sim"]
outputs = ["y"]
minimize = "y"
"""
SCRIPT = '#!/bin/sh\n[ "$1" = oak ] && exit 1\necho y = {{x}}\n'


@pytest.fixture
def study(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work/s.toml").write_text(STUDY)
    (tmp_path / "work/secret-sim").write_text(SCRIPT)
    (tmp_path / "work/secret-sim").chmod(0o755)
    return "work/s.toml"


def stored(feasilab):
    return b"".join(each.read_bytes() for each in feasilab.home.glob("feasilab.db*"))


@pytest.mark.parametrize("command", ["run", "enqueue", "evaluate", "probe"])
def test_without_trust_the_command_is_shown_and_nothing_is_done(feasilab, study, command):
    message = feasilab(command, study, code=2).stderr
    assert "./secret-sim '{{wood}}'" in message and "--trust" in message
    assert not feasilab.home.exists()


@pytest.mark.slow
def test_only_a_worker_that_names_the_file_runs_it(feasilab, lab, study):
    feasilab("enqueue", study, "--trust")
    drain = ("worker", "--drain", "--no-mlflow")
    assert 'lacks problem "sim"' in feasilab(*drain).stderr
    (feasilab.folder / "work/secret-sim").write_text(SCRIPT + "# edited")
    assert "--plugin FILE" in feasilab(*drain, "--plugin", study).stderr
    (feasilab.folder / "work/secret-sim").write_text(SCRIPT)
    feasilab(*drain, "--plugin", study, "--parallel", 2)
    assert b"secret-sim" not in stored(feasilab)

    point, journal = lab.show(1)["point"], lab.evaluations("s")
    assert json.loads(Path(point["folder"], "variables.json").read_text()) == point["variables"]
    assert point["outputs"] == {"y": journal["y"].min()} and point["variables"]["wood"] == "=ash"
    assert set(journal[journal["wood"] == "oak"]["failure"]) == {"the program exited with code 1"}
    kept = sorted(each.name for each in Path(point["folder"]).parent.iterdir())
    assert kept == ["best", "failure-1"]
    assert ",'=ash," in feasilab("export", "s", "--evaluations").stdout
    assert lab.results("s")["best_point"][0] == point["variables"]
    lab.delete("s")
    assert not Path(point["folder"]).exists()


def test_a_hopeless_run_shows_its_command_stores_none_and_can_be_retried(feasilab, study, tmp_path):
    (tmp_path / "work/secret-sim").write_text(f"#!/bin/sh\ncat '{tmp_path}/licence' && echo y = 1")
    told = feasilab("run", study, "--trust", "--no-mlflow", code=1).stderr
    assert all(
        each in told for each in ("command: ./secret-sim", "folder:", "licence: No such file")
    )
    assert b"secret-sim" not in stored(feasilab)
    (tmp_path / "licence").touch()
    feasilab("retry", "s")
    assert feasilab.json("run", study, "--trust", "--no-mlflow")[0]["best"] == 1


def test_no_program_outlives_a_killed_worker(feasilab, study, tmp_path):
    (tmp_path / "work/secret-sim").write_text(
        f"#!/bin/sh\nsleep 600 & echo $$ $! >> '{tmp_path}/pids'; wait"
    )
    (tmp_path / "pids").touch()
    worker = feasilab.start("run", study, "--trust", "--no-mlflow", "--parallel", 2)
    wait_for(lambda: len((tmp_path / "pids").read_text().split()) == 4, 200)
    programs = [psutil.Process(int(pid)) for pid in (tmp_path / "pids").read_text().split()]
    worker.kill()
    wait_for(lambda: not any(each.is_running() and each.status() != "zombie" for each in programs))


def test_init_writes_a_table_that_evaluate_tries(feasilab):
    feasilab("init", "s.toml", "--command")
    (found,) = feasilab.json("evaluate", "s.toml", "wood=pine", "depth=0.4", "--trust")
    assert found["variables"] == {"thickness": 0.05, "depth": 0.4, "wood": "pine"}
    sag = 5 * 400 / (32 * 9e9 * 0.4 * 0.05**3)
    assert found["constraints"][0]["slack"] == pytest.approx(0.002 - sag, rel=1e-5)
    assert Path(found["folder"], "stdout.txt").exists()
    assert "none of" in feasilab("evaluate", "s.toml", "depth=1", "--trust", code=2).stderr


def test_evaluate_makes_no_call_at_a_point_that_is_screened(tmp_path, feasilab):
    (tmp_path / "s.toml").write_text(
        f'[problem.p]\ncommand = ["touch", "{tmp_path}/called", "{{{{x}}}}"]\n'
        'outputs = ["y"]\nminimize = "y"\nvariables = { x = [0, 4] }\n'
        'subject_to = { short = "x <= 1", low = "y <= 1" }\n'
    )
    done = feasilab("evaluate", tmp_path / "s.toml", "x=3", "--trust")
    assert 'breaks "short"' in done.stderr and "not called" in done.stdout
    assert not (tmp_path / "called").exists()
