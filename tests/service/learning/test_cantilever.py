"""An engineer's three changes to examples/cantilever, counted by the calls of the real CalculiX."""

import os
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[3] / "examples" / "cantilever"
VARIABLES = ["metal", "width", "root", "middle", "end"]


def test_a_budget_a_limit_and_a_spreadsheet_each_cost_only_new_points(feasilab, lab, tmp_path):
    if not (ccx := shutil.which("ccx")) and not os.environ.get("FEASILAB_TEST_EVERYTHING"):
        pytest.skip("needs ccx")
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    (counter := tmp_path / "bin" / "ccx").parent.mkdir()
    counter.write_text(f'#!/bin/sh\ncat variables.json >> "{tmp_path}/calls"\nexec {ccx} "$@"\n')
    counter.chmod(0o755)
    feasilab.environment["PATH"] = f"{counter.parent}:{os.environ['PATH']}"
    (log := tmp_path / "calls").touch()

    def run(*flags):
        """The run, and the points of its calls."""
        log.write_text("")
        feasilab("run", "cantilever.toml", "--trust", "--no-mlflow", "--seeds", 1, *flags)
        shown = lab.show(int(lab.sql("SELECT max(id) AS id FROM runs")["id"][0]))
        calls = pd.read_json(log, lines=True, precise_float=True).reindex(columns=VARIABLES)
        return shown, list(calls.itertuples(index=False, name=None))

    first, paid = run("--budget", 60)
    assert len(paid) == first["evaluations"] == 60

    offer = feasilab("enqueue", "cantilever.toml", "--trust", "--budget", 90, "--dry-run").stderr
    assert "holds 60 evaluations" in offer
    flag = re.search(r"add: (.*)", offer)[1].split()
    more, new = run("--budget", 30, *flag)
    assert 0 < len(new) == more["evaluations"] and not set(new) & set(paid)
    assert more["best_f"] <= first["best_f"]
    paid += new

    study = tmp_path / "cantilever.toml"
    study.write_text(study.read_text().replace("-sag <= 0.004", "-sag <= 0.0034"))
    rows = lab.evaluations("cantilever")
    tighter, new = run("--budget", 20, *flag)
    assert tighter["past_evaluations"] == len(paid)
    assert 0 < len(new) == tighter["evaluations"] and not set(new) & set(paid)
    mass = rows["width"] * (0.2 * rows["root"] + 0.4 * rows["middle"] + 0.4 * rows["end"])
    mass *= rows["metal"].map({"steel": 7850, "aluminium": 2700})
    valid = (-rows["sag"] <= 0.0034) & (rows["frequency"] >= 25)
    assert tighter["feasible"] and tighter["best_f"] <= mass[valid].min()
    assert run("--budget", 20, *flag)[1] == []

    sheet = rows[["frequency", "sag", *VARIABLES]].head(40).rename(columns=str.title)
    sheet.to_csv(tmp_path / "rows.csv", sep=";", decimal=",", index=False)
    learnt, new = run("-s", "sheet", "--budget", 20, "--learn-from", "rows.csv")
    assert learnt["past_evaluations"] == 40
    assert 0 < len(new) == learnt["evaluations"] and not set(new) & set(paid[:40])
