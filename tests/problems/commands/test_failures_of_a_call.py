"""How calls end, what their reasons say, and which folders are left."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import Executor, Future

import pytest

from feasilab.algorithms import solve
from feasilab.problems import EvaluationError
from support.commands import wait_for
from support.programs import calls, is_gone, once

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="strays are found through /proc")


@pytest.mark.parametrize(
    ("table", "reason", "budget"),
    [
        *(({"command": ["echo", "y = nan"]}, "NaN", budget) for budget in (1, 7, 40)),
        ({"command": ["echo", "y = {{x}},5"]}, "several things", 7),
        ({"command": ["echo", "y = -1"], "minimize": "sqrt(y)"}, "NaN", 12),
    ],
)
def test_a_run_in_which_every_point_failed_has_no_result(program, table, reason, budget):
    with pytest.raises(EvaluationError, match=reason):
        solve(program("", **table), "de+feasibility", budget=budget)


def test_points_that_fail_in_different_ways_fail_the_run_only_at_its_end(program, tmp_path):
    with pytest.raises(EvaluationError, match="each of the first 14 points failed"):
        solve(
            program("case $1 in 0.[0-4]*) exit 1;; *) exit 2;; esac"), "de+feasibility", budget=14
        )
    assert calls(tmp_path) == 14


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo meshing; echo 'licence expired' >&2; exit 1", '"licence expired"'),
        ("echo 'mesh too coarse'; echo z = 1", '"mesh too coarse"'),
        ("echo '*ERROR in e_c3d'; echo ----; echo bye; exit 2", '"*ERROR in e_c3d", "bye"'),
        ("echo y = nan; echo singular matrix >&2", '"singular matrix"'),
        ("echo cannot write $PWD/out >&2; exit 1", '"cannot write ./out"'),
    ],
)
def test_a_reason_holds_the_programs_last_words(program, script, words):
    assert once(program(script)).failure.endswith(f"its last words: {words}")


def test_last_words_hold_no_word_of_the_command(program):
    command = ["sh", "my sim.sh", "{{x}}", "--key=hunter22", "--pin", "90210"]
    failure = once(program('echo "$0: ${2#*=} and $4 are refused at $1"; exit 1', command=command))
    assert failure.failure.endswith('"***: *** and *** are refused at 0.5"')


def kept_after(problem, home, *xs):
    problem.evaluator.work_in(home)
    for x in xs:
        once(problem, x)
    return [(each / "stderr.txt").read_text().strip() for each in sorted(home.iterdir())]


def test_a_folder_is_kept_for_each_reason_and_not_again_by_a_later_attempt(program, tmp_path):
    script = 'case $1 in 0.9) echo no licence;; *) echo "diverged at $1";; esac >&2; exit 1'
    kept = ["diverged at 0.1", "no licence"]
    assert kept_after(program(script), tmp_path / "run", 0.1, 0.2, 0.3, 2e-5, 0.9) == kept
    assert kept_after(program(script), tmp_path / "run", 0.9, 0.5) == kept


def test_a_hopeless_run_keeps_only_the_folder_that_it_names(program, tmp_path):
    problem = program("exit 1")
    problem.evaluator.work_in(tmp_path / "run")
    with pytest.raises(EvaluationError, match=r"folder: .*run/failure-1"):
        solve(problem, "de+feasibility", budget=100)
    assert os.listdir(tmp_path / "run") == ["failure-1"]


def test_exit_codes_are_different_reasons(program):
    script = "case $1 in 0.[0-2]*) exit 1;; 0.[3-5]*) exit 2;; *) echo y = 1;; esac"
    failures = solve(program(script), "de+feasibility", budget=20).failures
    assert sorted(failures) == [f"the program exited with code {code}" for code in (1, 2)]


def test_the_kept_folders_are_bounded(program, tmp_path):
    problem = program("echo $1 | tr 0-9 a-j >&2; exit 1")
    assert len(kept_after(problem, tmp_path / "run", *(k / 16 for k in range(13)))) == 10


class OtherHost(Executor):
    """Its tasks see a disk of their own: whatever one leaves there is out of the run's reach."""

    def __init__(self, scratch, disk):
        self.scratch, self.disk = scratch, disk

    def submit(self, task, *arguments):
        future = Future()
        future.set_result(task(*arguments))
        for each in self.scratch.iterdir():
            shutil.move(each, self.disk)
        return future


def test_an_executor_on_another_host_leaves_no_folder_there(program, scratch, tmp_path):
    (disk := tmp_path / "far").mkdir()
    problem = program("case $1 in 0.[0-4]*) exit 1;; *) echo y = $1;; esac")
    assert solve(problem, "de+feasibility", budget=12, parallel=OtherHost(scratch, disk)).feasible
    assert not os.listdir(disk)


def test_a_hopeless_run_on_another_host_stops_with_the_last_words(program, scratch, tmp_path):
    (disk := tmp_path / "far").mkdir()
    problem, far = program("echo no licence; exit 1"), OtherHost(scratch, disk)
    with pytest.raises(EvaluationError, match=r"first 10 points.*no licence"):
        solve(problem, "de+feasibility", budget=500, parallel=far)


@pytest.fixture
def sleeper(tmp_path):
    """A command that sleeps, and what waits for its id. It is ended whatever the test finds."""
    file = tmp_path / "pid"
    (tmp_path / "sleep.sh").write_text(
        f"echo $$ > '{file}.new'; mv '{file}.new' '{file}'; exec sleep 600"
    )

    def pid():
        wait_for(file.exists)
        return int(file.read_text())

    yield f"sh '{tmp_path}/sleep.sh'", pid
    if file.exists() and not is_gone(pid()):
        os.kill(pid(), 9)


@needs_linux
@pytest.mark.slow
@pytest.mark.parametrize("wrapper", ["timeout 600", "env -i timeout 600", "setsid"])
def test_a_program_that_left_its_group_ends_at_the_time_out(program, sleeper, wrapper):
    assert "timed out" in once(program(f"{wrapper} {sleeper[0]} & wait", timeout=2)).failure
    wait_for(lambda: is_gone(sleeper[1]()), 10)


@needs_linux
@pytest.mark.parametrize(("wrapper", "ends"), [("timeout 600", True), ("setsid", False)])
def test_only_a_daemon_outlives_a_call_that_ends_in_time(program, sleeper, tmp_path, wrapper, ends):
    waiting = f"until [ -e '{tmp_path}/pid' ]; do sleep 0.01; done"
    assert once(program(f"{wrapper} {sleeper[0]} & {waiting}; echo y = 1")).f == 1
    wait_for(lambda: is_gone(sleeper[1]()) == ends, 10)


@needs_linux
@pytest.mark.slow
def test_a_program_that_left_its_group_ends_with_a_killed_run(sleeper, scratch):
    command = ["sh", "-c", f"timeout 600 {sleeper[0]}; true"]
    table = {"variables": {"x": [0, 1]}, "command": command, "outputs": "y", "minimize": "y"}
    code = (
        "import pathlib; from feasilab.problems.commands.table import from_table;"
        f"from_table('p', {table}, pathlib.Path()).evaluate([0.5])"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], env={**os.environ, "TMPDIR": scratch}
    ) as run:
        pid = sleeper[1]()
        run.kill()
    wait_for(lambda: is_gone(pid), 10)


@pytest.mark.parametrize("more", [{"method": "de+feasibility"}, {"asynchronous": True}])
def test_a_run_that_stops_early_leaves_no_folder_of_the_calls_that_it_dropped(
    program, scratch, tmp_path, more
):
    # Every third call is still under way, or has ended out of its turn, when the run stops.
    script = f"[ $(($(wc -l < '{tmp_path}/calls') % 3)) = 0 ] && sleep 0.2; echo y = 1"
    assert solve(program(script), parallel=4, stall=4, **more).stopped_by == "stall"
    wait_for(lambda: not any(scratch.iterdir()), 10, "the folders to go")
