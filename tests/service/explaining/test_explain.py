"""`explain` on stored runs, and the line with which `run` and `show` end."""

import json

import pytest
from pytest import approx
from scipy.stats import norm

from feasilab.problems import FeasilabError, InputError
from feasilab.service import Lab
from feasilab.service.plugins.loading import unload_plugins
from support import stored
from support.in_process import printed, said

MODEL = """
import os, random

def plate(t, w{seed}):
    with open({calls!r}, "a") as file:
        print(t, w, file=file)
    if os.environ.get("IS_DOWN"):
        raise OSError("no licence")
    noise = {noise}
    return {{"mass": 0.001 * t * w * noise, "stress": 120000 / (w * t * t) / noise}}
"""
STUDY = """
seeds = 1
budget = 90
[problem.plate]
function = "m.py:plate"
outputs = { mass = { unit = "kg" }, stress = { unit = "MPa" } }
variables = { t = { range = [2, 10], unit = "mm" }, w = [10, 50] }
minimize = "mass"
start = { t = 10, w = 40 }
subject_to = { strength = "stress <= 30", loose = "t + w <= 100" }
"""
PLUGIN = """
from feasilab.problems import Problem
def cost(x):
    print("called")
    return x @ x
bowl = Problem("bowl", [(0, 5)] * 2, cost, lambda x: [2 - x.sum()])
"""
PRICES = {"strength": 0.4 / 30, "t": 0.04, "loose": 0}


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Writes the study and its model. Gives a function that counts the model's calls."""
    monkeypatch.chdir(tmp_path)
    (file := tmp_path / "calls").touch()
    (tmp_path / "m.py").write_text(MODEL.format(calls=str(file), seed="", noise=1))
    (tmp_path / "s.toml").write_text(STUDY)
    yield lambda: len(file.read_text().splitlines())
    unload_plugins()


def ran(lab, file="s.toml", **options):
    lab.enqueue(file=file, trust=True, **options)
    stored.compute(lab)


def elsewhere(lab):
    """The same database, for a user who has named no plugin."""
    unload_plugins()
    return Lab(lab.home, lab._url)


def prices(table):
    return dict(zip(table["name"], table["price"], strict=True))


def test_a_costly_run_is_explained_from_its_journal_and_run_and_show_end_with_that(any_lab, calls):
    ran(any_lab)
    paid, footer = calls(), said(any_lab, "run", "s.toml", "--trust", "--no-mlflow")
    with elsewhere(any_lab) as lab:
        rows = json.loads(printed(lab, "explain", 1, "--format", "json"))
        first = printed(lab, "explain", 1).splitlines()[0]
        shown = printed(lab, "show", 1)
    assert {row["name"]: row["price"] for row in rows} == approx(PRICES, rel=0.01)
    assert {(row["kind"], row["binds"], row["in_conflict"]) for row in rows} == {
        *(("constraint", True, False), ("upper", True, False), ("constraint", False, False))
    }
    assert "would lower mass by 0.004 kg (1%)" in first
    assert footer.endswith(first) and shown.endswith(f"\n{first}\n")
    assert "stress <= 30 30 30 MPa" in " ".join(shown.split()) and "at its upper bound" in shown
    assert calls() == paid


def test_calls_are_paid_for_once_and_kept_and_change_no_result(any_lab, calls):
    ran(any_lab, budget=1)
    views = ("run_results", "run_evaluations", "run_curves")
    before = [any_lab.sql(f"SELECT * FROM {view}").to_json() for view in views]
    thin = any_lab.explain(1)
    assert thin["price"].isna().all() and "too thin" in thin.attrs["sentences"][0]
    assert any_lab.explain(1, calls=2)["price"].isna().all() and calls() == 1 + 2
    assert prices(any_lab.explain(1, calls=30)) == approx(PRICES, rel=0.02)
    paid = calls()
    any_lab.explain(1, calls=30)
    assert len(any_lab.sql("SELECT * FROM run_explanation_calls")) == calls() - 1 == paid - 1 < 30
    assert [any_lab.sql(f"SELECT * FROM {view}").to_json() for view in views] == before
    ran(any_lab, study="later", learn_from=1)
    assert any_lab.show(2)["past_evaluations"] == paid
    with elsewhere(any_lab) as lab:
        assert prices(lab.explain(1)) == approx(PRICES, rel=0.02)
        assert lab.delete("s") == 1 and lab.sql("SELECT * FROM run_explanation_calls").empty


def test_calls_need_the_runs_own_code_named_and_stop_if_the_model_is_down(lab, calls, monkeypatch):
    ran(lab, budget=1)
    with elsewhere(lab) as other, pytest.raises(InputError, match=r"--plugin s\.toml"):
        other.explain(1, calls=5)
    (lab.home.parent / "edited.toml").write_text(STUDY.replace("<= 30", "<= 31"))
    with pytest.raises(InputError, match="has another version"):
        said(lab, "explain", 1, "--calls", 5, "--plugin", "edited.toml")
    assert calls() == 1
    unload_plugins()
    monkeypatch.setenv("IS_DOWN", "1")
    with pytest.raises(FeasilabError, match=r"first 3 calls.*no licence"):
        lab.explain(1, calls=30)
    monkeypatch.delenv("IS_DOWN")
    assert prices(lab.explain(1, calls=30)) == approx(PRICES, rel=0.02)


@pytest.mark.parametrize(("limit", "unit"), [("stress <= 30", 1), ("stress * 1e6 <= 3e7", 1e6)])
def test_a_conflict_is_named_whatever_the_units(lab, calls, tmp_path, limit, unit):
    rules = f'"{limit}", light = "mass <= 0.3"'
    (tmp_path / "s.toml").write_text(STUDY.replace('"stress <= 30"', rules))
    ran(lab)
    found = lab.explain(1)
    members = found[found["in_conflict"]]
    eased = dict(zip(members["name"], members["ease_by"], strict=True))
    assert eased == approx({"strength": 10 * unit, "light": 0.1, "t": 10 / 3}, rel=0.01)
    first, *rest = found.attrs["sentences"]
    assert "`strength`, `light` and the upper bound of `t`" in first
    assert "to 0.4 kg" in rest[1] and "no proof" in rest[3]
    assert said(lab, "run", "s.toml", "--trust", "--no-mlflow").endswith(first)


def test_formulas_that_conflict_before_any_call_are_named(lab, calls, tmp_path):
    rules = '"t >= 8", thin = "t <= 6"'
    (tmp_path / "s.toml").write_text(STUDY.replace('"t + w <= 100"', rules))
    ran(lab)
    found = lab.explain(1)
    assert [*found[found["in_conflict"]]["name"]] == ["loose", "thin"] and calls() == 0


def test_scatter_gives_each_limits_chance_and_is_checked(lab, calls):
    ran(lab)
    found = lab.explain(1, scatter="t=1%,w=25")
    chances = dict(zip(found["name"], found["probability_broken"], strict=True))
    assert chances["t"] == 0.5 and chances["loose"] == approx(norm.sf(2), rel=0.15)
    assert lab.explain(1)["probability_broken"].isna().all()
    for given, message in (("q=1", 'unknown variable "q"'), ("0", "no variable"), ("x", "a share")):
        with pytest.raises(InputError, match=f"--scatter: .*{message}"):
            lab.explain(1, scatter=given)


def test_under_a_reliability_a_limit_binds_with_its_margin(lab, calls, tmp_path):
    """With a scatter of 1% in w, the margin is 2.33% of it, and the mass grows by as much."""
    own = STUDY.replace("w = [10, 50]", 'w = { range = [10, 50], scatter = "1%" }')
    (tmp_path / "s.toml").write_text(own + "reliability = 0.99\n")
    ran(lab)
    strength = lab.explain(1).set_index("name").loc["strength"]
    assert strength["slack"] > 0.5 and strength["binds"]
    assert strength["price"] == approx(PRICES["strength"] * 1.024, rel=0.01)
    assert strength["probability_broken"] == approx(0.01, abs=0.003)


def test_a_noisy_runs_prices_have_errors_that_cover_the_truth(lab, calls, tmp_path):
    noise = "random.Random(seed).gauss(1, 0.01)"
    (tmp_path / "m.py").write_text(MODEL.format(calls="calls", seed=", seed", noise=noise))
    ran(lab, budget=200)
    found = lab.explain(1)
    strength = found.set_index("name").loc["strength"]
    assert 0.003 < strength["price_error"] / strength["price"] < 0.25
    assert abs(strength["price"] - PRICES["strength"]) < 4 * strength["price_error"]
    assert "noisy evaluations" in found.attrs["sentences"][-1]


def test_a_quick_python_problem_is_evaluated_and_remembered_for_show(lab, calls, tmp_path):
    (tmp_path / "p.py").write_text(PLUGIN)
    lab.load("p.py")
    lab.enqueue("p", "bowl", seeds="1..2", budget=300, keep_evaluations=False)
    stored.compute(lab)
    with lab.database.write() as connection:  # a busy machine would make the problem seem costly
        connection.exec_driver_sql("UPDATE results SET seconds = 0.3")
    (row,) = json.loads(printed(lab, "explain", 1, "--format", "json", "--plugin", "p.py"))
    assert (row["price"], row["price_error"]) == (approx(2), None)
    with elsewhere(lab) as other:
        assert "The dearest limit is `g1`" in printed(other, "show", 1)
        assert "dearest" not in printed(other, "show", 2)
        with pytest.raises(InputError, match=r"Name its file with --plugin p\.py"):
            other.explain(2)


def test_a_campaign_is_explained_as_it_stands(lab, calls, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY.replace('function = "m.py:plate"', ""))
    assert "t (mm)" in printed(lab, "ask", "s.toml")

    def tell(*points):
        rows = [
            {"t": t, "w": w, "mass": t * w / 1000, "stress": 12e4 / w / t**2} for t, w in points
        ]
        lab.tell("s.toml", rows)

    tell((10, 40), (9, 50))
    assert "More trials" in lab.explain(1).attrs["sentences"][1]
    tell((9.5, 41), (9.8, 44), (10, 38), (9, 37), (10, 43), (8.5, 45))
    assert prices(lab.explain(1)) == approx(PRICES, rel=0.02)
    with pytest.raises(InputError, match="measured by hand"):
        lab.explain(1, calls=3)


def test_every_methods_run_on_a_built_in_problem_is_served(solved):
    runs = solved.results("dozen")
    said = {solved.explain(run).attrs["sentences"][0][:12] for run in runs["run_id"][::3]}
    assert "The run had " in said and said <= {"The run had ", "The dearest ", "No limit hol"}


def test_a_run_with_no_point_is_refused(lab):
    lab.enqueue("s", "g06", seeds=1)
    with pytest.raises(InputError, match="run 1 cannot be explained: it is queued"):
        lab.explain(1)
