"""The child that a command starts before it has planned its runs."""

import psutil
import pytest

from feasilab.service.worker.child_process import head_start, next_child
from support.commands import wait_for


def children():
    own = psutil.Process().children()
    alive = (each for each in own if each.status() != psutil.STATUS_ZOMBIE)
    return {each.pid for each in alive if "feasilab.service.worker.child" in each.cmdline()}


@pytest.fixture
def new_children():
    before = children()
    return lambda: children() - before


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
