"""Whether memory grows with the number of runs, or with the length of one."""

import sys
import time
from contextlib import closing

import psutil
from harness import print_rows, row, scratch, timed

from feasilab.service import Lab
from support.commands import Command

RUNS, SETTLED = 20_000, 4_000
FLAT = 1.05


def verdict(what, before, after):
    value = f"{before:.0f} MB, then {after:.0f} MB"
    return row(what, value, "flat: within 5%", after <= FLAT * before)


def worker():
    with scratch() as folder, closing(Command(folder)) as command, Lab(command.home) as lab:
        lab.enqueue("s", "g05..g08", "de+feasibility", range(RUNS // 4), budget=100)
        process = psutil.Process(command.start("worker", "-j", 1, "--no-mlflow").pid)
        sizes = []
        for runs in (SETTLED, RUNS):
            while lab.snapshot().studies[0]["done"] < runs:
                time.sleep(0.2)
            sizes.append(sum(p.memory_info().rss for p in (process, *process.children())) / 2**20)
    return verdict("A worker and its process, after 4,000 and 20,000 runs", *sizes)


def run():
    def peak(budget):
        code = f"from feasilab.algorithms import solve; solve('g07', 'de+feasibility', 1, {budget})"
        with scratch() as home:
            return timed(home, "-c", code, program=[sys.executable]).megabytes

    peak(1000)  # compiles
    return verdict("A run of 5e5 and of 5e7 evaluations", peak(500_000), peak(50_000_000))


def measure():
    return [run(), worker()]


if __name__ == "__main__":
    print_rows(measure())
