"""examples/paper, and the tutorial that goes through it."""

import re
import statistics
import subprocess

import pytest

from feasilab.service import Lab
from support.programs import need
from support.tutorials import ROOT, blocks, in_shell

PAGE = "tutorial-researcher.md"


def commands(text):
    return [line for line in text.splitlines() if line and not line.startswith(("#", "set -e"))]


def test_the_tutorial_shows_the_script_and_the_plugin_as_they_are():
    _, *script, _, _ = blocks(PAGE)
    assert commands("".join(script)) == commands((ROOT / "examples/paper/results.sh").read_text())
    assert blocks(PAGE, "python")[0] in (ROOT / "examples/growing_penalty.py").read_text()


@pytest.mark.slow
def test_one_script_makes_a_paper_that_a_reviewer_can_verify(tmp_path):
    need("pdflatex")
    need("pdftotext")
    begin, *_, typeset, review = blocks(PAGE)
    lose_plugin = "rm ../growing_penalty.py\n"
    said = in_shell(f"{begin}sh results.sh\n{typeset}{lose_plugin}{review}", tmp_path)
    assert "Verified 8 runs: each gives the same result" in said

    folder = tmp_path / "examples/paper"
    log = (folder / "paper.log").read_text(errors="replace")
    assert not re.findall("Overfull|undefined|multiply defined|too large|Missing character", log)
    text = subprocess.check_output(["pdftotext", "-layout", folder / "paper.pdf", "-"], text=True)
    for words in ("Table 3: Mean ranks", "GP, tuned", "Solved: feasible", "mean rank over 3"):
        assert words in text
    assert "??" not in text and "U+" not in text

    with Lab(folder / "review/.feasilab") as reviewers:
        runs = reviewers.results("paper", problems="g09", methods="de+feasibility")
    (row,) = (line for line in text.splitlines() if "g09" in line and "±" in line)
    means = [float(each) for each in re.findall(r"(\S+) ?±", row)]
    assert means[2] == pytest.approx(statistics.mean(runs["error"]), rel=0.005)
