"""What costly problems gain from --parallel, and what the journal and a program's call cost."""

import multiprocessing
import os
import statistics
import subprocess
import time
from functools import partial

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.problems import Problem
from feasilab.problems.commands.table import from_table
from feasilab.service import Lab

ROUNDS, CALL_SECONDS, PROGRAM_CALLS = sized((5, 0.05, 200), (1, 0.002, 10))
JOURNALLED, REPLAYED = sized((500, (1000, 50_000, 100_000)), (20, (200,)))
BOX = [(0, 1)] * 10
PLUGIN = """
import time
from feasilab.problems import Problem

def wait(x):
    end = time.perf_counter() + 0.005
    while time.perf_counter() < end:
        pass
    return x @ x, x[:3] - 0.5

PROBLEMS = [
    Problem("busy", [(0, 1)] * 10, evaluate=wait),
    Problem("cheap", [(0, 1)] * 10, evaluate=lambda x: (x @ x, x[:3] - 0.5)),
]
"""


def seconds(call):
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def gain(problem, processes):
    """One generation of 40 points, with the start of the processes counted."""
    run = partial(solve, problem, "de+feasibility", budget=40, settings={"population": 40})
    return seconds(run) / seconds(partial(run, parallel=processes))


def bare_waiting():
    """The gain of eight forks of this process that only wait, up to the last one's answer."""
    reading, writing = os.pipe()

    def wait_and_answer():
        for _ in range(5):
            time.sleep(CALL_SECONDS)
        os.write(writing, b"x")

    eight = [multiprocessing.get_context("fork").Process(target=wait_and_answer) for _ in range(8)]
    taken = seconds(lambda: ([p.start() for p in eight], [os.read(reading, 1) for _ in eight]))
    for process in eight:
        process.join()
    os.close(reading), os.close(writing)
    return 40 * CALL_SECONDS / taken


def waiting():
    problem = Problem("waiting", BOX, lambda x: time.sleep(CALL_SECONDS) or x[0])
    pairs = [(bare_waiting(), gain(problem, 8)) for _ in range(ROUNDS)]
    bare, ratio = map(statistics.median, zip(*pairs, strict=True))
    value = f"{ratio:.1f} times, where eight bare forks gain {bare:.1f}"
    return Row("`parallel` 8 against 1, waiting 50 ms", value, "at least 7", ratio >= 7)


def spin(steps, times=1):
    for _ in range(times):
        sum(i * i for i in range(steps))


def arithmetic():
    steps = int(10**6 * CALL_SECONDS / seconds(partial(spin, 10**6)))
    problem = Problem("spinning", BOX, lambda x: spin(steps) or x[0])

    def bare():
        two = [
            multiprocessing.get_context("fork").Process(target=spin, args=(steps, 20)) for _ in "ab"
        ]
        return seconds(partial(spin, steps, 40)) / seconds(
            lambda: ([p.start() for p in two], [p.join() for p in two])
        )

    pairs = [(gain(problem, 2), bare()) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    share = statistics.median(a / b for a, b in pairs)
    value = f"{share:.0%} ({ours:.2f} times against {theirs:.2f})"
    return Row(
        "`parallel` 2 on 50 ms of Python, against two bare processes", value, "90%", share >= 0.9
    )


def journal(plugin):
    """The run's own seconds, under a real worker that stores the journal meanwhile."""
    with scratch() as home, Lab(home) as lab:
        lab.load(plugin)
        for seed in range(2 * ROUNDS):
            keep = bool(seed % 2)
            lab.enqueue(
                "s", "busy", "de+feasibility", seed, budget=JOURNALLED, keep_evaluations=keep
            )
        lab.work(1, mlflow=False, progress=False)
        taken = lab.results("s")["seconds"].tolist()
        assert len(lab.evaluations("s")) == JOURNALLED * ROUNDS
    cost = statistics.median(b / a for a, b in zip(taken[::2], taken[1::2], strict=True)) - 1
    return Row("The journal on a problem of 5 ms", f"{cost:.1%}", "under 5%", cost < 0.05)


def going_on(plugin, rows):
    """The cost, from start to exit, of a worker whose run has all its rows in the journal."""
    with scratch() as home, Lab(home) as lab:
        lab.load(plugin)
        lab.enqueue("s", "cheap", "de+feasibility", 1, budget=rows, keep_evaluations=True)
        lab.work(1, mlflow=False, progress=False)
        with lab.database.write() as connection:
            for table in ("results", "result_details", "curve_points"):
                connection.exec_driver_sql(f"DELETE FROM {table}")
            connection.exec_driver_sql("UPDATE runs SET status = 'queued'")
        cost = timed(home, "worker", "--drain", "--no-mlflow", "--plugin", plugin)
        assert lab.sql("SELECT count(*) AS n FROM run_evaluations")["n"][0] == rows
        return cost


def replay(plugin):
    costs = {rows: going_on(plugin, rows) for rows in REPLAYED}
    value = ", ".join(
        f"{c.seconds:.1f} s and {c.megabytes:.0f} MB at {rows:,}" for rows, c in costs.items()
    )
    return Row(
        "Going on from a journal", value, "under 10 s at 100,000", costs[REPLAYED[-1]].seconds < 10
    )


def program():
    command = ["/bin/echo", "y = {{x}}"]
    with scratch() as folder:
        (folder / "in.txt").write_text("x = {{x}}\n" * 50)
        table = {
            "variables": {"x": [0, 1]},
            "command": command,
            "templates": ["in.txt"],
            "outputs": ["y"],
        }
        problem = from_table("echo", table | {"minimize": "y + x", "timeout": 9}, folder)

    def extra():
        ours = seconds(partial(solve, problem, "de+feasibility", budget=PROGRAM_CALLS))
        call = partial(subprocess.run, command, capture_output=True)
        bare = seconds(lambda: [call() for _ in range(PROGRAM_CALLS)])
        return (ours - bare) / PROGRAM_CALLS * 1000

    cost = statistics.median(extra() for _ in range(ROUNDS))
    return Row("A program's call, beyond starting it", f"{cost:.1f} ms", "under 5 ms", cost < 5)


def measure():
    solve(Problem("warm", BOX, sum), "de+feasibility", budget=200)
    yield from (waiting(), arithmetic(), program())
    with scratch() as folder:
        (plugin := folder / "plugin.py").write_text(PLUGIN)
        yield journal(plugin)
        yield replay(plugin)


if __name__ == "__main__":
    print_rows(measure())
