"""From `feasilab run --learn-from` to the first call of the model, with many past evaluations."""

import time

import numpy as np

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized

BASE, FEW, MANY = sized((100, 10_000, 100_000), (20, 40, 80))
NOISE = (0.2, 4)
"""In seconds and in megabytes."""
TARGET_SECONDS = 10
NAMES = [f"x{j}" for j in range(1, 9)]
CODE = """
import os, time

def simulate(**x):
    if not os.path.exists(note := os.environ["FIRST_CALL"]):
        with open(note, "w") as file:
            file.write(repr(time.time()))
    return {"cost": sum(v * v for v in x.values()), "load": sum(x.values())}
"""
STUDY = f"""
seeds = 1
[problem.p]
function = "model.py:simulate"
outputs = ["cost", "load"]
variables = {{ {", ".join(f"{name} = [-5, 5]" for name in NAMES)} }}
minimize = "cost"
subject_to = ["load >= 4"]
"""


def run(folder, *flags):
    """The seconds until the first call, and the peak memory of the command or its worker."""
    (note := folder / "first-call").unlink(missing_ok=True)
    began = time.time()
    study = ("run", folder / "study.toml", "--trust", "--no-mlflow", "-j", 1)
    cost = timed(folder / "home", *study, *flags, FIRST_CALL=str(note))
    return float(note.read_text()) - began, cost.megabytes


def costs(count):
    """By the kind of source."""
    with scratch() as folder:
        (folder / "model.py").write_text(CODE)
        (folder / "study.toml").write_text(STUDY)
        # A population as large as the budget is a random sample.
        run(folder, "-s", "past", "-m", f"de+feasibility[population={count}]", "--budget", count)
        x = np.random.default_rng(1).uniform(-5, 5, (count, len(NAMES)))
        table = np.column_stack([x, (x * x).sum(axis=1), x.sum(axis=1)])
        header = ",".join([*NAMES, "cost", "load"])
        np.savetxt(folder / "rows.csv", table, "%.17g", ",", header=header, comments="")
        sources = {"a study": "past", "a CSV file": folder / "rows.csv"}
        run(folder, "-s", "compiling", "--budget", 20, "--learn-from", "past")
        return {
            kind: run(folder, "-s", kind, "--budget", 20, "--learn-from", source)
            for kind, source in sources.items()
        }


def is_linear(base, few, many, noise):
    """Whether each further evaluation costs no more among many than among few."""
    return (many - base) / (MANY - BASE) <= (max(few - base, 0) + noise) / (FEW - BASE)


def measure():
    found = [costs(count) for count in (BASE, FEW, MANY)]
    for kind in found[0]:
        seconds, megabytes = zip(*(each[kind] for each in found), strict=True)
        yield Row(
            f"Starting from {MANY:,} past evaluations in {kind}",
            f"{seconds[-1]:.1f} s",
            f"under {TARGET_SECONDS} s",
            seconds[-1] < TARGET_SECONDS,
        )
        yield Row(
            f"The same from {BASE:,}, {FEW:,} and {MANY:,}",
            "; ".join(f"{s:.1f} s, {m:.0f} MB" for s, m in zip(seconds, megabytes, strict=True)),
            "linear",
            is_linear(*seconds, NOISE[0]) and is_linear(*megabytes, NOISE[1]),
        )


if __name__ == "__main__":
    print_rows(measure())
