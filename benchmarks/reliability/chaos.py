"""A study under random faults, checked against undisturbed runs and against MLflow.

The seed fixes the faults and their order. Where each one lands is left to timing.
"""

import argparse
import json
import logging
import random
import signal
import sys
import threading
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from itertools import cycle, product
from pathlib import Path

import numpy as np
import psutil

from benchmarks.shared import chaos_problems
from benchmarks.shared.commands import scratch
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan, Timing
from feasilab.algorithms.run.solver import run
from feasilab.problems import SUITES, Problem, get_problem
from feasilab.problems.past.rows import read_past
from feasilab.service import Lab
from feasilab.service.store.database import Unavailable
from feasilab.service.store.read_only import query
from support.commands import Command, wait_for
from support.mlflow_server import MlflowServer, differences
from support.outages import Memory
from support.postgres import Postgres

SETUPS = ("sqlite+embedded", "sqlite+server", "postgresql+server")
METHODS = ("de+feasibility", "runarsson-sr", "deb", "epsilon-de")
SEEDS, BUDGET = 8, 10_000
JOURNALLED_SEEDS, JOURNALLED_BUDGET = 2, 60
PLUGIN = chaos_problems.__file__
MODEL = Path(PLUGIN).with_name("chaos_model.toml")
LEARNS_EVERY, ASYNCHRONOUS_EVERY, OUTAGE_EVERY = 2, 3, 4
"""Such a run is queued before every so many faults."""
WORKERS, LEASE = 3, 3
UNFINISHED = "('queued', 'running')"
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
        lab = Lab(self.command.home, db, tracking_uri=uri, plugins=[PLUGIN, MODEL])
        self.lab = stack.enter_context(lab)
        self.lab.upgrade()
        self.workers = [self.new_worker() for _ in range(WORKERS)]
        self.pauses = []
        self.dealt, self.planned = Counter(), Counter()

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

    def enqueue(self, kind, problem, method, seeds, **more):
        more.setdefault("budget", JOURNALLED_BUDGET)
        self.planned[kind] += self.lab.enqueue("chaos", problem, method, seeds, **more)["new"].sum()

    def end_pauses(self):
        for pause in self.pauses:
            pause.join()

    def await_waiting(self, since=0):
        """Until a run says, later than `since`, that it waits in an outage."""
        waits = f"SELECT 1 FROM run_progress WHERE outage IS NOT NULL AND updated_at > {since}"
        wait_for(lambda: self.rows(waits), 600, "a run to wait in the outage")

    def await_done(self, problem):
        left = f"SELECT 1 FROM run_results WHERE problem = '{problem}' AND status IN {UNFINISHED}"
        wait_for(lambda: not self.rows(left), 600, f"the runs of {problem}")

    @contextmanager
    def outage(self, method, seed):
        """A run of its own waits in an outage for as long as this lasts, whatever else befalls it.

        The outage ends while the run waits, since one or two failures alone are no outage.
        """
        self.end_pauses()
        self.await_done("licensed")
        count, away = self.calls.with_name("licensed"), self.calls.with_name("away")
        count.write_text("")
        away.write_text(str(self.random.randint(5, JOURNALLED_BUDGET // 2)))
        self.enqueue("in an outage", "licensed", method, seed, priority=1)
        self.await_waiting()
        yield
        self.end_pauses()
        time.sleep(1)  # for the last report of an attempt that the fault has ended
        self.await_waiting(self.rows("SELECT max(updated_at) AS t FROM run_progress")[0]["t"])
        away.unlink()

    def run(self, groups):
        """Each group is queued just before a fault, so that there is always work to disturb."""
        self.lab.enqueue("past", "loose", "de+feasibility", 1, budget=JOURNALLED_BUDGET)
        self.await_done("loose")
        faults, costly = self.faults(len(groups)), cycle(every_engine())
        for turn, ((problem, method), fault) in enumerate(zip(groups, faults, strict=True)):
            engine = next(costly)
            with nullcontext() if turn % OUTAGE_EVERY else self.outage(engine, turn):
                self.enqueue("cheap", problem, method, range(1, SEEDS + 1), budget=BUDGET)
                seeds = range(turn * JOURNALLED_SEEDS, (turn + 1) * JOURNALLED_SEEDS)
                self.enqueue("costly", "costly", engine, seeds)
                if turn % LEARNS_EVERY == 0:
                    self.enqueue("that learn", "tighter", engine, turn, learn_from="past")
                if turn % ASYNCHRONOUS_EVERY == 0:
                    self.enqueue(
                        "asynchronous", "loose", "auto", turn, asynchronous=True, priority=1
                    )
                while fault:
                    with suppress(psutil.NoSuchProcess, Unavailable):
                        self.deal(fault)
                        fault = None
            time.sleep(self.random.uniform(0.5, 3))
        self.end_pauses()
        for worker in self.workers:
            assert worker.poll() is None, f"a worker gave up:\n{worker.log.read_text()}"
        wait_for(self.is_settled, 1800, "the runs and MLflow")

    def is_settled(self):
        time.sleep(1)
        status = self.lab.snapshot("chaos")
        return not (status.backlog or status.studies[0]["queued"] or status.studies[0]["running"])

    def audit(self):
        rows = self.rows("SELECT * FROM run_results WHERE study = 'chaos' AND status = 'done'")
        curves, journals = defaultdict(list), defaultdict(list)
        for point in self.rows("SELECT * FROM run_curves ORDER BY evaluations"):
            curves[point["run_id"]].append((point["evaluations"], point["violation"]))
        for each in self.rows("SELECT * FROM run_evaluations ORDER BY evaluation"):
            journals[each["run_id"]].append(each)
        (source,) = self.rows("SELECT run_id FROM run_results WHERE study = 'past'")

        def stored(row):
            journal = [(each["evaluation"], each["f"]) for each in journals[row["run_id"]]]
            return parsed(row["best_x"]), row["best_f"], curves[row["run_id"]], journal

        def expected(row):
            method = row["method"].partition("[")[0]
            if row["problem"] not in ("loose", "tighter", "licensed"):
                return undisturbed(row["problem"], method, row["seed"])
            return undisturbed_model(
                row, method, journals[row["run_id"]], journals[source["run_id"]]
            )

        attempts = "SELECT outcome FROM run_attempts JOIN run_results USING (run_id)"
        endings = Counter(row["outcome"] for row in self.rows(f"{attempts} WHERE study = 'chaos'"))
        found = {
            "lost": self.planned.total() - len(rows),
            "doubled": endings["done"] - len(rows),
            "changed": sum(stored(row) != expected(row) for row in rows),
        }
        (entries,) = self.rows("SELECT count(*) AS n FROM evaluations")
        self.paid = sum(map(bool, journals.values())), entries["n"], self.calls.stat().st_size
        in_mlflow = differences(self.lab.tracking_uri, "chaos", rows)
        return found | {f"{name} in MLflow": count for name, count in in_mlflow.items()}, endings


def parsed(value):
    return json.loads(value) if isinstance(value, str) else value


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
    return outcome(result, journal)


def undisturbed_model(row, method, own_journal, source_journal):
    """An asynchronous run is repeated in the order that it recorded.

    Just one of its points stands twice, which is the one that looked for noise.
    """
    problem, past, timing = get_problem(row["problem"]), None, None
    if row["problem"] == "tighter":
        past = read_past(
            problem,
            [
                dict(zip(problem.variables, parsed(each["x"]), strict=True))
                | parsed(each["outputs"])
                for each in source_journal
            ],
        )
    if row["problem"] == "loose":
        order = [tuple(parsed(each["x"])) for each in own_journal]
        if (len(order), len(set(order))) != (JOURNALLED_BUDGET, JOURNALLED_BUDGET - 1):
            return None
        timing = Timing(order=np.array(order))
    plan = RunPlan(
        problem=problem,
        method=Method.named(method),
        seed=row["seed"],
        budget=JOURNALLED_BUDGET,
        past=past,
        asynchronous=timing is not None,
        repeats=timing,
        execution=ExecutionOptions(journal=(journal := Memory())),
    )
    result = run(plan)
    entries = journal.read("evaluation")
    return outcome(
        result, [(e.number, None if e.evaluation.failure else e.evaluation.f) for e in entries]
    )


def outcome(result, journal):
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
    logging.disable(logging.WARNING)  # each `enqueue` would offer the evaluations so far
    if unknown := set(given.setups) - set(SETUPS):
        parser.error(f"there is no set-up {', '.join(unknown)}. Choose from {', '.join(SETUPS)}.")
    groups = list(product([*SUITES["cec2006"], "spring"][: 2 if given.short else 25], METHODS))
    groups = sized(groups, groups[:1])
    held = True
    for setup in given.setups:
        with ExitStack() as stack:
            chaos = Chaos(stack, setup, given.seed)
            chaos.run(groups)
            found, endings = chaos.audit()
        print(f"{setup}: {chaos.planned.total():,} runs, {spell(found)}")
        print(f"  runs: {spell(chaos.planned)}")
        runs, entries, calls = chaos.paid
        print(f"  {runs} journalled runs: {entries:,} entries, {calls - entries:,} calls repeated")
        print(f"  faults: {spell(chaos.dealt)}\n  attempts: {spell(endings)}", flush=True)
        held &= not any(found.values())
    sys.exit(not held)


if __name__ == "__main__":
    main()
