"""Stop rules, outages and asynchronous runs, from the command to what is stored."""

import pytest

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation import outages
from feasilab.problems import InputError, get_problem
from feasilab.service.plugins.loading import unload_plugins
from support import stored
from support.commands import wait_for
from support.in_process import said

DE = "de+feasibility"
STUDY = """
study = "s"
seeds = 1
budget = 30
{more}
[problem.beam]
command = ["sh", "sim.sh", "{{{{a}}}}", "{{{{b}}}}"]
outputs = ["mass"]
variables = {{ a = [0, 2], b = [0, 2] }}
minimize = "mass"
"""
# It finds no licence from the call whose number `away` holds, up to that which `back` holds.
SCRIPT = """
cd '{folder}'; echo "$1 $2" >> calls; number=$(wc -l < calls)
if [ -e away ] && [ $number -ge $(cat away) ] && [ $number -lt $(cat back || echo 9999) ]
then echo "ERROR: no licence" >&2; exit 3; fi
awk "BEGIN {{ print \\"mass =\\", ($1 - 1) ^ 2 + $2 }}"
"""


@pytest.fixture
def study(tmp_path):
    def study(more="", away=None, back=None):
        (tmp_path / "sim.sh").write_text(SCRIPT.format(folder=tmp_path))
        (tmp_path / "s.toml").write_text(STUDY.format(more=more))
        for name, number in (("away", away), ("back", back)):
            if number:
                (tmp_path / name).write_text(str(number))
        return tmp_path / "s.toml"

    yield study
    unload_plugins()


def assert_undisturbed(lab, folder):
    (folder / "away").unlink(missing_ok=True)
    expected, run = solve(get_problem("beam"), DE, budget=30), lab.show(1)
    assert (run["status"], run["best_x"]) == ("done", expected.x.tolist())
    assert (run["evaluations"], run["failed_evaluations"]) == (30, 0)
    points = (folder / "calls").read_text().splitlines()[-30:]
    journal = lab.evaluations("s")
    assert journal[["a", "b"]].values.tolist() == [[*map(float, x.split())] for x in points]


def test_each_rule_makes_a_group_of_its_own_and_says_what_stopped_its_runs(any_lab):
    for flags in (
        ("--budget", 900),
        ("--stall", 300),
        ("--stop-at", -6900),
        ("--max-time", "0.05 s", "--budget", "1e9"),
        ("--max-time", "50ms", "--budget", "1e9"),
        ("--stop-on-success",),
    ):
        said(any_lab, "enqueue", "-p", "g06", "-m", DE, "--seeds", 1, *flags)
    stored.compute(any_lab)
    rows = any_lab.sql("SELECT method, status, stopped_by FROM run_results ORDER BY run_id")
    assert rows.values.tolist() == [
        [DE, "done", "budget"],
        [f"{DE}[stall=300]", "done", "stall"],
        [f"{DE}[stop_at=-6900]", "done", "value"],
        [f"{DE}[max_time=0.05s]", "done", "time"],
        [f"{DE}[stop_on_success=on]", "done", "success"],
    ]
    assert "stopped_by stall: no gain in its last 300 evaluations" in said(any_lab, "show", 2)
    assert any_lab.results("default")["stopped_by"].tolist() == rows["stopped_by"].tolist()
    assert "Stop rules differ between methods on g06" in said(any_lab, "compare", "default")


def test_a_value_of_zero_is_a_rule_and_a_flag_takes_back_a_files(lab, study):
    file = study('stop_at = 0\nmax_time = 01:30:00\nstall = "1e3"')
    assert lab.enqueue(file=file, trust=True)["method"][0] == (
        "auto[max_time=90m,stall=1000,stop_at=0]"
    )
    assert lab.enqueue(file=file, trust=True, max_time="none", stall=5)["method"][0] == (
        "auto[stall=5,stop_at=0]"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('max_time = "2 fortnights"', 'line 5: max_time: it must be a time .*"2 fortnights"'),
        ("max_time = [1, 2]", "line 5: max_time: it must be a time"),
        ("stall = 1.000", "line 5: stall: a point does not group digits"),
        ("stop_at = nan", "line 5: stop_at: it must be a finite number"),
        ('asynchronous = "yes"', "line 5: asynchronous: must be true or false"),
        ('asynchronous = true\nmethods = ["auto", "deb"]', '"deb" cannot run asynchronously'),
        ("asynchronous = true\nkeep_evaluations = false", "needs its journal"),
        ("[set]\nstall = 5", "line 6: .*stall is no setting, but an option of the study"),
    ],
)
def test_a_bad_rule_queues_nothing(lab, study, line, message):
    with pytest.raises(InputError, match=message):
        lab.enqueue(file=study(line), trust=True)
    assert lab.status().empty


def test_an_outage_leaves_no_trace_in_what_is_stored(any_lab, study, tmp_path, monkeypatch):
    monkeypatch.setattr(outages, "FIRST_PAUSE", 0)
    any_lab.enqueue(file=study(away=24, back=33), methods=DE, trust=True)
    stored.compute(any_lab)
    assert len((tmp_path / "calls").read_text().splitlines()) == 30 + 9 + 1
    assert_undisturbed(any_lab, tmp_path)


@pytest.mark.slow
def test_a_run_waits_in_sight_outlasts_a_kill_and_a_cancel_and_fails_in_the_end(make_rig, study):
    rig = make_rig()
    lab, file = rig.lab, study(away=24)
    lab.enqueue(file=file, methods=DE, trust=True)

    def waiting(*flags):
        worker = rig.worker("--plugin", file, "--lease", 1, *flags)
        query = "SELECT pid FROM run_progress JOIN run_attempts USING (run_id) "
        query += "WHERE outage LIKE '%no licence%' AND outcome = 'running'"
        wait_for(lambda: rig.rows(query) == [(worker.pid,)], 200, "the run to wait")
        return worker

    first = waiting()
    status = said(lab, "status")
    assert "In an outage run 1: waiting" in status and '"ERROR: no licence"' in status
    assert "Failed evaluations" not in status
    assert rig.rows("SELECT evaluations, failed_evaluations FROM standings") == [(23, 0)]
    first.kill()
    second = waiting("--parallel", 3, "--drain")
    assert lab.cancel("s") == 1 and second.wait() == 0
    assert "the run waits for its model" in second.log.read_text()

    lab.retry("s")
    rig.worker("--plugin", file, "--drain", "--max-outage", "0.2s").wait()
    assert "still out after 0.2s" in lab.show(1)["failure"]
    assert rig.rows("SELECT count(*), count(failure) FROM evaluations") == [(23, 0)]
    (rig.folder / "away").unlink()
    (rig.folder / "calls").unlink()
    lab.retry("s")
    stored.compute(lab)
    assert len((rig.folder / "calls").read_text().splitlines()) == 30 - 23
    assert_undisturbed(lab, rig.folder)


@pytest.mark.slow
def test_verify_repeats_what_timing_decided(lab, study):
    lab.enqueue(file=study("asynchronous = true"), trust=True)
    lab.enqueue("s", "g07", DE, 1, budget=10**9, max_time=0.2)
    lab.work(1, parallel=3, mlflow=False)
    assert lab.results("s")[["method", "stopped_by"]].values.tolist() == [
        ["auto[asynchronous=on]", "budget"],
        [f"{DE}[max_time=0.2s]", "time"],
    ]
    assert lab.verify(1)["same"].all() and lab.verify(2)["same"].all()
    with lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE results SET best_f = best_f - 1")
    assert not lab.verify(1)["same"].all()
