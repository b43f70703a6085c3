"""`worker --dask`, on a real scheduler with two workers in processes of their own."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from feasilab.algorithms import solve
from feasilab.problems.commands.table import from_table
from feasilab.service.plugins.loading import unload_plugins
from support import long_runs
from support.commands import wait_for
from support.learning import Beam
from support.postgres import free_port

pytestmark = pytest.mark.slow

DASK = str(Path(sys.executable).with_name("dask"))


@pytest.fixture
def cluster(tmp_path):
    """Nothing tells its processes where the database is."""
    port = str(free_port())
    address = f"tcp://127.0.0.1:{port}"
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    node = ("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
    processes = [
        subprocess.Popen([DASK, *arguments, *quiet], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for arguments in (("scheduler", "--port", port), node, node)
    ]
    yield address, processes[1:]
    for process in processes:
        process.kill()
        process.wait()


def test_runs_outlast_the_loss_of_a_node(make_rig, cluster, tmp_path, monkeypatch):
    address, nodes = cluster
    monkeypatch.chdir(tmp_path)
    rig = make_rig()
    rig.enqueue("gated", "1..4")
    rig.enqueue("flaky,raising")
    rig.lab.upgrade()
    wait_for(lambda: psutil.Process(nodes[0].pid).net_connections("tcp")[1:], 120)
    worker = rig.worker("--drain", "--dask", address, jobs=8)
    rig.await_calls(2)
    assert {psutil.Process(pid).ppid() for pid in rig.pids()} == {node.pid for node in nodes}
    nodes[0].kill()
    rig.go()
    assert worker.wait() == 0, worker.log.read_text()
    assert rig.column("status") == [*["done"] * 5, "failed"]
    assert sorted(rig.outcomes()) == ["crashed", *["done"] * 5, "lost", "raised"]
    expected = [solve("counted", "de+feasibility", seed, budget=20).f for seed in (1, 2, 3, 4)]
    assert rig.column("best_f")[:4] == expected

    rig.enqueue("greedy")
    calls = len(rig.pids())
    worker = rig.worker("--dask", address)
    rig.await_calls(calls + 1)
    worker.kill()
    wait_for(lambda: not psutil.pid_exists(rig.pids()[-1]), 60, "the node to end the run")


def test_a_scheduler_that_is_not_there_is_bad_input(make_rig):
    rig = make_rig()
    rig.enqueue("counted")
    worker = rig.worker("--drain", "--dask", f"tcp://127.0.0.1:{free_port()}")
    assert worker.wait() == 2
    assert worker.log.read_text().startswith("error: cannot reach the Dask scheduler")
    assert rig.column("status") == ["queued"]


def test_a_run_on_the_cluster_goes_on_from_its_journal(make_rig, cluster):
    rig = make_rig()
    worker = long_runs.begin(rig, "--dask", cluster[0])
    worker.terminate()
    worker.wait()
    wait_for(lambda: not psutil.pid_exists(rig.pids()[-1]))
    long_runs.allow(rig)
    assert rig.worker("--drain", "--dask", cluster[0]).wait() == 0
    assert len(rig.pids()) == long_runs.BUDGET
    long_runs.assert_undisturbed(rig)


@pytest.mark.parametrize("told_to_stop", [True, False])
def test_a_paused_scheduler_holds_no_worker(make_rig, cluster, told_to_stop):
    rig = make_rig()
    rig.enqueue("gated")
    worker = rig.worker("--dask", cluster[0])
    rig.await_calls(1)
    port = cluster[0].rpartition(":")[2]
    (scheduler,) = (
        each for each in psutil.Process().children() if {"scheduler", port} <= set(each.cmdline())
    )
    scheduler.suspend()
    if told_to_stop:
        worker.terminate()
    assert worker.wait(120) == (0 if told_to_stop else 1)
    assert rig.column("status") == ["queued"]


@pytest.mark.parametrize("db_url", ["postgresql"], indirect=True)
def test_a_function_on_the_cluster_learns_from_what_its_claim_brings(
    any_feasilab, any_lab, cluster
):
    beam = Beam(any_lab, any_feasilab.folder)
    try:
        beam.run("first")
        beam.enqueue("second", learn_from="first")
    finally:
        unload_plugins()
    paid = beam.new_calls()
    flags = ("--plugin", beam.file, "--parallel", 2, "--dask", cluster[0])
    any_feasilab("worker", "--drain", "--no-mlflow", *flags)
    run, new = any_lab.show(2), beam.new_calls()
    assert (run["status"], run["past_evaluations"], run["evaluations"]) == ("done", 20, 20)
    assert new and not {each for each in paid if each[0] <= 3.8} & set(new)


def test_an_asynchronous_run_fills_the_cluster_and_waits_out_an_outage(cluster, tmp_path):
    from distributed import Client

    # Each of the first two calls ends only once the other has begun. A call takes its number by
    # making a folder, which only one of two at the same moment can do.
    (tmp_path / "sim.sh").write_text(
        f"cd '{tmp_path}'; echo $1 >> calls; number=1\n"
        "until mkdir call-$number 2>/dev/null; do number=$((number + 1)); done\n"
        "until [ -d call-2 ]; do sleep 0.01; done\n"
        'if [ $number -gt 6 ] && [ $number -lt 13 ]; then exit 3; fi; echo "y = $1"\n'
    )
    table = {"variables": {"x": [0, 1]}, "command": ["sh", "sim.sh", "{{x}}"], "outputs": ["y"]}
    problem = from_table("p", table | {"minimize": "(y - 0.3)^2", "timeout": 60}, tmp_path)
    with Client(cluster[0]) as client:
        client.wait_for_workers(2)
        result = solve(problem, budget=16, parallel=client.get_executor(), asynchronous=True)
    assert (result.evaluations, result.failures) == (16, {})
    assert len((tmp_path / "calls").read_text().split()) == 16 + 6 + 1
