"""Every flag is checked before a command queues, computes or writes anything."""

import socket

import pytest
from typer.testing import CliRunner

from feasilab.problems import InputError, Problem
from feasilab.service import Lab
from feasilab.service.cli.app import app
from support import stored

RUN = "run -s s -p g06 -m de+feasibility --seeds 1 --budget 100 --no-mlflow"


class WorkBegan(Exception):
    pass


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a command in this process, as far as the point where it would compute or publish."""

    def stop(*_, **__):
        raise WorkBegan

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Lab, "work_with", stop)
    monkeypatch.setattr(Lab, "sync", stop)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{RUN} --target 18", r"--target must go from 1e2 to 1e-8"),
        (f"{RUN} --table ert --target 3e-4 --dry-run", "--target must go from"),
        (f"{RUN} --baseline deb", '--baseline: .*unknown method "deb"'),
        (f"{RUN} --set population=10,20 --baseline de+feasibility", "--baseline: .* could be"),
        (f"{RUN} --dask nonsense://x", "Dask scheduler"),
        ("reproduce deb-2000 --runs 1 --dask nonsense://x", "Dask scheduler"),
        ("import r.csv -s s --decimal ;", "--decimal is"),
        ("import r.csv -s s --encoding latin-99", "--encoding: unknown encoding"),
        ("evaluate s.toml x=1 x=2", "x is given twice"),
        (f"{RUN} --at 0", "--at must be"),
        (f"{RUN} --alpha 5", "--alpha must"),
        (f"{RUN} --table cec --baseline deb", "--baseline adds tests"),
        (f"{RUN} --timeout 0", "timeout must be"),
        (f"{RUN} --plugin absent.py", "absent.py"),
        ("plot s -o absent/p.png", "cannot write absent/p.png"),
        ("plot s -o p.jpg", "ends in .png"),
        ("report s -o absent/r.html", "cannot write absent/r.html"),
        ("export s -o absent/r.csv", "cannot write absent/r.csv"),
        ("export s -o r.xls", "end the name in"),
    ],
)
def test_a_bad_flag_is_refused_and_nothing_is_left_behind(command, tmp_path, line, cause):
    with pytest.raises(InputError, match=cause):
        command(line)
    assert list(tmp_path.iterdir()) == []


def test_a_baseline_may_be_new_or_in_the_study_but_not_cancelled(command, any_lab, db_url):
    any_lab.enqueue("s", "g06", "deb,isres", 1, budget=100)
    any_lab.cancel("s", methods="isres")
    run = f"{RUN} --db {db_url} --baseline"
    with pytest.raises(InputError, match='unknown method "isres"'):
        command(f"{run} isres")
    command(f"{run} de+* --dry-run")
    assert len(any_lab.sql("SELECT * FROM run_groups")) == 2
    with pytest.raises(WorkBegan):
        command(f"{run} deb")
    assert any_lab.results("s").run_id.tolist() == [1, 2, 3]


def test_a_target_is_judged_by_the_accuracy_of_the_problems(command, tmp_path):
    (tmp_path / "s.toml").write_text(
        "[problem.p]\nvariables = { x = [0, 1] }\nminimize = 'x'\nbest_known = 0\naccuracy = 18"
    )
    with pytest.raises(WorkBegan):
        command("run s.toml -m de+feasibility --target 18")


def test_a_port_that_is_taken_is_refused_before_publishing(command, lab):
    stored.finish(lab, "s", [stored.record()])
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        command(f"ui --port {taken.getsockname()[1]}")


def test_probe_looks_for_every_problems_data_before_it_samples(lab, tmp_path, monkeypatch):
    monkeypatch.setenv("FEASILAB_DATA", str(tmp_path))
    sampled = []
    own = Problem("own", [(0, 1)], lambda x: sampled.append(x) or x[0])
    with pytest.raises(InputError, match="feasilab data"):
        lab.probe([own, "c01-d10"], samples=10)
    assert not sampled
