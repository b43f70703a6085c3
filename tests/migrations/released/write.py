"""Dumps what a release writes. Run it with that release's Python, from the checkout's root:

PYTHONPATH=tests OLD_ENV/bin/python tests/migrations/released/write.py
"""

import json
import re
import signal
import socket
import sqlite3
import subprocess
import tempfile
from importlib import metadata
from pathlib import Path

from feasilab.service import Lab
from support.commands import Command, wait_for
from support.postgres import Postgres, system_programs

HERE = Path(__file__).parent
VIEWS = {
    "run_results": "run_id",
    "run_curves": "run_id, evaluations",
    "run_attempts": "run_id",
    "method_summary": "study, problem, method",
    "run_evaluations": "run_id, evaluation",
    "run_progress": "run_id",
}
PLUGINS = ("--plugin", HERE / "plugin.py", "--plugin", HERE / "journalled.toml")
HELD_AT = 25


def journal(lab, folder, url, problem, seed, ending=None):
    """Run one seed to its end, or stop its worker by the signal `ending` after `HELD_AT` calls."""
    calls = {"CALLS": str(folder / f"calls-{problem}-{seed}")}
    command = Command(folder, url, **calls, **({"ALLOWED": str(HELD_AT)} if ending else {}))
    study = (HERE / "journalled.toml", "--trust", *PLUGINS[:2], "-p", problem, "--seeds", seed)
    # Each goes before the runs that were stopped earlier.
    command("enqueue", *study, "--priority", lab.sql("SELECT count(*) AS n FROM runs")["n"][0])
    run = lab.sql("SELECT max(id) AS id FROM runs")["id"][0]
    worker = command.start("worker", "-j", 1, "--no-mlflow", "--lease", 600, "--drain", *PLUGINS)
    if ending:
        paid = f"SELECT count(*) AS n FROM run_evaluations WHERE run_id = {run}"
        wait_for(lambda: lab.sql(paid)["n"][0] == HELD_AT)
        worker.send_signal(ending)
    worker.wait()


def fill(lab, folder, url):
    study = {"file": HERE / "study.toml"}
    lab.enqueue(seeds="1..2", **study)
    lab.work(1, mlflow=False)
    for seed, ending in enumerate((None, signal.SIGKILL, signal.SIGTERM), 1):
        for problem in ("program", "function"):
            journal(lab, folder, url, problem, seed, ending)
    lab.enqueue(seeds="3..5", **study)
    lab.cancel(runs=[lab.sql("SELECT max(run_id) AS id FROM run_results")["id"][0]])
    lab.enqueue("unbegun", "g06", "auto", "1..2", budget=30)
    (folder / "rival.csv").write_text("problem,method,best_f,violation\ng06,rival,-6900.125,0\n")
    lab.import_results(folder / "rival.csv", "old", budget=30)
    rows = {view: lab.sql(f"SELECT * FROM {view} ORDER BY {key}") for view, key in VIEWS.items()}
    exact = {view: each.astype(object).where(each.notna(), None) for view, each in rows.items()}
    return json.dumps({view: each.to_dict("list") for view, each in exact.items()}) + "\n"


def save(name, text):
    file = HERE / f"{metadata.version('feasilab')}-{name}"
    text = re.sub(rf"{re.escape(tempfile.gettempdir())}/tmp\w+", "/home", text)
    file.write_text(re.sub(rf"\b{re.escape(socket.gethostname())}\b", "host", text))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, Postgres() as server:
        with Lab(name) as lab:
            save("sqlite.json", fill(lab, Path(name), f"sqlite:///{name}/feasilab.db"))
        save("sqlite.sql", "\n".join(sqlite3.connect(f"{name}/feasilab.db").iterdump()) + "\n")
        (folder := Path(name, "postgresql")).mkdir()
        with Lab(folder, url := server.new_database()) as lab:
            save("postgresql.json", fill(lab, folder, url))
        command = [system_programs() / "pg_dump", "--inserts", "--no-owner", url]
        dump = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        save("postgresql.sql", re.sub(r"(?m)^(--.*|\\.*|SET .*|)\n", "", dump))
