"""An output's unit is shown, and is remembered from one attempt to the next."""

import time

import pytest

from feasilab.problems import EvaluationError
from feasilab.service.cli.show import print_point
from feasilab.service.plugins.loading import unload_plugins
from feasilab.service.store import updates
from feasilab.service.store.attempts import Outcome
from feasilab.service.worker.execution import Executor
from feasilab.service.worker.runner import Setup
from support import stored

STUDY = """
seeds = 1
budget = 8
methods = ["de+feasibility"]
keep_evaluations = true

[problem.sim]
variables = {{ x = [1, 2] }}
command = ["sh", "-c", 'echo "delay = $1$(cat "$2")"', "sh", "{{{{x}}}}", '{unit}']
outputs = ["delay"]
minimize = "delay"
"""


@pytest.fixture
def attempt(lab, tmp_path):
    """Executes the one run, in which the program now prints this unit, and stores its journal."""
    (file := tmp_path / "s.toml").write_text(STUDY.format(unit=tmp_path / "unit"))
    lab.enqueue(file=file, trust=True)

    def attempt(unit, kept=8):
        (tmp_path / "unit").write_text(unit)
        (claim,) = stored.claim(lab, needs=lab.sql("SELECT needs FROM runs")["needs"].tolist())
        sent = []
        result = Executor(Setup(), time.monotonic).execute(claim, sent.append)
        paid = [(claim, each) for each in sent if each.rows][:kept]
        lab.database.transact(lambda connection: updates.save(connection, paid))
        ending = Outcome(claim, "done", result=result) if kept == 8 else Outcome(claim, "released")
        stored.settle(lab, ending)

    yield attempt
    unload_plugins()


def test_show_gives_the_unit_of_a_point_that_an_earlier_attempt_paid_for(attempt, lab, capsys):
    attempt("µs", kept=7)
    attempt("µs")
    point = lab.show(1)["point"]
    print_point(point)
    assert f"delay  {point['variables']['x']} µs\n" in capsys.readouterr().out
    assert lab.evaluate(lab.home.parent / "s.toml", trust=True)["units"] == {"delay": "µs"}


@pytest.mark.parametrize(("before", "named"), [("ns", " ns at one"), ("", "with no unit")])
def test_a_unit_that_changes_between_attempts_stops_the_run(attempt, before, named):
    attempt(before, kept=4)
    with pytest.raises(EvaluationError, match=f"{named}.* µs at another"):
        attempt("µs")
