"""The public views, against Python's own statistics."""

import json
import sqlite3
import statistics
from contextlib import closing
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from feasilab.problems import InputError
from feasilab.service.store.attempts import Outcome
from feasilab.service.store.read_only import query
from support.stored import claim, finish, group, record, settle

RELEASED = Path(__file__).parents[2] / "migrations" / "released"
PUBLIC = {
    "run_results": "run_id study problem method engine handler settings seed budget status "
    "attempts failure feasible best_f violation error success best_x evaluations "
    "constraint_evaluations evaluations_to_feasible evaluations_to_success seconds version "
    "mlflow_run_id",
    "run_curves": "run_id evaluations best_f violation feasible_ratio diversity",
    "run_fronts": "run_id point x f",
    "run_attempts": "run_id host pid started_at ended_at outcome detail",
    "method_summary": "study problem method budget runs feasible_rate success_rate best median "
    "mean worst std success_performance",
}


def summary(lab):
    columns, rows = query(lab.database, "SELECT * FROM method_summary")
    return {row[1]: dict(zip(columns, row, strict=True)) for row in rows}


def test_views_have_their_public_columns(any_lab):
    for view, names in PUBLIC.items():
        columns = query(any_lab.database, f"SELECT * FROM {view}")[0]
        assert columns[: len(names.split())] == names.split()


def test_no_later_column_makes_a_join_of_the_released_views_ambiguous(lab):
    released = json.loads((RELEASED / "0.2.0-sqlite.json").read_text())
    now = {view: set(query(lab.database, f"SELECT * FROM {view}")[0]) for view in released}
    for one, other in combinations(released, 2):
        assert now[one] & now[other] == released[one].keys() & released[other].keys()


def test_statistics_agree_with_exact_arithmetic(any_lab):
    rng = np.random.default_rng(5)
    samples = {
        "odd": rng.normal(size=7).tolist(),
        "even": rng.normal(size=10).tolist(),
        "close": (-30665.5386717833 + rng.integers(0, 4, 30) * 2.0**-38).tolist(),
        "equal": [0.1] * 3,
        "huge": [1e299, -1e299, 3e298],
        "tiny": [1e-300, 3e-300],
    }
    for name, values in samples.items():
        finish(any_lab, "s", [record(value) for value in values], problem=name)
    for name, row in summary(any_lab).items():
        values = samples.pop(name)
        assert (row["best"], row["worst"]) == (min(values), max(values))
        assert row["median"] == statistics.median(values)
        assert row["mean"] == pytest.approx(statistics.mean(values), rel=1e-13, abs=0)
        assert row["std"] == pytest.approx(statistics.stdev(values), rel=1e-12, abs=0)
    assert not samples


def test_rates_cover_finished_runs_and_values_cover_feasible_ones(any_lab):
    records = [record(1, True, 10), record(5, True, 30), record(6), record(-9, feasible=False)]
    finish(any_lab, "s", records, problem="low")
    finish(any_lab, "s", records, problem="high", maximize=True)
    finish(any_lab, "s", [record(None, feasible=False)], problem="none")
    finish(any_lab, "s", [record(2)], problem="one")
    any_lab.submit("s", [group([7], "low"), group([1], "waiting")])
    rows = summary(any_lab)
    assert list(rows["low"].values())[4:13] == pytest.approx([4, 0.75, 0.5, 1, 5, 4, 6, 7**0.5, 40])
    assert (rows["high"]["best"], rows["high"]["worst"]) == (6, 1)
    assert list(rows["none"].values())[4:13] == [1, 0, 0, *[None] * 6]
    assert (rows["one"]["median"], rows["one"]["std"]) == (2, None)
    assert "waiting" not in rows
    assert any_lab.best_runs("s") == {"low": 1, "high": 7, "one": 10}


@pytest.mark.parametrize(
    ("maximize", "best_known", "best_f", "error"),
    [
        (False, 2.0, 5.0, 3),
        (True, 7.0, 5.0, 2),
        (False, None, 5.0, None),
        (True, 1e308, -1e308, None),
    ],
)
def test_a_curves_error_is_how_much_worse_it_is(any_lab, maximize, best_known, best_f, error):
    any_lab.submit("s", [replace(group([1], maximize=maximize), best_known=best_known)])
    settle(any_lab, Outcome(claim(any_lab)[0], "done", result=record(best_f)))
    assert query(any_lab.database, "SELECT curve_error FROM run_curves")[1] == [[error]]
    assert any_lab.curves("s")["curve_error"].dropna().tolist() == [error] * (error is not None)


def test_median_and_deviations_ignore_nulls_on_either_database(any_lab):
    samples = {"even": [9, None, 2, 4, 4, 4, 5, 5, 7], "none": [None], "one": [3]}
    for name, values in samples.items():
        finish(any_lab, "s", [record(value) for value in values], problem=name)
    figures = (
        "median(best_f), stddev(best_f), stddev_samp(best_f), stddev_pop(best_f), median(seed)"
    )
    text = f"SELECT {figures} FROM run_results GROUP BY problem ORDER BY problem"
    even, none, one = query(any_lab.database, text)[1]
    assert even == pytest.approx([4.5, (32 / 7) ** 0.5, (32 / 7) ** 0.5, 2, 4])
    assert (none, one) == ([None] * 4 + [0], [3, None, None, 0, 0])
    assert query(any_lab.database, f"SELECT {figures} FROM run_results WHERE seed < 0")[1] == [
        [None] * 5
    ]


def test_a_median_of_text_is_refused(any_lab):
    finish(any_lab, "s", [record()])
    with pytest.raises(InputError, match=r"median\(\) takes numbers, and got .p.|median\(text\)"):
        any_lab.sql("SELECT median(problem) FROM run_results")


def test_numbers_and_text_read_back_exactly(any_lab):
    name = "'; DROP TABLE runs; -- <b>&_%\"x :é"
    any_lab.submit(name, [group([2**32 + 1, 2**63 - 1])])
    for each, value in zip(claim(any_lab, 2), (0.1 + 0.2, 1e-300), strict=True):
        settle(any_lab, Outcome(each, "done", result=record(value)))
    joined = (
        "SELECT study, seed, r.best_f, c.best_f FROM run_results r JOIN run_curves c USING (run_id)"
    )
    assert query(any_lab.database, f"{joined} ORDER BY seed") == (
        ["study", "seed", "best_f", "best_f_2"],
        [[name, 2**32 + 1, 0.1 + 0.2, 0.1 + 0.2], [name, 2**63 - 1, 1e-300, 1e-300]],
    )


def test_any_sqlite_client_can_read_the_views(lab):
    finish(lab, "s", [record(1), record(3)])
    with closing(sqlite3.connect(lab.database.path)) as client:
        ((mean, std),) = client.execute("SELECT mean, std FROM method_summary")
        assert (mean, std) == (2, pytest.approx(2**0.5))
        assert json.loads(client.execute("SELECT best_x FROM run_results").fetchone()[0]) == [0.5]


def test_the_database_refuses_a_query_that_would_change_anything(any_lab, tmp_path):
    finish(any_lab, "s", [record()])
    for statement in (
        "DELETE FROM studies",
        "DELETE FROM studies RETURNING id",
        "WITH gone AS (DELETE FROM runs RETURNING id) SELECT * FROM gone",
        "DROP VIEW run_results",
        "CREATE TABLE more (a int)",
        "SELECT 1; DELETE FROM studies",
        "COMMIT; DELETE FROM studies; COMMIT; SELECT 1",
        "SET TRANSACTION READ WRITE",
        "PRAGMA user_version = 3",
        f"ATTACH '{tmp_path}/other.db' AS other",
        f"VACUUM INTO '{tmp_path}/other.db'",
        " ; ",
    ):
        with pytest.raises(InputError, match=r"^sql: "):
            any_lab.sql(statement)
    assert not (tmp_path / "other.db").exists()
    assert len(any_lab.sql("SELECT * FROM run_results WHERE study LIKE '%s' AND ':a' <> '?'")) == 1
    assert any_lab.delete("s") == 1
