"""A method that calls a costly model outside its budget says so, before and while it does."""

import re
import time

import pytest

from feasilab.algorithms import solve
from feasilab.service.plugins import own_code
from feasilab.service.plugins.loading import unload_plugins
from feasilab.service.store import updates
from feasilab.service.store.queue import servable
from feasilab.service.worker import progress
from feasilab.service.worker.execution import Executor
from feasilab.service.worker.lifecycle import progress_remark
from feasilab.service.worker.runner import Setup
from support import stored
from support.in_process import said

STUDY = """
seeds = "1..2"
budget = 100

[problem.p]
command = ["echo", "y = {{x}}"]
variables = { x = [0, 1] }
outputs = ["y"]
minimize = "x"
subject_to = ["y >= 0.25"]
"""
PLUGIN = """
from feasilab.algorithms import Handler

class Nosy(Handler):
    def keys(self, population):
        return self.search.probe(population.x)[0][:, 0]
"""


@pytest.fixture
def enqueue(lab, tmp_path):
    (file := tmp_path / "p.toml").write_text(STUDY)
    yield lambda methods, **more: lab.enqueue(file=file, trust=True, methods=methods, **more)
    unload_plugins()


@pytest.mark.parametrize("method", ["koziel", "de+decoder[crossings=linear]", "genocop-3"])
def test_enqueue_warns_of_the_likely_calls(enqueue, caplog, method):
    enqueue(method, budget=400)
    found = re.search(r"about ([\d,]+) calls for a budget of 400, or ([\d,]+) in", caplog.text)
    likely, in_all = (int(each.replace(",", "")) for each in found.groups())
    name, _, linear = method.partition("[")
    run = solve("g08", name, budget=400, seed=1, settings={"crossings": "linear"} if linear else {})
    assert 0.5 < likely / (400 + run.constraint_evaluations) < 2 and in_all == 2 * likely


def test_a_plugin_that_probes_is_warned_of_but_no_other_method_or_cheap_problem(
    lab, enqueue, caplog, tmp_path
):
    enqueue("auto,genocop,de+feasibility")
    lab.enqueue("cheap", "g08", "koziel", 1)
    assert "calls" not in caplog.text
    (plugin := tmp_path / "nosy.py").write_text(PLUGIN)
    lab.load(plugin)
    enqueue("de+nosy")
    assert "de+nosy on p may make far more calls than its budget of 100" in caplog.text


class Interrupted(Exception):
    pass


def test_the_progress_line_and_status_give_the_calls_before_any_evaluation(
    lab, enqueue, monkeypatch
):
    monkeypatch.setattr(progress, "PROGRESS_SECONDS", 0)
    enqueue("koziel")
    with lab.database.read() as connection:
        (claim,) = stored.claim(lab, needs=servable(connection, own_code.on_offer()))
    sent = []

    def send(update):
        sent.append(update)
        if update.progress["constraint_evaluations"] >= 12:
            raise Interrupted

    with pytest.raises(Interrupted):
        Executor(Setup(), time.monotonic).execute(claim, send)
    assert "run 1 at 0 of 100 + 12 uncharged" in progress_remark(1, 100, sent[-1].progress)
    lab.database.transact(lambda connection: updates.save(connection, [(claim, sent[-1])]))
    assert "0% + 12 uncharged" in said(lab, "status")
