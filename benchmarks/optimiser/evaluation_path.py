"""What the path from a method to its model costs, side by side with the last release.

The problems cost next to nothing, so the path is most of the time. Arguments choose among the
engines, and "python" stands for the functions in Python.
"""

import json
import sys
from collections.abc import Iterator
from itertools import product

from benchmarks.shared.rows import Row, not_measured, print_rows
from benchmarks.shared.side_by_side import against_release
from benchmarks.shared.size import sized
from feasilab.algorithms.methods.catalogue import catalogue
from support import releases

TARGET = 0.97
PYTHON_BUDGET = sized(50_000, 300)
FORMS = {
    "objective and inequalities": "objective=lambda x: x @ x, inequalities=lambda x: x[:3] - 0.5",
    "evaluate=": "evaluate=lambda x: (x @ x, x[:3] - 0.5, ())",
    "vectorised": "evaluate=lambda x: ((x * x).sum(1), x[:, :3] - 0.5), vectorized=True",
}

# So that a run takes some tenths of a second.
BUDGETS = {"de": 4_000_000, "sqp": 10_000, "scipy-de": 20_000, "genocop-3": 50_000}
USUAL_BUDGET, SLOW_BUDGET = 200_000, 100
# The release's kernels are compiled for each engine that is run, which takes minutes for all.
TINY_ENGINES = ["de", "cobyla"]


def python_functions() -> Iterator[Row]:
    with against_release(releases.LATEST) as rates:
        for (form, arguments), method in product(FORMS.items(), ("de+feasibility", "auto")):
            problem = f'Problem("p", [(0, 1)] * 10, {arguments})'
            found = rates(f'solve({problem}, "{method}", 1, {PYTHON_BUDGET})')
            what = f"`{method}` on a Python function ({form}), against {releases.LATEST}"
            yield Row(what, str(found), f"at least {TARGET}", found.ratio >= TARGET)


def compiled_problems(wanted: list[str]) -> Iterator[Row]:
    released = json.loads(releases.file_of(releases.LATEST, "tests/digests.json"))
    with against_release(releases.LATEST) as rates:
        for name, engine in catalogue().engines.items():
            if name in wanted and f"engine:{name}" in released:
                budget = SLOW_BUDGET if engine.slow else BUDGETS.get(name, USUAL_BUDGET)
                budget = sized(budget, 20 if engine.slow else 500)
                found = rates(f'solve("g07", "{name}+feasibility", 1, {budget})')
                what = f"`{name}+feasibility` on g07, against {releases.LATEST}"
                met = found.ratio >= TARGET
                yield Row(what, str(found), f"at least {TARGET}", met)


def measure(wanted: list[str]) -> Iterator[Row]:
    parts = {"Functions in Python": python_functions()} if "python" in wanted else {}
    if engines := [name for name in wanted if name != "python"]:
        parts["Compiled problems"] = compiled_problems(engines)
    for what, rows in parts.items():
        try:
            yield from rows
        except releases.MissingRelease as error:
            yield not_measured(what, error)


if __name__ == "__main__":
    every = ["python", *catalogue().engines]
    if unknown := [name for name in sys.argv[1:] if name not in every]:
        sys.exit(f"There is no engine {', '.join(unknown)}. Choose from {', '.join(every)}.")
    print_rows(measure(sys.argv[1:] or sized(every, ["python", *TINY_ENGINES])))
