import json

import numpy as np
import pytest
from scipy import stats

from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.problems import InputError, get_problem
from feasilab.service.reproduce import survey, verdict
from feasilab.service.reproduce.published import CITATIONS, Printed, Row, published_rows
from support.in_process import printed
from support.latex import compile_latex


def judged(ours, theirs, digits=6, runs=None):
    figures = {"best": theirs.min(), "median": np.median(theirs), "mean": theirs.mean()}
    table = {k: Printed(f"{v:.{digits}f}") for k, v in (figures | {"worst": theirs.max()}).items()}
    row = Row("source", "1", "deb", "g01", {}, len(theirs), len(theirs), table)
    return verdict.judge(row, verdict.Runs(runs or len(ours), ours, ours, 0)).word


def test_two_samples_of_one_method_match_and_shifted_ones_do_not():
    samples = np.random.default_rng(1).lognormal(size=(100, 2, 30))
    assert sum(judged(*pair) != "matches" for pair in samples) <= 3
    assert {judged(ours + 5, theirs) for ours, theirs in samples[:10]} == {"worse"}
    assert {judged(ours - 5, theirs) for ours, theirs in samples[:10]} == {"better"}


def test_a_difference_within_the_printed_precision_is_none():
    ours, theirs = np.full(30, 0.7504), np.full(30, 0.75)
    assert (judged(ours, theirs, 3), judged(ours, theirs, 5)) == ("matches", "worse")


def test_too_few_feasible_runs_are_worse_however_good():
    assert judged(np.zeros(10), np.ones(30), runs=30) == "worse"
    expected = stats.fisher_exact([[10, 20], [25, 5]], "less").pvalue
    assert verdict.share_test(10, 30, 25, 30)[1] == pytest.approx(expected)


def test_the_chance_that_both_our_runs_beat_the_best_of_their_three():
    better, _ = verdict.rank_test(np.zeros(2), Printed("1.0"), 1, 3)
    assert better == pytest.approx(2 / 5 * 1 / 4)


@pytest.mark.parametrize("source", CITATIONS)
def test_every_published_row_can_be_queued(lab, source):
    table = lab.reproduce(source, dry_run=True)
    assert len(table) == len(published_rows(source)) > 0
    assert table["verdict"].isna().all()
    for row in published_rows(source):
        method = Method.named(row.method, (row.earlier or row).settings)
        assert method.budget(None, get_problem(row.problem).dimension) >= 2500


@pytest.mark.slow
def test_a_table_is_run_once_and_judged(feasilab, lab):
    arguments = (
        "reproduce",
        "runarsson-yao",
        "--table",
        "1.2",
        "-p",
        "g12",
        "--no-mlflow",
        "-j",
        1,
    )
    (row,) = feasilab.json(*arguments)
    assert (row["verdict"], row["runs"], row["published_median"]) == ("matches", 30, -1)
    again = feasilab(*arguments)
    assert "nothing to compute" in again.stderr and "Runarsson" in again.stdout
    assert lab.sql("SELECT DISTINCT budget, attempts FROM run_results").values.tolist() == [
        [35_000, 1]
    ]


@pytest.mark.parametrize("format", ["table", "markdown", "latex"])
def test_the_published_table_is_named(lab, format):
    text = printed(lab, "reproduce", "runarsson-yao", "-t", "1.2", "--dry-run", "--format", format)
    assert "table 1.2" in text


@pytest.mark.parametrize("source", CITATIONS)
def test_long_method_names_fit_an_article(lab, tmp_path, source):
    body = printed(lab, "reproduce", source, "--dry-run", "--format", "latex")
    assert body.count(" & ours & ") == len(published_rows(source))
    said = compile_latex(body, tmp_path)
    assert "Overfull" not in said and "too large" not in said


def test_the_third_experiment_starts_from_the_best_point_of_the_first(lab):
    lab.reproduce("koziel-michalewicz-1999", "3", problems="g08", runs=2, jobs=1, mlflow=False)
    runs = lab.sql("SELECT * FROM run_results ORDER BY run_id")
    best = runs[:2].sort_values(["best_f", "seed"]).iloc[0]
    references = [json.loads(each)["reference"] for each in runs["settings"]]
    assert references == ["first"] * 2 + [json.loads(best["best_x"])] * 2


def test_an_unknown_source_or_table_is_refused(lab):
    with pytest.raises(InputError, match='Did you mean "deb-2000"'):
        lab.reproduce("deb2000")
    with pytest.raises(InputError, match=r"Choose from: 1\.1, 1\.2"):
        lab.reproduce("runarsson-yao", "9")


def test_probe_gives_erichsens_share_of_g04(feasilab):
    (row,) = feasilab.json("probe", "g04", "--samples", "1e6")
    assert row["feasible_share"] == pytest.approx(0.2697, abs=0.002)
    assert row["share_low"] < row["feasible_share"] < row["share_high"]


def test_the_survey_ranks_every_handler_on_the_problems_that_it_takes(lab, monkeypatch):
    assert lab.reproduce("survey", dry_run=True).empty
    monkeypatch.setattr(survey, "BUDGET", 300)
    ranks = lab.reproduce("survey", problems="g08,g11,g12", runs=2, jobs=1, mlflow=False)
    methods = {f"de+{name}" for name in catalogue().handlers}
    by_problems = ranks.groupby("problems")["method"].agg(set).to_dict()
    assert by_problems == {3: methods - {"de+barrier"}, 2: methods}
    assert ranks["friedman_p"].notna().all()
    assert lab.sql("SELECT DISTINCT budget FROM run_results").values.tolist() == [[300]]
    with pytest.raises(InputError, match="g01 to g13"):
        lab.reproduce("survey", problems="g24")
