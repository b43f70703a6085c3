"""Runs a second that one publisher brings into MLflow, each with a curve of 500,000 evaluations."""

import http.client
import json
import os
import statistics
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from unittest import mock

from benchmarks.shared.commands import scratch
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service import Lab
from feasilab.service.store import outbox
from feasilab.service.tracking import settings, sqlite_file
from feasilab.service.tracking.client import REQUESTS_AT_ONCE, Client
from feasilab.service.tracking.publisher import Publisher
from support.mlflow_server import MlflowServer, client, differences
from support.postgres import Postgres

RUNS, BUDGET, SERVER_WORKERS, ROUNDS = sized((200, 500_000, 2, 3), (8, 1000, 1, 1))


def rate(lab, uri):
    lab.database.transact(outbox.note_everything)
    publisher, start = Publisher(lab.database, uri, "benchmark"), time.perf_counter()
    while publisher.step():
        pass
    return RUNS / (time.perf_counter() - start)


def published(lab, uri):
    """The rate, and the content of each MLflow run that was sent."""

    def spy(name):
        return mock.patch.object(Client, name, autospec=True, side_effect=getattr(Client, name))

    with spy("begin") as begin, spy("complete") as end:
        found = rate(lab, uri)
    children = [call.args[2] for call in begin.call_args_list if call.args[2].metrics]
    return found, children + [call.args[2] for call in end.call_args_list if call.args[2].tags]


def bare_rate(server, contents):
    """The fewest requests that store the same, three for each run, with no client and no SQL."""

    def post(path, **body):
        with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
            headers = {"Content-Type": "application/json"}
            connection.request("POST", f"/api/2.0/mlflow/{path}", json.dumps(body), headers)
            answer = connection.getresponse()
            assert answer.status == 200, answer.read()
            return json.load(answer)

    def pairs(values):
        return [{"key": key, "value": value} for key, value in values.items()]

    def send(each):
        opening = {"run_name": each.name, "start_time": each.start, "tags": pairs(each.tags)}
        run = post("runs/create", **experiment, **opening)["run"]["info"]["run_id"]
        metrics = [
            {"key": key, "value": value, "step": step, "timestamp": each.end}
            for key, value, step in each.metrics
        ]
        post("runs/log-batch", run_id=run, metrics=metrics, params=pairs(each.params))
        post("runs/update", run_id=run, status=each.status, end_time=each.end)

    experiment, start = post("experiments/create", name=uuid.uuid4().hex), time.perf_counter()
    with ThreadPoolExecutor(REQUESTS_AT_ONCE) as threads:
        list(threads.map(send, contents))
    return RUNS / (time.perf_counter() - start)


def round_on_postgresql(lab, home, postgres, contents):
    """Our rate, and the mean of bare requests' before and after it, on a server that is new."""
    store = postgres.new_database().replace("postgresql:", "postgresql+psycopg:")
    with MlflowServer(home, store, SERVER_WORKERS) as server:
        bare_rate(server, contents[: RUNS // 5])  # a server's first requests are slow
        before = bare_rate(server, contents)
        ours = rate(lab, server.uri)
        after = bare_rate(server, contents)
        assert not differences(server.uri, "s", lab.results("s").to_dict("records"))
    return ours, (before + after) / 2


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
            rates["an MLflow server on SQLite"], contents = published(lab, server.uri)
        with Postgres(durable=True) as postgres:
            rounds = [round_on_postgresql(lab, home, postgres, contents) for _ in range(ROUNDS)]
    served, bare = map(statistics.median, zip(*rounds, strict=True))
    share = statistics.median(ours / theirs for ours, theirs in rounds)
    rows = [
        Row(f"Publishing to {what}", f"{each:,.0f} runs a second") for what, each in rates.items()
    ]
    what = f"Publishing to an MLflow server of {SERVER_WORKERS} processes on PostgreSQL"
    value = f"{served:,.1f} runs a second: {share:.0%} of bare requests' {bare:,.1f}"
    return [*rows, Row(what, value, "30, or 80% of theirs", served >= 30 or share >= 0.8)]


if __name__ == "__main__":
    print_rows(measure())
