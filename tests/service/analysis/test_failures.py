"""Failed evaluations are part of a result, and a run with no feasible point says what to try."""

import html
import json
import re

import pytest

from feasilab.service.analysis.data import load
from feasilab.service.analysis.journals import best_journals, constraint_rows
from feasilab.service.analysis.options import Selection
from feasilab.service.plugins.loading import unload_plugins
from support import stored
from support.in_process import said

SCRIPT = """
echo "$1" >> {calls}
case $1 in
    0.[0-2]*) exit 3 ;;
    0.[34]*) echo "y = nan" ;;
    *) echo "y = $1" ;;
esac
"""
STUDY = """
seeds = 1
budget = 30
keep_evaluations = true
methods = ["de+feasibility[population=10]"]

[problem.p]
command = ["sh", "sim.sh", "{{x}}"]
variables = { x = [0.1, 0.9] }
outputs = ["y"]
minimize = "y"
subject_to = [{ rule = "x >= 0.4", screen = false }, "y <= 0.2"]
"""


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """Writes the study and its program. Gives a function that lists the x of each call so far."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sim.sh").write_text(SCRIPT.format(calls=(file := tmp_path / "calls")))
    (tmp_path / "p.toml").write_text(STUDY)
    yield lambda: [float(line) for line in file.read_text().split()]
    unload_plugins()


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.read_text())).split())


def test_run_status_show_and_sql_count_failures_by_reason_and_say_what_to_try(any_lab, calls):
    any_lab.enqueue(file="p.toml", trust=True)
    stored.compute(any_lab)
    crashed, not_finite = sum(x < 0.3 for x in calls()), sum(0.3 <= x < 0.5 for x in calls())
    failed = crashed + not_finite
    assert crashed and not_finite and crashed != not_finite
    footer = said(any_lab, "run", "p.toml", "--trust", "--no-mlflow")
    shown = said(any_lab, "show", 1)
    for told in (footer, shown, said(any_lab, "status")):
        assert f"{failed} of 30 evaluations failed" in told
        assert re.search(rf"\b{crashed} × [^×]*code 3", told)
        assert re.search(rf'\b{not_finite} × output "y"', told)
    for told in (footer, shown):
        assert "breaks `y <= 0.2` by 0.3" in told and "--start-from 1" in told
    assert any_lab.sql("SELECT failed_evaluations AS n FROM run_results")["n"].tolist() == [failed]
    assert any_lab.results("p")["failed_evaluations"].tolist() == [failed]
    assert sum(any_lab.show(1)["failures"].values()) == failed
    assert any_lab.enqueue(file="p.toml", trust=True, start_from=1, budget=60)["new"][0] == 1


def test_the_report_gives_failures_and_what_is_broken_even_where_a_call_failed(lab, calls):
    lab.enqueue(file="p.toml", trust=True)
    stored.compute(lab)
    page, points = text_of(lab.report("p", "r.html")), calls()
    assert f"{sum(x < 0.5 for x in points)} of 30 evaluations failed" in page
    assert re.search(rf"\b{sum(x < 0.3 for x in points)} the program exited with code 3", page)
    assert "--start-from 1" in page
    # Every point that breaks the first limit fails, so none of those that gave values does.
    share = sum(x < 0.4 for x in points) / 30
    assert share > 0 and re.search(rf"x >= 0\.4 \S+ yes no {share:.0%}", page)
    assert re.search(r"y <= 0\.2 \S+ no broken 100%", page)

    with lab.database.write() as connection:  # as in a run that an older release queued
        connection.exec_driver_sql("UPDATE run_groups SET outline = NULL")
    (journal,) = best_journals(load(lab.database, Selection.of("p")))
    assert [row["broken"] for row in constraint_rows(journal)] == pytest.approx([share, 1])


def test_a_run_that_gives_up_within_its_first_batch_still_counts_its_failures(lab, calls, tmp_path):
    (tmp_path / "p.toml").write_text(STUDY.replace("0.9]", "0.2]").replace("true", "false"))
    lab.enqueue(file="p.toml", trust=True, methods="de+feasibility[population=30]")
    stored.compute(lab)
    run = lab.show(1)
    assert (run["status"], run["failed_evaluations"]) == ("failed", len(calls()))
    assert f"{len(calls())} of {len(calls())} evaluations failed" in said(lab, "status")


def test_values_that_are_not_finite_count_and_a_sound_run_has_none(lab, calls, tmp_path):
    (tmp_path / "f.toml").write_text(
        '[problem.root]\nvariables = { x = [-1, 1] }\nminimize = "sqrt(x)"\n'
        '[problem.sound]\nvariables = { x = [-1, 1] }\nminimize = "x"\n'
    )
    lab.enqueue("f", None, "de+feasibility", 1, file="f.toml", budget=40, keep_evaluations=True)
    stored.compute(lab)
    points = lab.sql("SELECT x FROM run_evaluations WHERE run_id = 1")["x"]
    negative = sum(json.loads(each)[0] < 0 for each in points)
    assert negative and lab.results("f")["failed_evaluations"].tolist() == [negative, 0]
    assert re.search(rf"On root, {negative} of 40 .* NaN or infinite", said(lab, "status"))
    assert "fail" not in said(lab, "show", 2).replace("NaN", "")
