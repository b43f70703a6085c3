"""Whether memory grows with the number of runs, or with the length of one."""

import sys
import time
from contextlib import closing

import psutil

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service import Lab
from support.commands import Command

RUNS, SETTLED = sized((20_000, 4_000), (40, 8))
SHORT, LONG = sized((500_000, 50_000_000), (1000, 2000))
FLAT = 1.05


def verdict(what, before, after):
    value = f"{before:.0f} MB, then {after:.0f} MB"
    return Row(what, value, "flat: within 5%", after <= FLAT * before)


def worker():
    with scratch() as folder, closing(Command(folder)) as command, Lab(command.home) as lab:
        lab.enqueue("s", "g05..g08", "de+feasibility", range(RUNS // 4), budget=100)
        started = command.start("worker", "-j", 1, "--no-mlflow")
        process = psutil.Process(started.pid)
        sizes = []
        for runs in (SETTLED, RUNS):
            while (study := lab.snapshot().studies[0])["done"] < runs:
                assert started.poll() is None and not study["failed"], started.log.read_text()
                time.sleep(0.2)
            sizes.append(sum(p.memory_info().rss for p in (process, *process.children())) / 2**20)
    return verdict(f"A worker and its process, after {SETTLED:,} and {RUNS:,} runs", *sizes)


def run():
    def peak(budget):
        code = f"from feasilab.algorithms import solve; solve('g07', 'de+feasibility', 1, {budget})"
        with scratch() as home:
            return timed(home, "-c", code, program=[sys.executable]).megabytes

    peak(1000)  # compiles
    return verdict(f"A run of {SHORT:,} and of {LONG:,} evaluations", peak(SHORT), peak(LONG))


def measure():
    return [run(), worker()]


if __name__ == "__main__":
    print_rows(measure())
