"""The child that a command starts before it has planned its runs."""

import psutil
import pytest

from feasilab.service.worker.child_process import head_start, next_child
from feasilab.service.worker.options import usable_cores
from support.commands import wait_for

# The command loads a plugin while it plans, and so before any child does.
WITNESS = """
import os, pathlib, psutil
from feasilab.problems import Problem

if not (early := pathlib.Path("early")).exists():
    early.write_text(" ".join(str(each.pid) for each in psutil.Process().children()))

def objective(x):
    with open("callers", "a") as file:
        print(os.getpid(), file=file)
    return x[0]

witness = Problem("witness", [(0, 1)], objective=objective)
"""


def children():
    own = psutil.Process().children()
    alive = (each for each in own if each.status() != psutil.STATUS_ZOMBIE)
    return {each.pid for each in alive if "feasilab.service.worker.child" in each.cmdline()}


@pytest.fixture
def new_children():
    before = children()
    return lambda: children() - before


@pytest.mark.skipif(usable_cores() < 2, reason="one core gives no head start")
def test_run_uses_the_child_that_it_started_before_planning(feasilab):
    (feasilab.folder / "witness.py").write_text(WITNESS)
    feasilab.environment.pop("KMP_DUPLICATE_LIB_OK", None)  # as in a user's shell
    study = ("-p", "witness", "-m", "de+feasibility", "--budget", 5, "--seeds", 1)
    feasilab("run", *study, "--plugin", "witness.py", "--no-mlflow")
    early, callers = ((feasilab.folder / name).read_text() for name in ("early", "callers"))
    # The command may call a quick model too, to explain the result.
    assert set(callers.split()) & set(early.split())


def test_only_the_first_runner_gets_the_child_with_a_head_start(new_children):
    with head_start():
        (early,) = wait_for(new_children)
        first, second = next_child(), next_child()
    assert first.process.pid == early
    wait_for(lambda: new_children() == {early, second.process.pid})
    first.close()
    second.close()


def test_a_child_that_no_run_needed_is_ended_even_after_an_error(new_children):
    with pytest.raises(ZeroDivisionError), head_start():
        wait_for(new_children)
        _ = 1 / 0
    assert not new_children()


@pytest.mark.parametrize("change", ["environment", "folder"])
def test_a_child_inherits_what_a_plugin_has_changed_since(
    change, new_children, monkeypatch, tmp_path
):
    with head_start():
        (early,) = wait_for(new_children)
        if change == "folder":
            monkeypatch.chdir(tmp_path)
        else:
            monkeypatch.setenv("LICENCE_SERVER", "here")
        child = next_child()
        assert child.process.pid != early and early not in new_children()
    child.close()
