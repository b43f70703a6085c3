"""The chaos run's servers and workers, and the faults that befall them."""

import random
import signal
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.shared import chaos_problems
from benchmarks.shared.commands import scratch
from feasilab.service import Lab
from feasilab.service.store.read_only import query
from support.commands import Command, wait_for
from support.mlflow_server import MlflowServer
from support.postgres import Postgres

PLUGIN = chaos_problems.__file__
MODEL = Path(PLUGIN).with_name("chaos_model.toml")
WORKERS, LEASE = 3, 3
UNFINISHED = "('queued', 'running')"
KILLS_AND_PAUSES = ("kill worker", "pause worker", "kill publisher", "pause publisher")
ROUND = (*KILLS_AND_PAUSES, "kill run", "stop worker", *KILLS_AND_PAUSES)


class Rig:
    def __init__(self, stack, setup, seed):
        self.folder = folder = stack.enter_context(scratch())
        self.random = random.Random(seed)
        self.postgres = stack.enter_context(Postgres()) if "postgresql" in setup else None
        self.mlflow = stack.enter_context(MlflowServer(folder)) if "server" in setup else None
        db, uri = self.postgres and self.postgres.new_database(), self.mlflow and self.mlflow.uri
        self.calls = folder / "calls"
        self.command = Command(
            folder, db, CHAOS_CALLS=str(self.calls), **({"MLFLOW_TRACKING_URI": uri} if uri else {})
        )
        stack.callback(self.command.close)
        lab = Lab(self.command.home, db, tracking_uri=uri, plugins=[PLUGIN, MODEL])
        self.lab = stack.enter_context(lab)
        self.lab.upgrade()
        self.workers = [self.new_worker() for _ in range(WORKERS)]
        self.pauses = []
        self.dealt = Counter()

    def new_worker(self):
        parallel = ("--parallel", self.random.choice((1, 1, 2)))
        plugins = "--plugin", PLUGIN, "--plugin", MODEL
        return self.command.start("worker", "-j", 1, "--lease", LEASE, *plugins, *parallel)

    def rows(self, sql):
        columns, rows = query(self.lab.database, sql)
        return [dict(zip(columns, each, strict=True)) for each in rows]

    def children(self, *words):
        """The workers' children that have these words in their commands."""
        found = []
        for worker in self.workers:
            with suppress(psutil.Error):
                own = psutil.Process(worker.pid).children()
                found += [child for child in own if set(words) <= set(child.cmdline())]
        return found

    def busy_worker(self):
        """One that waits in an outage, or else is in a run, best half way through a journal."""
        waiting = self.rows(
            "SELECT pid FROM run_attempts JOIN run_progress USING (run_id) "
            "WHERE outcome = 'running' AND outage IS NOT NULL"
        )
        for worker in (each for each in self.workers if {"pid": each.pid} in waiting):
            return worker
        query = "SELECT pid FROM run_attempts JOIN runs ON id = run_id WHERE outcome = 'running'"
        patience = time.monotonic() + 10
        while self.rows(f"SELECT 1 FROM runs WHERE status IN {UNFINISHED} LIMIT 1"):
            busy = self.rows(query + " AND progress > 0" * (time.monotonic() < patience))
            for worker in self.workers:
                if {"pid": worker.pid} in busy and not self.is_paused(worker.pid):
                    return worker
            time.sleep(0.05)
        return self.random.choice(self.workers)

    def publisher(self):
        """The one whose turn it is, or else any."""
        (turn,) = self.rows("SELECT token FROM publisher_lease")
        module = "feasilab.service.tracking"
        return (self.children(module, turn["token"]) or self.children(module) or [None])[0]

    @staticmethod
    def is_paused(pid):
        return psutil.Process(pid).status() == psutil.STATUS_STOPPED

    def pause(self, process, seconds):
        def resume():
            with suppress(psutil.NoSuchProcess):
                process.resume()

        process.suspend()
        self.pauses.append(threading.Timer(seconds, resume))
        self.pauses[-1].start()

    def deal(self, fault):
        worker = self.busy_worker()
        if fault in ("kill worker", "stop worker"):
            worker.send_signal(signal.SIGKILL if fault == "kill worker" else signal.SIGTERM)
            self.workers[self.workers.index(worker)] = self.new_worker()
        elif fault == "pause worker":
            self.pause(psutil.Process(worker.pid), 2 * LEASE)
        elif fault == "kill run":
            own = wait_for(lambda: self.children("feasilab.service.worker.child"))
            min(own, key=lambda child: child.ppid() != worker.pid).kill()
        elif fault == "kill publisher":
            wait_for(self.publisher).kill()
        elif fault == "pause publisher":
            self.pause(wait_for(self.publisher), 13)  # its lease is 10 s
        elif fault == "restart PostgreSQL":
            self.postgres.stop()
            time.sleep(LEASE)
            self.postgres.start()
        else:
            self.mlflow.kill()
            self.mlflow.start()
        self.dealt[fault] += 1

    def faults(self, count):
        """Rounds of faults, and restarts, which take a twentieth each."""
        servers = {"restart PostgreSQL": self.postgres, "restart MLflow": self.mlflow}
        deck = [name for name in servers if servers[name]] * max(1, count // 20)
        deck += (ROUND * count)[: count - len(deck)]
        return self.random.sample(deck, count)

    def end_pauses(self):
        for pause in self.pauses:
            pause.join()
