"""The report of a study of the user's own problem."""

import html
import re
import shlex
import shutil
import subprocess

import pytest

from feasilab.service.plugins.loading import unload_plugins
from support import browser, stored
from support.in_process import said
from support.programs import need
from support.releases import ROOT

STUDY = """
seeds = "1..2"
budget = 400
[problem.plate]
description = "The <b>lightest</b> plate."
variables = { t = { range = [2, 10], unit = "<i>mm" }, w = [10, 50] }
let = { mass = "0.001 * t * w", stress = "120000 / (w * t^2)" }
units = { mass = "kg", stress = "$x$" }
minimize = "mass"
subject_to = { strength = "stress <= 30" }
"""


@pytest.fixture
def page(lab, tmp_path, monkeypatch):
    """Runs a study file, and gives its report."""
    monkeypatch.chdir(tmp_path)

    def page(study=STUDY, **options):
        (tmp_path / "my plate.toml").write_text(study)
        lab.enqueue("s", file="my plate.toml", trust=True, **options)
        stored.compute(lab)
        return lab.report("s", "r.html").read_text()

    yield page
    unload_plugins()


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<body>")[2])).split())


def headings(page):
    return re.findall(r"<h2[^>]*>(.*?)</h2>", page)


def test_it_leads_with_the_design_and_leaves_out_what_compares_methods(page):
    found = page()
    assert headings(found) == [
        *("The problem", "The design", "What holds it back", "The search", "To repeat it"),
        *("Settings", "Provenance", "References"),
    ]
    text = text_of(found)
    assert "The <b>lightest</b> plate." in text and "<b>" not in found and "<i>mm" not in found
    assert "The best design of plate brings mass to 0.4 kg, and meets its constraint." in text
    assert "stress = 120000 / (w * t^2)" in text and "t 10 <i>mm 2 10 upper" in text
    assert "strength stress <= 30 30 30 $x$" in text and "CEC" not in text
    assert found.count("<img") == 2


def test_with_two_methods_the_comparison_follows_the_design(page):
    found = headings(page(methods="auto,de+feasibility"))
    assert found[0] == "The problem" and found[4:6] == ["Tables", "Plots"]


def test_its_command_makes_the_same_run(page, lab):
    found = page(methods="de+feasibility[population=12]", stall=300, seeds=7)
    command = shlex.split(html.unescape(re.search("<pre>(feasilab run .*?)</pre>", found)[1]))
    assert "It already holds the other 1" in said(lab, "enqueue", *command[2:], "-s", "s")


def test_units_that_are_added_later_are_shown_and_cost_no_run(page, lab):
    assert "kg" not in text_of(page(re.sub(r'units = .*|, unit = "<i>mm"', "", STUDY)))
    assert "0.4 kg" in text_of(page()) and len(lab.results("s")) == 2


def test_with_nothing_feasible_it_gives_the_conflict(page):
    found = page(STUDY.replace("<= 30", "<= 12"))
    assert "Why nothing was feasible" in headings(found)
    assert "(stress <= 12) must give 12 $x$ (100%), to 24 $x$" in text_of(found)


def test_a_noisy_runs_history_is_called_lucky_draws(page, lab, tmp_path):
    model = "import random\ndef f(x, seed): return {'y': x + random.Random(seed).gauss(0, 0.1)}"
    (tmp_path / "m.py").write_text(model)
    found = page(
        'seeds = 1\nbudget = 60\n[problem.p]\nfunction = "m.py:f"\noutputs = ["y"]\n'
        'variables = { x = [1, 2] }\nminimize = "y"\n'
    )
    assert re.search(r"brings y to [\d.]+ ± ", text_of(found))
    (legend,) = lab.plot("s", "evaluations").legends
    assert "best of lucky draws so far" in [each.get_text() for each in legend.get_texts()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "program", "dearest"),
    [("amplifier", "ngspice", "phase margin"), ("cantilever", "ccx", "stiffness")],
)
def test_an_examples_report_opens_in_a_browser_and_prints(lab, tmp_path, name, program, dearest):
    need(program)
    lab.run(file=ROOT / "examples" / name / f"{name}.toml", trust=True, seeds=1, mlflow=False)
    with browser.page() as page:
        page.goto(lab.report(name, tmp_path / "r.html").as_uri())
        assert f"is {dearest} (" in page.inner_text("#finding")
        assert min(page.evaluate("[...document.images].map(image => image.naturalWidth)")) > 0
        page.set_viewport_size({"width": 673, "height": 1000})  # A4, less the margins
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.pdf(path=tmp_path / "r.pdf", format="A4")
    if shutil.which("pdftotext"):
        printed = subprocess.check_output(["pdftotext", tmp_path / "r.pdf", "-"], text=True)
        assert f"feasilab run {name}.toml --trust" in printed and printed.count("\f") <= 6
    unload_plugins()
