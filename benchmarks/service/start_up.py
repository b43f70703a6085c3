"""Light commands, and the compiling that a first run does, also where no cache fits the install."""

import shutil
import statistics
import time

from benchmarks import ROOT
from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from support.releases import SOURCES

ROUNDS = sized(5, 1)
FIRST_RUNS = sized(("auto", "runarsson-sr", "koziel"), ("de+feasibility",))
PROGRAM_METHOD, PROGRAM_BUDGET = sized(("auto", 60), ("de+feasibility", 4))
# Its first call leaves a file, whose time says when that was.
PROGRAM = """
[ -e "$0.called" ] || : > "$0.called"
awk "BEGIN { print \\"a =\\", ($1 - 0.3)^2 + $2^2 * $3; print \\"b =\\", $1 * $2 * $3 }"
"""
STUDY = """
[problem.program]
variables = { x = [0, 1], y = [0, 2], z = [1, 5] }
command = ["sh", "FOLDER/program", "{{x}}", "{{y}}", "{{z}}"]
outputs = ["a", "b"]
minimize = "a + x"
subject_to = ["b >= 0.5", "x + y <= 2.5"]
"""


def light_commands():
    with scratch() as home:
        timed(home, "enqueue", "-p", "cec2006")
        for command in ("--help", "status"):
            seconds = statistics.median(timed(home, command).seconds for _ in range(ROUNDS))
            yield Row(f"`{command}`", f"{seconds:.2f} s", "under 1 s", seconds < 1)


def read_only_copy(folder):
    """Root can write anywhere, so a file takes the name of each folder that a cache would need."""
    for name in SOURCES:
        copy = folder / "feasilab" / name
        shutil.copytree(ROOT / name, copy, ignore=shutil.ignore_patterns("__pycache__"))
        for package in list(copy.rglob("__init__.py")):
            package.with_name("__pycache__").touch()


def first_run(method):
    with scratch() as folder:
        read_only_copy(folder)
        variables = {"PYTHONPATH": str(folder), "XDG_CACHE_HOME": str(folder / "cache")}
        study = ("run", "-p", "g07", "-m", method, "--budget", 5000, "--no-mlflow", "--seeds", 1)
        first, second = (timed(folder / home, *study, **variables) for home in ("a", "b"))
    seconds = first.seconds - second.seconds
    once = "Compiling" in first.stderr and "Compiling" not in second.stderr
    value = f"{seconds:.1f} s, {'announced and once' if once else 'NOT announced just once'}"
    return Row(
        f"Compiling for a first run of `{method}`", value, "under 20 s", once and seconds < 20
    )


def on_a_program(folder, home):
    """The seconds from the command's start to its program's first call, and to its end."""
    study = (folder / "study.toml", "--trust", "-m", PROGRAM_METHOD, "--budget", PROGRAM_BUDGET)
    began, cache = time.time(), str(folder / "cache")
    cost = timed(folder / home, "run", *study, "--seeds", 1, "--no-mlflow", NUMBA_CACHE_DIR=cache)
    called = folder / "program.called"
    wait = called.stat().st_mtime - began
    called.unlink()
    return wait, cost.seconds


def first_run_on_a_program():
    """As pip leaves an install: with bytecode, and with no kernel compiled."""
    rounds = []
    for _ in range(sized(3, 1)):
        with scratch() as folder:
            (folder / "program").write_text(PROGRAM)
            (folder / "study.toml").write_text(STUDY.replace("FOLDER", str(folder)))
            (wait, first), (later_wait, second) = (on_a_program(folder, home) for home in "ab")
            rounds.append((wait, later_wait, first - second))
    wait, later_wait, compiling = map(statistics.median, zip(*rounds, strict=True))
    value = f"{wait:.1f} s, and {later_wait:.1f} s once all is compiled"
    what = f"A first run of `{PROGRAM_METHOD}` on a program"
    yield Row(f"{what}: until its first call", value, "2 s", wait <= 2)
    yield Row(f"{what}: all compiling", f"{compiling:.1f} s", "8 s", compiling <= 8)


def measure():
    return [*light_commands(), *first_run_on_a_program(), *map(first_run, FIRST_RUNS)]


if __name__ == "__main__":
    print_rows(measure())
