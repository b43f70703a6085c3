"""Runs a second that one publisher brings into MLflow, each with a curve of 500,000 evaluations."""

import os
import time
from unittest import mock

from benchmarks.shared.commands import scratch
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service import Lab
from feasilab.service.store import outbox
from feasilab.service.tracking import settings, sqlite_file
from feasilab.service.tracking.publisher import Publisher
from support.mlflow_server import MlflowServer, client, differences
from support.postgres import Postgres

RUNS, BUDGET, SERVER_WORKERS = sized((200, 500_000, 2), (8, 1000, 1))


def rate(lab, uri):
    lab.database.transact(outbox.note_everything)
    publisher, start = Publisher(lab.database, uri, "benchmark"), time.perf_counter()
    while publisher.step():
        pass
    return RUNS / (time.perf_counter() - start)


def measure():
    with scratch() as home, Lab(home) as lab, mock.patch.dict(os.environ, settings.environment()):
        lab.enqueue("s", "g04..g11", "de+feasibility", range(RUNS // 8), budget=BUDGET)
        lab.work(mlflow=False, progress=False)
        for name in ("direct", "client"):
            sqlite_file.create(home / name, client)
        rates = {"the embedded MLflow": rate(lab, f"sqlite:///{home}/direct")}
        with mock.patch.object(sqlite_file, "KNOWN_SCHEMAS", ()):
            rates["the same through MLflow's client"] = rate(lab, f"sqlite:///{home}/client")
        with MlflowServer(home) as server:
            rates["an MLflow server on SQLite"] = rate(lab, server.uri)
        with Postgres(durable=True) as postgres:
            store = postgres.new_database().replace("postgresql:", "postgresql+psycopg:")
            with MlflowServer(home, store, SERVER_WORKERS) as server:
                served = rate(lab, server.uri)
                assert not differences(server.uri, "s", lab.results("s").to_dict("records"))
    rows = [
        Row(f"Publishing to {what}", f"{each:,.0f} runs a second") for what, each in rates.items()
    ]
    what = f"Publishing to an MLflow server of {SERVER_WORKERS} processes on PostgreSQL"
    return [*rows, Row(what, f"{served:,.0f} runs a second", "at least 30", served >= 30)]


if __name__ == "__main__":
    print_rows(measure())
