"""`make test-compose`: the real Dockerfile and docker-compose.yml, under faults.

It needs a Docker engine, and root and debootstrap for the stand-in images. With `--official` it
pulls the official images instead.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import uuid
from pathlib import Path

import psycopg
import stand_ins
from psycopg.rows import dict_row

sys.path.insert(0, str(stand_ins.ROOT / "tests"))
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"

from feasilab.algorithms import solve
from feasilab.problems import from_definition
from support.commands import wait_for
from support.mlflow_server import client, differences
from support.postgres import free_port

RUNS, BUDGET = 30, 8_000_000
STUDY = ("-s", "stack", "-p", "g06,g07", "-m", "de+feasibility", "--budget", BUDGET)
JOURNALLED = """
study = "stack"
methods = ["de+feasibility"]
seeds = "1..3"
budget = 50_000
keep_evaluations = true
priority = 1

[problem.disc]
variables = { a = [-2, 2], b = [-2, 2] }
minimize = "a + 2 * b"
subject_to = ["a^2 + b^2 <= 1"]
"""
ALL_RUNS = 2 * RUNS + 3
# These would all need escaping in a URL.
PASSWORDS = {
    name: f"p@ss/{uuid.uuid4().hex}:%?"
    for name in ("POSTGRES", "FEASILAB_DB", "MLFLOW_DB", "ANALYST")
}


def call(*command, given=None):
    done = subprocess.run(list(map(str, command)), input=given, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


class Stack:
    def __init__(self, folder, images):
        self.name = f"feasilab-test-{uuid.uuid4().hex[:8]}"
        self.ports = {"POSTGRES_PORT": free_port(), "MLFLOW_PORT": free_port()}
        variables = {f"{name}_PASSWORD": password for name, password in PASSWORDS.items()}
        variables |= {**images, **self.ports, "WORKER_LEASE": 8}
        file = Path(folder, ".env")
        file.write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
        program = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
        options = ["-f", stand_ins.ROOT / "docker-compose.yml", "--env-file", file, "-p", self.name]
        self._program = [*program, *options]

    def __call__(self, *arguments):
        return call(*self._program, *arguments)

    def up(self):
        self("up", "--detach", "--scale", "worker=3")

    def containers(self, service):
        return json.loads(call("docker", "inspect", *self("ps", "-q", service).split()))

    def as_analyst(self, query, database="feasilab"):
        login = {"user": "analyst", "password": PASSWORDS["ANALYST"], "dbname": database}
        address = {"host": "127.0.0.1", "port": self.ports["POSTGRES_PORT"]}
        with psycopg.connect(**login, **address, row_factory=dict_row) as connection:
            return connection.execute(query).fetchall()

    def count(self, query):
        return self.as_analyst(f"SELECT count(*) FROM {query}")[0]["count"]

    def strike(self, worker, *command, among="true"):
        """Run a Docker command on a worker that is frozen in the middle of a run."""
        host = worker["Config"]["Hostname"]
        running = f"run_attempts WHERE outcome = 'running' AND host = '{host}' AND {among}"
        while True:
            wait_for(lambda: self.count(running), 300, f"{host} to take a run")
            call("docker", "pause", worker["Id"])
            if self.count(running):
                call("docker", *command, worker["Id"])
                return
            call("docker", "unpause", worker["Id"])


def step(text):
    print(text, flush=True)


def check_hardening(stack):
    for service in ("postgres", "mlflow", "worker"):
        wait_for(
            lambda: stack.containers(service)[0]["State"]["Health"]["Status"] == "healthy",  # noqa: B023
            300,
            f"{service} to be healthy",
        )
    for service in ("postgres", "mlflow"):
        ports = stack.containers(service)[0]["NetworkSettings"]["Ports"].values()
        assert [each["HostIp"] for bound in ports for each in bound or ()] == ["127.0.0.1"]
    assert call("docker", "exec", stack.containers("worker")[0]["Id"], "id", "-u") == "1000\n"
    first, second, _ = (each["Id"] for each in stack.containers("worker"))
    call("docker", "exec", first, "touch", ".feasilab/shared")
    assert "shared" in call("docker", "exec", second, "ls", ".feasilab"), "the home is on no volume"
    for query, database in (("DELETE FROM runs RETURNING id", "feasilab"), ("SELECT 1", "mlflow")):
        try:
            stack.as_analyst(query, database)
        except psycopg.Error as error:
            assert "permission denied" in str(error), error
        else:
            raise AssertionError(f"the analyst may run {query} on {database}")


def check_logs(stack, may_compile=False):
    logs = stack("logs", "--no-color")
    assert may_compile or "Compiling" not in logs, "the image lacks compiled kernels"
    assert not any(password in logs for password in PASSWORDS.values()), "a password is in the logs"


def disturb(stack):
    killed, cut_off, other = stack.containers("worker")
    step("Killing one worker in a journalled run, and cutting another off the network.")
    # While the others stand still, this one is sure to take a journalled run.
    call("docker", "pause", cut_off["Id"], other["Id"])
    call(
        "docker", "exec", "-i", killed["Id"], "feasilab", "enqueue", "/dev/stdin", given=JOURNALLED
    )
    stack.strike(killed, "kill", among="run_id IN (SELECT run_id FROM run_evaluations)")
    call("docker", "unpause", cut_off["Id"], other["Id"])
    stack("run", "--rm", "-T", "worker", "enqueue", *STUDY, "--seeds", f"1..{RUNS // 2}")
    (network,) = cut_off["NetworkSettings"]["Networks"]
    stack.strike(cut_off, "network", "disconnect", network)
    call("docker", "unpause", cut_off["Id"])
    wait_for(lambda: stack.count("run_attempts WHERE outcome = 'lost'") >= 2, 180, "two losses")
    call("docker", "network", "connect", network, cut_off["Id"])

    finished = "run_results WHERE problem = 'disc' AND status = 'done'"
    wait_for(lambda: stack.count(finished) == 3, 600, "the journalled runs")

    step("Taking the stack down and up.")
    stack("run", "--rm", "-T", "worker", "enqueue", *STUDY, "--seeds", f"1..{RUNS}")
    check_logs(stack, may_compile=True)  # the user's formulas
    stack("down")
    stack.up()
    wait_for(lambda: stack.count("run_results WHERE status = 'done'") == ALL_RUNS, 900, "all runs")
    wait_for(lambda: not stack.count("outbox WHERE due_at IS NULL"), 600, "MLflow to catch up")
    check_logs(stack)


def check_results(stack):
    rows = stack.as_analyst("SELECT * FROM run_results")
    assert len(rows) == stack.count("run_attempts WHERE outcome = 'done'") == ALL_RUNS
    assert differences(f"http://127.0.0.1:{stack.ports['MLFLOW_PORT']}", "stack", rows) == {}
    lost = stack.as_analyst("SELECT run_id FROM run_attempts WHERE outcome = 'lost'")
    disc = from_definition("disc", tomllib.loads(JOURNALLED)["problem"]["disc"])
    mlflow = client(f"http://127.0.0.1:{stack.ports['MLFLOW_PORT']}")
    for row in rows:
        problem = disc if row["problem"] == "disc" else row["problem"]
        if {"run_id": row["run_id"]} in lost:
            again = solve(problem, row["method"], row["seed"], row["budget"])
            assert row["best_x"] == again.x.tolist(), row
        if problem is disc:
            assert stack.count(f"run_evaluations WHERE run_id = {row['run_id']}") == row["budget"]
            files = {each.path for each in mlflow.list_artifacts(row["mlflow_run_id"])}
            assert files == {"best.json", "evaluations.json"}, files
    step(stack("run", "--rm", "-T", "worker", "compare", "stack"))
    step(f"All {len(rows)} runs stand once in SQL and once in MLflow, after {len(lost)} losses.")


def main():
    step("Building the images.")
    images = {} if "--official" in sys.argv else stand_ins.build()
    with tempfile.TemporaryDirectory() as folder:
        stack = Stack(folder, images)
        try:
            stack("build")
            step("Starting the stack with three workers.")
            stack.up()
            check_hardening(stack)
            disturb(stack)
            check_results(stack)
        except BaseException:
            print(stack("logs", "--no-color", "--tail", "40"), file=sys.stderr)
            raise
        finally:
            # Without their names the images' layers stay, as a cache for the next build.
            stack("down", "--volumes")
            made = call("docker", "images", "--format", "{{.Repository}}", f"{stack.name}*")
            for image in made.split():
                call("docker", "rmi", "--no-prune", image)


if __name__ == "__main__":
    main()
