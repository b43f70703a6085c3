"""What tables, plots, exports and MLflow make of runs that learnt, some with no evaluation."""

import re
import warnings

import pytest

from feasilab.problems import InputError
from feasilab.service import Lab
from feasilab.service.report.options import PlotKind
from feasilab.service.store import originals
from feasilab.service.tracking import content
from support import stored
from support.in_process import said

STUDY = """
seeds = "1..2"
budget = 30
keep_evaluations = true
methods = ["de+feasibility[population=8]", "es+feasibility"]
[problem.hill]
variables = { x = [0, 1], y = [0, 1] }
maximize = "x + y"
subject_to = { ridge = "x + 2 * y <= 2" }
best_known = 1.5
"""


@pytest.fixture(scope="module")
def learnt(tmp_path_factory):
    """In "free" no run evaluates anything, in "unbeaten" none gains, and "mixed" has all kinds."""
    folder = tmp_path_factory.mktemp("learnt")
    (folder / "hill.toml").write_text(STUDY)
    (folder / "best.csv").write_text("x,y,f,ridge\n1,0.5,1.5,0\n0,0,0,-2\n")
    (folder / "<poor>.csv").write_text("x,y,f,ridge\n0,0,0,-2\n")
    with Lab(folder) as lab:
        free = {"learn_from": folder / "best.csv", "stop_on_success": True}
        for study, options in [
            ("free", free),
            ("unbeaten", {"learn_from": folder / "best.csv"}),
            *(("mixed", each) for each in (free, {"learn_from": folder / "<poor>.csv"}, {})),
        ]:
            lab.enqueue(study, file=folder / "hill.toml", **options)
        stored.compute(lab)
        yield lab


def test_show_tells_what_was_learnt_from_what_was_paid_for(learnt):
    assert (
        'learnt 2 past evaluations from file "best.csv", and paid for 0 evaluations. Its best '
        "point was learnt"
    ) in said(learnt, "show", 1)
    assert "paid for 30 evaluations. Its best point is one of its own" in said(learnt, "show", 13)
    assert "learn" not in said(learnt, "show", 17).partition("Provenance")[0]
    assert learnt.verify(1)["same"].all()


def test_success_at_no_cost_counts_as_0_evaluations(learnt):
    for studies in ("free", ["free", "unbeaten"]):
        assert set(learnt.compare(studies)["success_performance"]) == {0}
    assert set(learnt.compare("free", table="ert")["ert"]) == {0}
    rows = learnt.results("mixed")
    assert rows["past_evaluations"].tolist() == [2] * 4 + [1] * 4 + [0] * 4
    assert rows["is_from_past"].tolist() == [True] * 4 + [False] * 8


@pytest.mark.parametrize("study", ["free", "mixed"])
def test_every_table_and_export_takes_them(learnt, study, tmp_path):
    for table in ("summary", "ert", "cec", "deb"):
        assert "learnt=" in said(learnt, "compare", study, "--table", table)
    assert "learnt=" in said(learnt, "compare", study, "--at", 10)
    assert "learnt=" in said(learnt, "rank", study)
    assert study in said(learnt, "status", study)
    assert ("did not learn from the same" in said(learnt, "compare", study)) == (study == "mixed")
    said(learnt, "export", study, "--curves", "-o", tmp_path / "curves.csv")
    assert ",0,1.5,0" in (tmp_path / "curves.csv").read_text()
    said(learnt, "export", study, "-o", tmp_path / "runs.csv")
    with Lab(tmp_path / "other") as other:
        other.enqueue("copy", file=learnt.home / "hill.toml")
        other.import_results(tmp_path / "runs.csv", "copy")
        assert other.results("copy")["evaluations"].min() == 0


@pytest.mark.slow
@pytest.mark.parametrize("study", ["free", "unbeaten", "mixed"])
def test_every_plot_is_drawn_or_says_why_not(learnt, study, tmp_path):
    refused = set()
    for kind in set(PlotKind) - {"sweep", "sweep-map", "progress", "critical-difference"}:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                said(learnt, "plot", study, "--kind", kind, "-o", tmp_path / f"{kind}.svg")
            except InputError:
                refused.add(kind)
    of_evaluations = {"feasible-ratio", "diversity", "evaluations", "variables"}
    of_fronts = {"front", "parallel", "igd-plus"}
    assert refused == of_fronts | (of_evaluations if study == "free" else set())


def test_the_report_sets_the_two_side_by_side(learnt, tmp_path):
    said(learnt, "report", "mixed", "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    text = " ".join(re.sub(r"<[^>]*>", " ", page).replace("&#34;", '"').split())
    assert 'file "best.csv" 2 0 in 2 of 2' in text
    assert 'file "&lt;poor&gt;.csv" 1 30 in 0 of 2' in text
    assert "Its best point was learnt" in text


def test_mlflow_gets_what_was_learnt(learnt):
    with learnt.database.read() as connection:
        group = originals.group_state(connection, 1)
        ((result, curve),) = originals.results_with_curves(connection, [1])
        parent = content.parent(
            group, "key", *originals.summary_with_curves(connection, "free", group)
        )
    child = content.child(group, "key", "parent", result, curve)
    for each in (parent, child):
        assert (each.params["learn_from"], each.params["past_evaluations"]) == (
            'file "best.csv"',
            "2",
        )
        assert [metric for metric in each.metrics if metric[0] == "best_f"] == [("best_f", 1.5, 0)]
    assert ("is_from_past", 1, 0) in child.metrics


def test_a_limit_binds_although_every_point_that_was_paid_for_lies_near_it(tmp_path):
    (tmp_path / "m.py").write_text("def sag(x):\n    return {'sag': 1 / x}\n")
    (tmp_path / "s.toml").write_text(
        'seeds = 1\nbudget = 1\n[problem.bar]\nfunction = "m.py:sag"\noutputs = ["sag"]\n'
        'variables = { x = [1, 9] }\nminimize = "x"\nstart = { x = 2.001 }\n'
        'subject_to = { stiff = "sag <= 0.5", short = "x <= 8" }\n'
    )
    (tmp_path / "old.csv").write_text("x,sag\n1,1\n4,0.25\n5,0.2\n")
    with Lab(tmp_path) as lab:
        lab.enqueue(file=tmp_path / "s.toml", trust=True, learn_from=tmp_path / "old.csv")
        stored.compute(lab)
        lab.report("s", tmp_path / "s.html")
    text = re.sub(r"(<[^>]*>|\s)+", " ", (tmp_path / "s.html").read_text())
    assert "stiff 0.00025 yes yes" in text and "short 6 yes no" in text
