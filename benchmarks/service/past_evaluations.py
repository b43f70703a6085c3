"""From `feasilab run --learn-from` to the first call of the model, with many past evaluations."""

import time

import numpy as np

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized

FEW, MANY = sized((10_000, 100_000), (100, 1000))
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


def measure():
    few, many = costs(FEW), costs(MANY)
    for kind, (seconds, megabytes) in many.items():
        yield Row(
            f"Starting from {MANY:,} past evaluations in {kind}",
            f"{seconds:.1f} s and {megabytes:.0f} MB",
            f"under {TARGET_SECONDS} s",
            seconds < TARGET_SECONDS,
        )
        growth = seconds / few[kind][0], megabytes / few[kind][1]
        yield Row(
            f"The same from {FEW:,}",
            f"{few[kind][0]:.1f} s and {few[kind][1]:.0f} MB",
            f"linear: at least 1/{MANY // FEW} of each",
            max(growth) <= MANY / FEW,
        )


if __name__ == "__main__":
    print_rows(measure())
