import re

import pytest
from scipy import stats

from feasilab.problems.errors import FeasilabError, InputError
from support.commands import wait_for

DE = "de+feasibility"
QUICK = {"budget": 1000, "mlflow": False, "jobs": 1}
# With 400 points in a generation, 1,000 evaluations leave DE no time to converge.
CROWDED = f"{DE}[population=400]"
RUNS = "SELECT study, problem, method, seed, status, attempts FROM run_results ORDER BY run_id"

PLUGIN = """
from pydantic import Field

from feasilab.algorithms import Handler


class Brittle(Handler):
    limit: float = Field(0.1, ge=0, le=1)

    def keys(self, population):
        if self.limit > 0.5 or self.search.space.dimension == 13:
            raise ValueError("too much")
        return population.objective + 1e6 * population.violation
"""
FILE = """
budget = 200
methods = ["nsga2"]

[problem.near]
variables = { x = [0, 1], y = [0, 1] }
minimize = ["x", "y"]
subject_to = ["x + y >= 1"]

[problem.far]
variables = { x = [0, 1], y = [0, 1] }
minimize = "x"
maximize = "y"
subject_to = ["y^2 <= x"]
"""


def test_a_real_gain_is_found_tested_apart_and_never_paid_for_twice(any_lab):
    def tune():
        ranges = {"population": (10, 400, "log")}
        return any_lab.tune("s", CROWDED, ranges, "g04,g07", "g09,g24", 80, **QUICK)

    table = tune()
    runs = any_lab.sql(RUNS)
    race, test = runs[runs.study == "s-race"], runs[runs.study == "s"]
    assert len(race) + len(test) == len(runs) <= 80
    assert (set(race.problem), set(test.problem)) == ({"g04", "g07"}, {"g09", "g24"})
    assert not set(race.seed) & set(test.seed)
    winner = table.attrs["winner"]
    assert set(test.method) == {CROWDED, winner}
    assert table.attrs["settings"]["population"] < 100
    assert "The gain is real" in table.attrs["verdict"]

    values = any_lab.sql("SELECT * FROM run_results WHERE study = 's' ORDER BY problem, seed")
    tuned, default = (values[values.method == each].best_f.to_numpy() for each in (winner, CROWDED))
    assert table.verdict_p[0] == pytest.approx(stats.binomtest(sum(tuned < default), 10).pvalue)
    ranked = any_lab.rank("s", baseline=CROWDED, by_problem=True)
    assert table[["p", "a12", "outcome"]].equals(ranked[["p", "a12", "outcome"]])
    summary = any_lab.compare("s", methods=winner)
    assert table.tuned_median.tolist() == summary["median"].tolist()

    assert tune().equals(table)
    assert any_lab.enqueue("s", "g09,g24", winner, "1..5", budget=1000).new.sum() == 0
    assert any_lab.sql(RUNS).equals(runs)


@pytest.mark.slow
def test_a_killed_command_ends_as_one_that_was_left_alone(feasilab, lab, tmp_path):
    line = f"tune -s s -m {DE} --range f=0.1..1 --range variant -p g04,g07 --test g09 --runs 150"
    line = [*line.split(), "--budget=1000", "--no-mlflow", "--lease=0.5", "-j1"]
    lab.upgrade()
    process = feasilab.start(*line)
    wait_for(lambda: (lab.sql(RUNS).status == "done").sum() > 45)
    process.kill()
    process.wait()
    before = lab.sql(RUNS).query("status == 'done'")
    resumed = feasilab.json(*line)
    assert lab.sql(RUNS).loc[before.index].equals(before)
    other = f"sqlite:///{tmp_path}/other.db"
    assert feasilab.json(*line, "--db", other) == resumed
    which = "SELECT study, problem, method, seed FROM run_results ORDER BY run_id"
    assert feasilab.json("sql", which) == feasilab.json("sql", which, "--db", other)


def test_the_defaults_may_win_and_a_missing_test_is_warned_of(lab, caplog):
    table = lab.tune("s", DE, "population=900,1000", "g04,g07", runs=50, **QUICK)
    assert (table.attrs["winner"], set(table.verdict)) == (DE, {"defaults"})
    assert "keep the defaults" in table.attrs["verdict"]
    assert "That says nothing of other problems" in caplog.text
    assert lab.compare("s").method.tolist() == [DE, DE]

    race = lab.sql(RUNS).query("study == 's-race'").iloc[0]
    lab.delete("s-race", problems=race.problem, methods=f"{DE}[population=900]")
    lab.enqueue("s-race", race.problem, f"{DE}[population=900]", int(race.seed), budget=1000)
    lab.cancel("s-race")
    with pytest.raises(FeasilabError, match="1 cancelled run"):
        lab.tune("s", DE, "population=900,1000", "g04,g07", runs=50, **QUICK)


@pytest.mark.slow
def test_failed_runs_rank_last_and_are_told_of(feasilab, tmp_path):
    (tmp_path / "brittle.py").write_text(PLUGIN)
    line = "tune -m de+brittle --plugin brittle.py --range limit=0..1 --runs 50 --budget 200"
    line = [*line.split(), "--no-mlflow", "-j1"]
    done = feasilab(*line, "-p", "g04", "--test", "g01", code=1)
    assert re.search(r"\d+ of the race's \d+ runs failed", done.stderr)
    assert "There is no verdict" in done.stdout
    assert "The defaults won" in done.stdout
    assert "every run of the race has failed" in feasilab(*line, "-p", "g01", code=1).stderr


def test_a_files_problems_with_several_objectives_go_by_hypervolume(lab, tmp_path):
    (file := tmp_path / "study.toml").write_text(FILE)
    asked = {"file": file, "settings": {"population": 4}, "mlflow": False, "jobs": 1}
    table = lab.tune("s", ranges="population=10..40", test="far", runs=50, **asked)
    assert table[["problem", "measure", "verdict"]].values.tolist() == [
        ["far", "hypervolume", "gain"]
    ]
    assert set(lab.compare("s-race").problem) == {"near"}
    expected = lab.compare("s").set_index("method").hypervolume[table.attrs["winner"]]
    assert table.tuned_median[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"test": "g03..g05"}, "test: the race would run on g04 too"),
        ({"test": "g99"}, 'test: unknown problem "g99"'),
        ({"test": "mw01"}, "takes one objective"),
        ({"problems": None}, "problems: name at least one problem"),
        ({"method": None}, "name the method to tune"),
        ({"method": "deb,runarsson-sr"}, "tune takes one method"),
        ({"settings": {"cr": [0.1, 0.2]}}, "belong in --range"),
        ({"runs": 39}, "Allow 40 or more"),
        ({"seeds": "1..1000"}, "Allow 2,020 or more"),
        ({"runs": "many"}, "runs must be a whole number"),
        ({"alpha": 2}, "--alpha must lie between"),
        ({"study": "s" * 199}, "cannot name a study"),
        ({"ranges": "f=0..1"}, "ranges: setting f=0"),
        ({"method": "runarsson-sr", "ranges": "parents=300..400"}, "none of the values tried"),
        ({"ranges": "population=10..99", "settings": {"generations": 9}}, "longest would win"),
    ],
)
def test_bad_input_is_refused_before_anything_is_queued(lab, change, cause):
    asked = {"method": DE, "ranges": "f=0.1..1", "problems": "g04", "test": "g09"}
    with pytest.raises(InputError, match=re.escape(cause)):
        lab.tune(**asked | change)
    assert not lab.exists


def test_a_dry_run_shares_out_the_runs(lab):
    table = lab.tune("s", DE, "f=0.1..1", "g01..g07", "g08..g12", 1000, dry_run=True)
    assert table.values.tolist() == [["race", "s-race", 7, 750], ["test", "s", 5, 250]]
    assert not lab.exists
