"""A journalled run that waits half way, for a `Rig`."""

import json

from feasilab.algorithms import solve
from feasilab.problems import Problem
from support.commands import wait_for

BUDGET, HELD_AT = 120, 97


def allow(rig, calls=10**6):
    (rig.folder / "allowed").write_text(str(calls))


def journalled(rig):
    return rig.rows("SELECT count(*) FROM run_evaluations")[0][0]


def begin(rig, *flags):
    """Returns the worker, once SQL has all that the run has paid for."""
    allow(rig, HELD_AT)
    rig.lab.enqueue("s", "held", "de+feasibility", 1, budget=BUDGET)
    worker = rig.worker(*flags)
    wait_for(lambda: journalled(rig) == HELD_AT, 200, "the journal")
    return worker


def assert_undisturbed(rig):
    seen = []

    def same(x):
        seen.append((x.tolist(), (x[0] - 0.5) ** 2 + x[1]))
        return seen[-1][1], [0.25 - x[1]]

    expected = solve(Problem("p", [(0, 1)] * 2, evaluate=same), "de+feasibility", budget=BUDGET)
    rows = rig.rows("SELECT evaluation, x, f FROM run_evaluations WHERE run_id = 1 ORDER BY 1")
    assert [row[0] for row in rows] == list(range(1, BUDGET + 1))
    assert [(json.loads(x) if isinstance(x, str) else x, f) for _, x, f in rows] == seen
    columns = "evaluations, best_f, violation, feasible_ratio, diversity"
    curve = rig.rows(f"SELECT {columns} FROM run_curves WHERE run_id = 1 ORDER BY evaluations")
    assert curve == expected.curve.tolist()
    assert rig.lab.show(1)["best_x"] == expected.x.tolist()
