"""`auto` and its two baselines under the CEC 2006 protocol, beside the published records.

It prints the tables of docs/auto.md. Name methods as arguments to run only those. Seeds from 1001
up are for tuning, and these never are.
"""

import statistics
import sys

from benchmarks.shared.commands import scratch
from benchmarks.shared.size import sized
from feasilab.problems import SUITES, get_problem
from feasilab.service import Lab

SEEDS, BUDGET, DESIGN_BUDGET = sized(("1..25", 500_000, 100_000), ("1", 5000, 200))
METHODS = ("auto", "epsilon-de", "sqp-restart")
# Thousands of starts take long, and a start that fails in 40,000 evaluations seldom does better.
SQP_BUDGET = sized(40_000, 500)

# Success performance, from Takahama and Sakai (CEC 2006, table V, with Jacobians not charged) and
# Sun et al. (2016, doi:10.1016/j.ins.2016.01.003, table 5). Neither solves g22.
RECORDS = {
    "g01": (59308, 6728),
    "g02": (149825, 38930),
    "g03": (89407, 1895),
    "g04": (26216, 691),
    "g05": (97431, 724),
    "g06": (7381, 366),
    "g07": (74303, 2373),
    "g08": (1139, 444),
    "g09": (23121, 1198),
    "g10": (105234, 5570),
    "g11": (16420, 362),
    "g12": (4124, 396),
    "g13": (34738, 1406),
    "g14": (113439, 3155),
    "g15": (84216, 474),
    "g16": (12986, 1550),
    "g17": (98861, 85478),
    "g18": (59153, 4338),
    "g19": (356350, 5732),
    "g21": (135143, 48944),
    "g23": (200765, 3135),
    "g24": (2952, 297),
}
PROBLEMS = sized([*RECORDS], ["g24"])
DESIGNS = sized(SUITES["engineering"], ("spring",))


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def cec(lab, methods):
    problems, results = sorted([*PROBLEMS, "g22"]), {}
    for method in methods:
        budget = SQP_BUDGET if method == "sqp-restart" else BUDGET
        summary = lab.run(
            method, problems, method, SEEDS, budget=budget, stop_on_success=True, mlflow=False
        )
        results[method] = summary.set_index("problem")

    def cell(row):
        solved = round(row.success_rate * row.runs)
        cost = f"{row.success_performance:,.0f}" if solved else "–"
        return cost if solved == row.runs else f"{cost} ({solved}/{row.runs})"

    line("Problem", *methods, "εDE 2006", "Sun 2016")
    line("---", *["---:"] * (len(methods) + 2))
    for name in problems:
        published = [f"{each:,}" for each in RECORDS[name]] if name in RECORDS else ["–", "–"]
        line(name, *(cell(results[method].loc[name]) for method in methods), *published)
    tables = [results[method].drop("g22") for method in methods]
    costs = [
        *(t.success_performance.dropna() for t in tables),
        *zip(*map(RECORDS.get, PROBLEMS), strict=True),
    ]
    means = (f"{statistics.geometric_mean(each):,.0f}" if len(each) else "–" for each in costs)
    line("Geometric mean", *means)
    line("Runs that succeed", *(f"{each.success_rate.mean():.1%}" for each in tables), "", "")
    for method in methods:
        print(f"\n{method}: g22 is feasible in {results[method].feasible_rate['g22']:.0%} of runs.")


def designs(lab):
    lab.run("designs", DESIGNS, "auto", SEEDS, budget=DESIGN_BUDGET, mlflow=False)
    runs = lab.sql("SELECT problem, feasible, error FROM run_results WHERE study = 'designs'")
    for name in DESIGNS:
        own = runs[(runs.problem == name) & (runs.feasible == 1)]
        near = (own.error <= 1e-6 * abs(get_problem(name).best_known)).sum()
        print(f"{name}: {near} runs within 1e-6 of the best-known value, relatively.")


if __name__ == "__main__":
    with scratch() as home, Lab(home) as lab:
        cec(lab, sys.argv[1:] or METHODS)
        if "auto" in (sys.argv[1:] or METHODS):
            designs(lab)
