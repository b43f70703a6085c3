"""A study under random faults, checked against undisturbed runs and against MLflow.

The seed fixes the faults and their order. Where each one lands is left to timing.
"""

import argparse
import json
import random
import signal
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from functools import cache
from itertools import cycle, product

import psutil

from benchmarks.shared import chaos_problems
from benchmarks.shared.commands import scratch
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import SUITES, Problem
from feasilab.service import Lab
from feasilab.service.store.database import Unavailable
from feasilab.service.store.read_only import query
from support.commands import Command, wait_for
from support.mlflow_server import MlflowServer, differences
from support.postgres import Postgres

SETUPS = ("sqlite+embedded", "sqlite+server", "postgresql+server")
METHODS = ("de+feasibility", "runarsson-sr", "deb", "epsilon-de")
SEEDS, BUDGET = 8, 10_000
JOURNALLED_SEEDS, JOURNALLED_BUDGET = 2, 60
PLUGIN = chaos_problems.__file__
WORKERS, LEASE = 3, 3
KILLS_AND_PAUSES = ("kill worker", "pause worker", "kill publisher", "pause publisher")
ROUND = (*KILLS_AND_PAUSES, "kill run", "stop worker", *KILLS_AND_PAUSES)


class Chaos:
    def __init__(self, stack, setup, seed):
        folder = stack.enter_context(scratch())
        self.random = random.Random(seed)
        self.postgres = stack.enter_context(Postgres()) if "postgresql" in setup else None
        self.mlflow = stack.enter_context(MlflowServer(folder)) if "server" in setup else None
        db, uri = self.postgres and self.postgres.new_database(), self.mlflow and self.mlflow.uri
        self.calls = folder / "calls"
        self.command = Command(
            folder, db, CHAOS_CALLS=str(self.calls), **({"MLFLOW_TRACKING_URI": uri} if uri else {})
        )
        stack.callback(self.command.close)
        self.lab = stack.enter_context(Lab(self.command.home, db, tracking_uri=uri, plugins=PLUGIN))
        self.lab.upgrade()
        self.workers = [self.new_worker() for _ in range(WORKERS)]
        self.pauses = []
        self.dealt = Counter()

    def new_worker(self):
        parallel = ("--parallel", self.random.choice((1, 1, 2)))
        return self.command.start(
            "worker", "-j", 1, "--lease", LEASE, "--plugin", PLUGIN, *parallel
        )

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
        """One that is in a run, and half way through a journal if one can be caught there."""
        query = "SELECT pid FROM run_attempts JOIN runs ON id = run_id WHERE outcome = 'running'"
        patience = time.monotonic() + 10
        while self.rows("SELECT 1 FROM runs WHERE status IN ('queued', 'running') LIMIT 1"):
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

    def run(self, groups):
        """Each group is queued just before a fault, so that there is always work to disturb."""
        faults, costly = self.faults(len(groups)), cycle(every_engine())
        for turn, ((problem, method), fault) in enumerate(zip(groups, faults, strict=True)):
            self.lab.enqueue("chaos", problem, method, range(1, SEEDS + 1), budget=BUDGET)
            seeds = range(turn * JOURNALLED_SEEDS, (turn + 1) * JOURNALLED_SEEDS)
            self.lab.enqueue("chaos", "costly", next(costly), seeds, budget=JOURNALLED_BUDGET)
            while fault:
                with suppress(psutil.NoSuchProcess, Unavailable):
                    self.deal(fault)
                    fault = None
            time.sleep(self.random.uniform(0.5, 3))
        for pause in self.pauses:
            pause.join()
        for worker in self.workers:
            assert worker.poll() is None, f"a worker gave up:\n{worker.log.read_text()}"
        wait_for(self.is_settled, 1800, "the runs and MLflow")

    def is_settled(self):
        time.sleep(1)
        status = self.lab.snapshot()
        return not (status.backlog or status.studies[0]["queued"] or status.studies[0]["running"])

    def audit(self, planned):
        rows = self.rows("SELECT * FROM run_results WHERE status = 'done'")
        curves = {row["run_id"]: [] for row in rows}
        for point in self.rows("SELECT * FROM run_curves ORDER BY evaluations"):
            curves[point["run_id"]].append((point["evaluations"], point["violation"]))

        journals = {row["run_id"]: [] for row in rows}
        for each in self.rows("SELECT * FROM run_evaluations ORDER BY evaluation"):
            journals[each["run_id"]].append((each["evaluation"], each["f"]))

        def stored(row):
            x = json.loads(row["best_x"]) if isinstance(row["best_x"], str) else row["best_x"]
            return x, row["best_f"], curves[row["run_id"]], journals[row["run_id"]]

        endings = Counter(row["outcome"] for row in self.rows("SELECT outcome FROM run_attempts"))
        found = {
            "lost": planned - len(rows),
            "doubled": endings["done"] - len(rows),
            "changed": sum(
                stored(row) != undisturbed(row["problem"], row["method"], row["seed"])
                for row in rows
            ),
        }
        (entries,) = self.rows("SELECT count(*) AS n FROM evaluations")
        self.paid = sum(map(bool, journals.values())), entries["n"], self.calls.stat().st_size
        in_mlflow = differences(self.lab.tracking_uri, "chaos", rows)
        return found | {f"{name} in MLflow": count for name, count in in_mlflow.items()}, endings


def every_engine():
    return ["auto", *(f"{name}+feasibility" for name in catalogue().engines)]


@cache
def undisturbed(problem, method, seed):
    journal = []

    def objective(x):
        journal.append((len(journal) + 1, chaos_problems.values(x)[0]))
        return journal[-1][1]

    if problem == "costly":
        # A probe asks for the constraints alone, and is no row of `run_evaluations`.
        twin = Problem(
            "twin",
            [(-3, 3)] * 3,
            objective=objective,
            inequalities=lambda x: chaos_problems.values(x)[1],
        )
        result = solve(twin, method, seed, JOURNALLED_BUDGET)
    else:
        result = solve(problem, method, seed, BUDGET)
    points = result.curve[["evaluations", "violation"]].tolist()
    curve = [(at, None if violation == float("inf") else violation) for at, violation in points]
    return result.x.tolist(), result.f, curve, journal


def spell(counts):
    return ", ".join(f"{count:,} {name}" for name, count in sorted(counts.items()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "setups", nargs="*", default=sized(SETUPS, SETUPS[:1]), help=f"of {', '.join(SETUPS)}"
    )
    parser.add_argument("--short", action="store_true", help="8 faults in place of 100")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    if unknown := set(given.setups) - set(SETUPS):
        parser.error(f"there is no set-up {', '.join(unknown)}. Choose from {', '.join(SETUPS)}.")
    groups = list(product([*SUITES["cec2006"], "spring"][: 2 if given.short else 25], METHODS))
    groups = sized(groups, groups[:1])
    planned = len(groups) * (SEEDS + JOURNALLED_SEEDS)
    held = True
    for setup in given.setups:
        with ExitStack() as stack:
            chaos = Chaos(stack, setup, given.seed)
            chaos.run(groups)
            found, endings = chaos.audit(planned)
        print(f"{setup}: {planned:,} runs, {spell(found)}")
        runs, entries, calls = chaos.paid
        print(f"  {runs} journalled runs: {entries:,} entries, {calls - entries:,} calls repeated")
        print(f"  faults: {spell(chaos.dealt)}\n  attempts: {spell(endings)}", flush=True)
        held &= not any(found.values())
    sys.exit(not held)


if __name__ == "__main__":
    main()
