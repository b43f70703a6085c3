"""`ask` and `tell` from the shell in a long campaign, and reading a long sheet."""

import statistics
import time

import numpy as np
from openpyxl import Workbook

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.service.exchange.past_files import read_past_file
from feasilab.service.studies.study_file import read_study_file

RESULTS = sized(500, 20)
PAST_ROWS = sized(100_000, 200)
ROUNDS = sized(5, 1)
VARIABLES = [f"x{j}" for j in range(10)]
STUDY = """
budget = 1000
[problem.long]
outputs = ["cost", "size", "tilt"]
minimize = "cost"
subject_to = ["size <= 3", "tilt >= 0", "x0 + x1 <= 1.5"]
[problem.long.variables]
""" + "".join(f"{name} = [0, 1]\n" for name in VARIABLES)
COLUMNS = [*VARIABLES, "cost", "size", "tilt"]


def results(count):
    """Half are spread out and half gather near the optimum, as a campaign leaves them."""
    rng = np.random.default_rng(1)
    x = rng.random((count, len(VARIABLES)))
    x[count // 2 :] = 0.45 + 0.2 * x[count // 2 :]
    x = x.round(3)
    outputs = ((x - 0.7) ** 2).sum(axis=1), (x**2).sum(axis=1), x[:, 2] - x[:, 3] + 0.1
    return np.column_stack([x, *outputs]).round(4).tolist()


def write_csv(path, rows):
    """With semicolons and decimal commas."""
    lines = (";".join(map(str, row)).replace(".", ",") for row in [COLUMNS, *rows])
    path.write_text("\n".join(lines))


def commands(folder):
    study, sheet, home = folder / "long.toml", folder / "results.csv", folder / "home"
    write_csv(sheet, results(RESULTS))
    timed(home, "tell", study, sheet)
    timed(home, "ask", study, "--count", 4)  # compiles
    for ending in ("csv", "xlsx"):
        ask = ("ask", study, "--count", 4, "-o", folder / f"batch.{ending}")
        seconds = statistics.median(timed(home, *ask).seconds for _ in range(ROUNDS))
        name = f"`ask --count 4` for a .{ending} sheet, after {RESULTS} results in 10 variables"
        yield Row(name, f"{seconds:.2f} s", "under 3 s", seconds < 3)
    tells = (("--trial", RESULTS + k + 1, "cost=9", "size=9", "tilt=9") for k in range(ROUNDS))
    seconds = statistics.median(timed(home, "tell", study, *each).seconds for each in tells)
    yield Row("`tell` of one more result", f"{seconds:.2f} s", "under 3 s", seconds < 3)


def reading(folder):
    problem, rows = read_study_file(folder / "long.toml").definitions["long"], results(PAST_ROWS)
    write_csv(folder / "past.csv", rows)
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [COLUMNS, *rows]:
        sheet.append(row)
    book.save(folder / "past.xlsx")
    for ending in ("csv", "xlsx"):
        began = time.perf_counter()
        past = read_past_file(problem, folder / f"past.{ending}")
        seconds = time.perf_counter() - began
        is_right = np.hstack([past.x, past.values]).tolist() == rows
        name = f"Reading {PAST_ROWS:,} rows of {len(COLUMNS)} numbers from .{ending}"
        yield Row(name, f"{seconds:.1f} s", "under 3 s", is_right and seconds < 3)


def measure():
    with scratch() as folder:
        (folder / "long.toml").write_text(STUDY)
        return [*commands(folder), *reading(folder)]


if __name__ == "__main__":
    print_rows(measure())
