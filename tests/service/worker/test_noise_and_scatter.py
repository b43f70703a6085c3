"""Noisy runs and runs under scatter, through the queue and into all that shows them."""

import shutil
from pathlib import Path

import pytest

from feasilab.service.plugins.loading import unload_plugins
from feasilab.service.store import originals
from feasilab.service.tracking import content
from support import stored
from support.in_process import said

EXAMPLE = Path(__file__).parents[3] / "examples" / "workshop"
MODEL = """
import random

def simulate(a, b, seed):
    chance = random.Random(seed)
    return {"cost": (a - 1) ** 2 + b**2 + chance.gauss(0, 0.1), "load": a + chance.gauss(0, 0.1)}
"""
NOISY = """
budget = 60
seeds = 1

[problem.bowl]
function = "bowl.py:simulate"
outputs = ["cost", "load"]
variables = { a = [-2, 2], b = [-2, 2] }
minimize = "cost"
subject_to = ["load^3 <= 0"]
"""
SCATTERED = """
budget = 400
seeds = 1

[problem.rod]
variables.d = { range = [1, 9], scatter = "1%" }
minimize = "d"
subject_to = ["d >= 5"]
reliability = 0.999
"""


@pytest.fixture(autouse=True)
def unload():
    yield
    unload_plugins()


def ran(lab, folder, text, **options):
    (folder / "bowl.py").write_text(MODEL)
    (folder / "s.toml").write_text(text)
    lab.enqueue(file=folder / "s.toml", trust=True, **options)
    stored.compute(lab)
    return lab.show(int(lab.results("s")["run_id"].max()))


def test_a_noisy_result_is_the_mean_of_the_journals_last_rows(any_lab, tmp_path):
    run = ran(any_lab, tmp_path, NOISY)
    fresh = any_lab.evaluations("s").tail(run["point"]["draws"])
    assert fresh[["a", "b"]].drop_duplicates().to_numpy().tolist() == [run["best_x"]]
    ((f, error),) = any_lab.sql("SELECT best_f, f_error FROM run_results").to_numpy()
    assert (f, error) == pytest.approx((fresh["f"].mean(), fresh["f"].sem()))
    assert any_lab.results("s")["f_error"].tolist() == [error]
    (row,) = run["point"]["constraints"]
    assert (row["value"], row["error"]) == pytest.approx(fresh["load"].pow(3).agg(["mean", "sem"]))
    assert run["point"]["outputs"]["load"] == pytest.approx(fresh["load"].mean())


def test_whatever_shows_a_noisy_run_says_which_values_are_lucky(lab, tmp_path):
    run = ran(lab, tmp_path, NOISY)
    assert "means of 15 evaluations" in said(lab, "show", 1)
    assert f"standard error is {run['f_error']:.2g}" in said(lab, "compare", "s")
    assert "is a lucky draw" in " ".join(lab.compare("s", at=20).attrs["warnings"])
    (panel,) = lab.plot("s").axes
    assert [each.get_text()[:11] for each in panel.texts] == ["lucky draws"]
    with lab.database.read() as connection:
        group = originals.group_state(connection, 1)
        ((result, curve),) = originals.results_with_curves(connection, [1])
    child = content.child(group, "key", "parent", result, curve)
    assert ("f_error", run["f_error"], 0) in child.metrics
    assert child.tags[content.CURVES].startswith("lucky draws")


def test_a_seeded_run_is_verified_and_learnt_from(lab, tmp_path):
    ran(lab, tmp_path, NOISY)
    assert "f_error" in said(lab, "verify", 1, "--plugin", tmp_path / "s.toml")
    later = ran(lab, tmp_path, NOISY.replace("<= 0", "<= -0.1"), learn_from="s", budget=20)
    assert (later["past_evaluations"], later["evaluations"], later["is_from_past"]) == (
        60,
        20,
        False,
    )


def test_a_run_under_scatter_gives_each_chance_of_breaking(lab, tmp_path):
    run = ran(lab, tmp_path, SCATTERED)
    (row,) = run["point"]["constraints"]
    assert run["feasible"] and run["f_error"] is None and 0.0008 < row["probability_broken"] < 0.001
    assert "weighted samples of the made part" in said(lab, "show", 1)
    edited = ran(lab, tmp_path, SCATTERED.replace('"1%"', '"20%"').replace("0.999", "0.9999"))
    shown = said(lab, "show", edited["run_id"])
    assert not edited["feasible"] and "not reliably" in shown
    assert "scatter 20%" in shown and "`reliability = 0.9999`" in shown


def test_a_campaign_gives_its_mean_and_its_error(lab, tmp_path):
    (file := tmp_path / "s.toml").write_text(
        NOISY.replace('function = "bowl.py:simulate"', "noisy = true")
    )
    for cost in (1, 2):
        lab.tell(file, [{"a": 0, "b": 0, "cost": cost, "load": -1}])
    told = said(lab, "tell", file, "a=0", "b=0", "cost=3", "load=-1", "--finish")
    assert "Best so far: 2 ± 0.58, by the mean of trials 1 to 3" in told
    assert lab.results("s")["f_error"].tolist() == pytest.approx([3**-0.5])


@pytest.mark.slow
@pytest.mark.parametrize("is_declared", [True, False])
def test_the_workshop_runs_and_a_user_who_forgets_noisy_is_told(
    feasilab, lab, tmp_path, is_declared
):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    file = tmp_path / "workshop.toml"
    file.write_text(file.read_text().replace("noisy = true\n", "noisy = true\n" * is_declared))
    done = feasilab("run", file, "--trust", "--no-mlflow", "--budget", 120)
    assert ("goes on as noisy" in " ".join(done.stderr.split())) != is_declared
    assert lab.show(1)["f_error"] > 0 and lab.show(1)["point"]["draws"] == 30
