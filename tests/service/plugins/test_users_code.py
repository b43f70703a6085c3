"""Users' own problems and methods, all the way through the queue."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
DRAIN = ("worker", "--drain", "--no-mlflow", "-j", 1)
QUICK = ("-m", "de+feasibility", "--budget", 500, "--seeds", 1)
HILL = """
from feasilab.problems import Problem

hill = Problem(
    "hill",
    bounds={"east": (0, 9), "steps": (0, 9)},
    objective=lambda x: x[0] + x[1] + 100,
    inequalities=lambda x: [x[1] - 4.5],
    integer=["east", "steps"],
    maximize=True,
    constraint_names=["fence"],
)
"""


def results(feasilab, columns):
    rows = feasilab.json("sql", f"SELECT {columns} FROM run_results ORDER BY run_id")
    return [tuple(row.values()) for row in rows]


def run_as_it_says(feasilab, example):
    """Run the command that stands at the top of an example, and return its comparison."""
    shutil.copytree(EXAMPLES, feasilab.folder / "examples", dirs_exist_ok=True)
    text = (EXAMPLES / example).read_text().replace("\\\n", " ")
    command = shlex.split(re.search("feasilab (run .*)", text)[1])
    return feasilab.json(*command, "--no-mlflow", "-j", 1)


@pytest.mark.slow
def test_the_bracket_example_finds_the_best_design_and_shows_it_in_the_users_terms(feasilab):
    def cost(width, ribs):
        """The lowest bracket that is strong enough is the cheapest."""
        height = max(width, (600 / (12 * width * ribs**0.5)) ** 0.5)
        total = width * height + 0.4 * ribs + 0.1 * max(height - 4, 0)
        return total if height <= min(4 * width, 9) else float("inf")

    best, width, ribs = min(
        (cost(quarters / 4, ribs), quarters / 4, ribs)
        for quarters in range(2, 17)
        for ribs in range(1, 7)
    )
    rows = run_as_it_says(feasilab, "bracket.toml")
    assert [row["best"] for row in rows] == pytest.approx([best, best], abs=1e-4)

    shown = feasilab("show", 1).stdout
    assert re.search(rf"width +{width} +from 0.5 to 4\n.*\n +ribs +{ribs}", shown)
    assert re.search(r"headroom +height <= 4 +4\.\d+ +4 +-0\.\d+ +0.1 +no, at its price", shown)


@pytest.mark.slow
def test_the_simulator_example_agrees_between_seeds(feasilab):
    [row] = run_as_it_says(feasilab, "suspension.py")
    assert (row["runs"], row["feasible_rate"]) == (3, 1)
    assert row["worst"] == pytest.approx(row["best"], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("example", "method", "problem"),
    [
        ("growing_penalty.py", "de+growing-penalty", "g24"),
        ("cross_entropy.py", "cross-entropy+feasibility", "g08"),
        ("pycma.py", "pycma+feasibility", "g06"),
    ],
)
def test_the_method_examples_solve_problems(feasilab, example, method, problem):
    rows = {(row["method"], row["problem"]): row for row in run_as_it_says(feasilab, example)}
    assert rows[method, problem]["success_rate"] >= 0.8


@pytest.mark.slow
def test_each_version_of_a_plugin_waits_for_its_own_worker_and_is_never_pooled(feasilab):
    (feasilab.folder / "old.py").write_text(HILL)
    (feasilab.folder / "new.py").write_text(HILL.replace("100", "200"))
    feasilab("enqueue", "-p", "hill,g24", *QUICK, "--plugin", "old.py")
    feasilab("enqueue", "-p", "hill", *QUICK, "--seeds", 2, "--plugin", "new.py")

    feasilab(*DRAIN)
    assert results(feasilab, "substr(problem, 1, 5), status, attempts") == [
        ("hill", "queued", 0),
        ("g24", "done", 1),
        *[("hill@", "queued", 0)] * 2,
    ]
    feasilab(*DRAIN, "--plugin", "new.py")
    assert [row for row in results(feasilab, "status, best_f") if row[0] == "queued"] == [
        ("queued", None)
    ]
    assert len(re.findall(r'problem "hill" \(version', feasilab("status").stdout)) == 1

    feasilab(*DRAIN, "--plugin", "old.py")
    groups = [row for row in feasilab.json("compare", "default") if "hill" in row["problem"]]
    assert sorted((row["runs"], row["best"]) for row in groups) == [(1, 113), (2, 213)]
    assert len({(row["problem"], row["method"]) for row in groups}) == 2

    [run] = feasilab.json("show", 1)
    assert run["point"]["variables"] == {"east": 9, "steps": 4}
    assert [(each["name"], each["slack"]) for each in run["point"]["constraints"]] == [
        ("fence", 0.5)
    ]


def test_a_changed_formula_is_a_new_group_and_a_respelt_one_is_not(lab, tmp_path):
    def enqueue(objective):
        file = tmp_path / "s.toml"
        file.write_text(f'[problem.p]\nvariables.x = [0, 1]\nminimize = "{objective}"')
        return lab.enqueue(file=file, seeds=1)["new"].tolist()

    assert [enqueue(text) for text in ("x^2", "x ** 2.0", "x^3")] == [[1], [0], [1]]


def test_faults_in_a_users_code_are_reported_with_the_point_and_spare_other_runs(feasilab):
    (feasilab.folder / "faulty.py").write_text(
        "from feasilab.problems import Problem\n"
        "raises = Problem('raises', [(2, 2)], lambda x: [][int(x[0])])\n"
        "shape = Problem('shape', [(3, 3)], lambda x: [1, 2])\n"
        "chatty = Problem('chatty', [(4, 4)], lambda x: print('step') or x[0])\n"
    )
    arguments = ("-p", "raises,shape,chatty", *QUICK, "--plugin", "faulty.py", "--no-mlflow")
    done = feasilab("run", *arguments, "-j", 1, "--format", "json", code=1)

    assert [row["best"] for row in json.loads(done.stdout) if row["runs"]] == [4]
    status = feasilab("status").stdout
    assert 'problem "raises" failed at x = [2.0]: IndexError' in status
    assert 'problem "shape" failed at x = [3.0]: the objective must be one number' in status
    assert 'faulty.py", line 2' in feasilab("show", 1).stdout


def test_an_installed_plugin_needs_no_flag(feasilab):
    site = feasilab.folder / "site"
    (site / "hills-1.dist-info").mkdir(parents=True)
    (site / "hills-1.dist-info/METADATA").write_text("Name: hills\nVersion: 1\n")
    (site / "hills-1.dist-info/entry_points.txt").write_text("[feasilab.plugins]\nall = hills\n")
    (site / "hills.py").write_text(HILL)
    feasilab.environment["PYTHONPATH"] = str(site)

    [row] = feasilab.json("run", "-p", "hill", *QUICK, "--no-mlflow", "-j", 1)
    assert row["best"] == 113


SCRIPT = f"""{HILL}
from feasilab.algorithms import Handler
from feasilab.service import Lab

class SumUp(Handler):
    weight: float = 50

    def keys(self, population):
        return population.objective + self.weight * population.violation

print("started")
table = Lab().run("s", hill, handlers=SumUp, seeds=[1, 2], budget=500, jobs=2, mlflow=False)
print(*table.loc[0, ["method", "runs", "best"]], len(table))
"""


@pytest.mark.slow
def test_lab_runs_what_a_script_with_no_main_guard_defines_and_only_once(feasilab):
    (feasilab.folder / "script.py").write_text(SCRIPT)
    for _ in range(2):
        printed = subprocess.check_output(
            [sys.executable, "script.py"], cwd=feasilab.folder, env=feasilab.environment, text=True
        )
        assert printed == "started\nde+sum-up 2 113.0 1\n"
    assert results(feasilab, "attempts") == [(1,), (1,)]
