"""Runs a second that one publisher brings into MLflow, each with a curve of 500,000 evaluations."""

import os
import time
from unittest import mock

from harness import print_rows, row, scratch

from feasilab.service import Lab
from feasilab.service.store import outbox
from feasilab.service.tracking import settings, sqlite_file
from feasilab.service.tracking.publisher import Publisher
from support.mlflow_server import MlflowServer, client

RUNS = 100


def rate(lab, uri):
    lab.database.transact(outbox.note_everything)
    publisher, start = Publisher(lab.database, uri, "benchmark"), time.perf_counter()
    while publisher.step():
        pass
    return f"{RUNS / (time.perf_counter() - start):,.0f} runs a second"


def measure():
    with scratch() as home, Lab(home) as lab, mock.patch.dict(os.environ, settings.environment()):
        lab.enqueue("s", "g04..g07", "de+feasibility", range(RUNS // 4), budget=500_000)
        lab.work(mlflow=False, progress=False)
        for name in ("direct", "client"):
            sqlite_file.create(home / name, client)
        rows = [row("Publishing to the embedded MLflow", rate(lab, f"sqlite:///{home}/direct"))]
        with mock.patch.object(sqlite_file, "KNOWN_SCHEMAS", ()):
            rows.append(
                row("The same through MLflow's client", rate(lab, f"sqlite:///{home}/client"))
            )
        with MlflowServer(home) as server:
            return [*rows, row("Publishing to an MLflow server", rate(lab, server.uri))]


if __name__ == "__main__":
    print_rows(measure())
