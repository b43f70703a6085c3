"""A study under random faults, checked against undisturbed runs and against MLflow.

The seed fixes the faults and their order. Where each one lands is left to timing.
"""

import argparse
import logging
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import cycle, product

import psutil

from benchmarks.shared import chaos_campaigns
from benchmarks.shared.chaos_audit import audit
from benchmarks.shared.chaos_rig import UNFINISHED, Rig
from benchmarks.shared.size import sized
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import SUITES
from feasilab.service import Lab
from feasilab.service.store.database import Unavailable
from support.commands import wait_for

SETUPS = ("sqlite+embedded", "sqlite+server", "postgresql+server")
FAULTS, SHORT_FAULTS, RUNS_A_FAULT = 100, 8, 14
CHEAP = [
    *product(
        [*SUITES["cec2006"], "spring"], ("de+feasibility", "runarsson-sr", "deb", "epsilon-de")
    )
]
FRONTS = [*product(SUITES["mw"][:4], ("nsga2", "ccmo"))]
BUDGET, FRONT_BUDGET = 10_000, 3_000
JOURNALLED_SEEDS, JOURNALLED_BUDGET, JOURNALLED_FRONT_BUDGET = 2, 60, 130
LEARNS_EVERY, ASYNCHRONOUS_EVERY, OUTAGE_EVERY, JOURNALLED_FRONT_EVERY = 2, 3, 4, 5
"""Such a run is queued before every so many faults."""
LONGEST_LULL_SECONDS = 3


class Chaos(Rig):
    """Runs are queued just before each fault, so that there is always work to disturb."""

    def __init__(self, stack, setup, seed):
        super().__init__(stack, setup, seed)
        self.planned = Counter()
        self.person = stack.enter_context(ThreadPoolExecutor(1))
        self.persons_lab = stack.enter_context(Lab(self.lab.home, self.lab.database.full_url))

    def enqueue(self, kind, problem, method, seeds, **more):
        more.setdefault("budget", JOURNALLED_BUDGET)
        self.planned[kind] += self.lab.enqueue("chaos", problem, method, seeds, **more)["new"].sum()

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

    def run(self, runs, faults):
        self.lab.enqueue("past", "loose", "de+feasibility", 1, budget=JOURNALLED_BUDGET)
        self.await_done("loose")
        engines = cycle(["auto", *(f"{name}+feasibility" for name in catalogue().engines)])
        for turn, fault in enumerate(self.faults(faults)):
            engine = next(engines)
            with nullcontext() if turn % OUTAGE_EVERY else self.outage(engine, turn):
                self.enqueue_turn(turn, engine, runs * (turn + 1) // faults)
                round_ = self.person.submit(
                    self.play, turn, turn == faults - 1, self.random.uniform(0, 1)
                )
                while fault:
                    with suppress(psutil.NoSuchProcess, Unavailable):
                        self.deal(fault)
                        fault = None
            time.sleep(self.random.uniform(0.5, LONGEST_LULL_SECONDS))
            round_.result()
            if (turn + 1) % 50 == 0:
                print(f"{turn + 1} faults, {self.planned.total():,} runs", file=sys.stderr)
        self.end_pauses()
        for worker in self.workers:
            assert worker.poll() is None, f"a worker gave up:\n{worker.log.read_text()}"
        wait_for(self.is_settled, 1800 + runs, "the runs and MLflow")

    def enqueue_turn(self, turn, engine, total):
        """Cheap runs make up the `total` that is due by now."""
        seeds = range(turn * JOURNALLED_SEEDS, (turn + 1) * JOURNALLED_SEEDS)
        self.enqueue("costly", "costly", engine, seeds)
        self.enqueue("fronts", *FRONTS[turn % len(FRONTS)], turn, budget=FRONT_BUDGET)
        if turn % LEARNS_EVERY == 0:
            self.enqueue("that learn", "tighter", engine, turn, learn_from="past")
        if turn % ASYNCHRONOUS_EVERY == 0:
            self.enqueue("asynchronous", "loose", "auto", turn, asynchronous=True, priority=1)
        if turn % JOURNALLED_FRONT_EVERY == 0:
            more = {"budget": JOURNALLED_FRONT_BUDGET, "priority": 1}
            self.enqueue("journalled fronts", "both", "nsga2", turn, **more)
        self.planned["campaigns"] += turn % chaos_campaigns.ROUNDS == 0
        if seeds := range(self.planned.total(), total):
            self.enqueue("cheap", *CHEAP[turn % len(CHEAP)], seeds, budget=BUDGET)

    def play(self, turn, is_last, delay):
        """A campaign's round, at about the time of the fault."""
        time.sleep(delay)
        chaos_campaigns.play(self.persons_lab, turn, is_last)

    def is_settled(self):
        time.sleep(1)
        status = self.lab.snapshot()
        return not (status.backlog or any(e["queued"] or e["running"] for e in status.studies))

    def payments(self):
        """How many runs have a journal of calls, its entries, and the calls that were made."""
        called = "SELECT run_id FROM run_results WHERE study IN ('chaos', 'past')"
        counts = "count(DISTINCT run_id) AS runs, count(*) AS entries"
        (row,) = self.rows(f"SELECT {counts} FROM evaluations WHERE run_id IN ({called})")
        return row["runs"], row["entries"], self.calls.stat().st_size


def spell(counts):
    return ", ".join(f"{count:,} {name}" for name, count in sorted(counts.items()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "setups", nargs="*", default=sized(SETUPS, SETUPS[:1]), help=f"of {', '.join(SETUPS)}"
    )
    parser.add_argument("--faults", type=int, default=sized(FAULTS, 1))
    parser.add_argument("--short", action="store_const", dest="faults", const=SHORT_FAULTS)
    parser.add_argument("--runs", type=int, help=f"by default {RUNS_A_FAULT} for each fault")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    logging.disable(logging.WARNING)  # each `enqueue` would offer the evaluations so far
    if unknown := set(given.setups) - set(SETUPS):
        parser.error(f"there is no set-up {', '.join(unknown)}. Choose from {', '.join(SETUPS)}.")
    if given.faults < 1:
        parser.error("--faults must be at least 1.")
    held = True
    for setup in given.setups:
        with ExitStack() as stack:
            chaos = Chaos(stack, setup, given.seed)
            chaos.run(given.runs or RUNS_A_FAULT * given.faults, given.faults)
            found, endings = audit(chaos, chaos.planned.total(), given.faults)
            runs, entries, calls = chaos.payments()
        print(f"{setup}: {chaos.planned.total():,} runs, {spell(found)}")
        print(f"  runs: {spell(chaos.planned)}")
        print(f"  {runs} journalled runs: {entries:,} entries, {calls - entries:,} calls repeated")
        print(f"  faults: {spell(chaos.dealt)}\n  attempts: {spell(endings)}", flush=True)
        held &= not any(found.values())
    sys.exit(not held)


if __name__ == "__main__":
    main()
