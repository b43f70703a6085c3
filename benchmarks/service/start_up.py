"""Light commands, and the compiling that a first run does, from a copy that cannot hold a cache."""

import shutil
import statistics

from benchmarks import ROOT
from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from support.releases import SOURCES

ROUNDS = sized(5, 1)
FIRST_RUNS = sized(("auto", "runarsson-sr", "koziel"), ("de+feasibility",))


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


def measure():
    return [*light_commands(), *map(first_run, FIRST_RUNS)]


if __name__ == "__main__":
    print_rows(measure())
