"""`report` as a command, on the 57 problems of cec2020 with three methods and 25 seeds.

The curves are made up, at full length. Each becomes feasible, so that no panel is spared.
"""

import base64
import re
import statistics
from dataclasses import replace

import numpy as np

from benchmarks.shared.commands import scratch, timed
from benchmarks.shared.filling import real_result_rows, settle_queued
from benchmarks.shared.organisers import has_data
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.problems import SUITES, get_problem
from feasilab.service import Lab
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.specs import Spec

ROUNDS, SEEDS, BUDGET = sized((3, 25, 200_000), (1, 2, 100))
PROBLEMS = SUITES["cec2020"][: sized(None, 2)]
METHODS = "de+feasibility,lshade-epsilon,runarsson-sr"
PLOTS_BY_PROBLEM = 5


def fill(home):
    model, random = real_result_rows(BUDGET), np.random.default_rng(1)
    steps = np.array([row[0] for row in model.curve])

    def result(claim):
        problem = get_problem(Spec.loads(claim.spec).problem)
        errors = 100 * steps ** -random.uniform(0.5, 2.0)
        f = problem.best_known + errors * (-1 if problem.maximize else 1)
        violations = np.maximum(1 / steps - random.uniform(0.02, 0.1), 0)
        columns = (steps, f, violations, random.uniform(size=len(steps)), errors / 300)
        ends = {"best_f": f[-1], "error": errors[-1], "success": bool(errors[-1] <= 1e-4)}
        return replace(
            model,
            summary=model.summary | ends | {"feasible": True, "violation": 0.0},
            details=model.details | {"best_x": to_json(problem.lower.tolist())},
            curve=list(zip(*(each.tolist() for each in columns), strict=True)),
        )

    with Lab(home) as lab:
        lab.enqueue("s", list(PROBLEMS), METHODS, f"1..{SEEDS}", budget=BUDGET)
        settle_queued(lab, result)


def problems_shown(page):
    """Those that have a panel in every plot that is drawn by problem."""
    pictures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    titles = [name for svg in pictures for name in re.findall(r">(rc\d\d)<", svg)]
    return sum(titles.count(name) >= PLOTS_BY_PROBLEM for name in PROBLEMS)


def measure():
    with scratch() as folder:
        fill(folder)
        page = folder / "report.html"
        costs = [timed(folder, "report", "s", "-o", page) for _ in range(ROUNDS)]
        shown = problems_shown(page.read_text())
    seconds = statistics.median(each.seconds for each in costs)
    value = f"{seconds:.1f} s and {costs[0].megabytes:.0f} MB; its plots show {shown}"
    met = seconds <= 10 and shown == len(PROBLEMS)
    return [Row(f"A report on {len(PROBLEMS)} problems", value, "10 s, and all", met)]


if __name__ == "__main__" and has_data("The report", PROBLEMS):
    print_rows(measure())
