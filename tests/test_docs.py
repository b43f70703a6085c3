"""The manual's links lead somewhere, and its examples work."""

import re
import runpy
import subprocess
import sys

import pytest

from support import tutorials
from support.programs import need
from support.tutorials import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def links(page):
    for address in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        file, _, anchor = address.partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not broken, "\n".join(broken)


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= {file for file, _ in links(PAGES[0])}


def test_the_api_page_has_the_present_docstrings():
    written = runpy.run_path(str(ROOT / "docs" / "write_api.py"))["page"]()
    assert (ROOT / "docs" / "api.md").read_text() == written, "run `make docs`"


@pytest.mark.parametrize(
    ("page", "printed"), [("python-problems.md", "'f': -1.41421"), ("campaigns.md", "feasible")]
)
def test_python_examples_run(page, printed, tmp_path):
    script = "".join(tutorials.blocks(page, "python"))
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and printed in done.stdout, done.stdout + done.stderr


@pytest.mark.slow
def test_the_engineers_tutorial_ends_with_a_faster_amplifier(tmp_path):
    need("ngspice")
    printed = tutorials.follow("tutorial-engineer.md", tmp_path)
    assert "The dearest limit is" in printed
    assert "learnt 200 past evaluations" in " ".join(printed.split())
    page = (tmp_path / "my-amplifier" / "design.html").read_text()
    assert "The best design of amplifier" in page and "12e6" in page
