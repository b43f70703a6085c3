"""Compares what the chaos run stored with undisturbed runs, and MLflow with SQL."""

import json
from collections import Counter, defaultdict

import numpy as np

from benchmarks.shared import chaos_campaigns, chaos_problems
from feasilab.algorithms import solve
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan, Timing
from feasilab.algorithms.run.solver import run
from feasilab.problems import Problem, get_problem
from feasilab.problems.past.rows import read_past
from feasilab.service import Lab
from support.mlflow_server import differences
from support.outages import Memory

DISTURBED = "study <> 'past'"


def audit(rig, planned, turns):
    """How many runs are lost, doubled or changed, and how the workers' attempts ended."""
    studies = defaultdict(list)
    for row in rig.rows(f"SELECT * FROM run_results WHERE {DISTURBED} AND status = 'done'"):
        studies[row["study"]].append(row)
    attempts = f"SELECT outcome FROM run_attempts JOIN run_results USING (run_id) WHERE {DISTURBED}"
    endings = Counter(row["outcome"] for row in rig.rows(attempts))
    found = Counter(
        lost=planned - sum(map(len, studies.values())),
        doubled=endings["done"] - len(studies["chaos"]),
        changed=_changed_runs(rig, studies["chaos"]) + _changed_campaigns(rig, turns),
    )
    for study, rows in studies.items():
        in_mlflow = differences(rig.lab.tracking_uri, study, rows)
        found.update({f"{name} in MLflow": count for name, count in in_mlflow.items()})
    return found, endings


def _changed_runs(rig, rows):
    def by_run(view, order):
        found = defaultdict(list)
        for each in rig.rows(f"SELECT * FROM {view} ORDER BY {order}"):
            found[each["run_id"]].append(each)
        return found

    curves, fronts = by_run("run_curves", "evaluations"), by_run("run_fronts", "point")
    journals = by_run("run_evaluations", "evaluation")
    (source,) = rig.rows("SELECT run_id FROM run_results WHERE study = 'past'")

    def stored(row):
        run_id = row["run_id"]
        curve = [(each["evaluations"], each["violation"]) for each in curves[run_id]]
        journal = [(each["evaluation"], parsed(each["x"]), each["f"]) for each in journals[run_id]]
        front = [(parsed(each["x"]), parsed(each["f"])) for each in fronts[run_id]]
        return parsed(row["best_x"]), row["best_f"], curve, journal, front

    def expected(row):
        method = row["method"].partition("[")[0]
        if row["problem"] not in ("loose", "tighter", "licensed", "both"):
            return undisturbed(row, method)
        return undisturbed_model(row, method, journals[row["run_id"]], journals[source["run_id"]])

    return sum(stored(row) != expected(row) for row in rows)


def _changed_campaigns(rig, turns):
    def trials(lab, study):
        rows = chaos_campaigns.trials(lab, study)
        return [(*row[:2], *map(parsed, row[2:])) for row in rows]

    with Lab(rig.folder / "undisturbed") as calm:
        for turn in range(turns):
            chaos_campaigns.play(calm, turn, turn == turns - 1)
        studies = {*map(chaos_campaigns.study_of, range(turns))}
        return sum(trials(rig.lab, study) != trials(calm, study) for study in studies)


def parsed(value):
    return json.loads(value) if isinstance(value, str) else value


def undisturbed(row, method):
    journal = []

    def objective(x):
        journal.append((len(journal) + 1, x.tolist(), chaos_problems.values(x)[0]))
        return journal[-1][2]

    if (problem := row["problem"]) == "costly":
        # A probe asks for the constraints alone, and is no row of `run_evaluations`.
        problem = Problem(
            "twin",
            [(-3, 3)] * 3,
            objective=objective,
            inequalities=lambda x: chaos_problems.values(x)[1],
        )
    return outcome(solve(problem, method, row["seed"], row["budget"]), journal)


def undisturbed_model(row, method, own_journal, source_journal):
    """An asynchronous run is repeated in the order that it recorded.

    Just one of its points stands twice, which is the one that looked for noise.
    """
    problem, past, timing = get_problem(row["problem"]), None, None
    if row["problem"] == "tighter":
        past = read_past(
            problem,
            [
                dict(zip(problem.variables, parsed(each["x"]), strict=True))
                | parsed(each["outputs"])
                for each in source_journal
            ],
        )
    if row["problem"] == "loose":
        order = [tuple(parsed(each["x"])) for each in own_journal]
        if (len(order), len(set(order))) != (row["budget"], row["budget"] - 1):
            return None
        timing = Timing(order=np.array(order))
    plan = RunPlan(
        problem=problem,
        method=Method.named(method),
        seed=row["seed"],
        budget=row["budget"],
        past=past,
        asynchronous=timing is not None,
        repeats=timing,
        execution=ExecutionOptions(journal=(journal := Memory())),
    )
    result = run(plan)
    entries = [
        (
            e.number,
            e.x.tolist(),
            None if e.evaluation.failure or problem.objectives else e.evaluation.f,
        )
        for e in journal.read("evaluation")
    ]
    return outcome(result, entries)


def outcome(result, journal):
    points = result.curve[["evaluations", "violation"]].tolist()
    curve = [(at, None if violation == float("inf") else violation) for at, violation in points]
    if (front := result.front) is None:
        return result.x.tolist(), result.f, curve, journal, []
    members = list(zip(front.x.tolist(), front.f.tolist(), strict=True))
    return result.x.tolist(), None, curve, journal, members
