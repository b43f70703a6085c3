import base64
import re

import pytest

from support import browser

HOSTILE = '<b>&_%"x'


@pytest.mark.slow
@pytest.mark.parametrize(("study", "methods"), [("pair", 2), ("dozen", 12), (HOSTILE, 2)])
def test_the_report_opens_offline_and_whole(solved, tmp_path, study, methods):
    with browser.page() as page:
        address = solved.report(study, tmp_path / "report.html").as_uri()
        fetched, errors = [], []
        page.on("request", lambda request: fetched.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.goto(address)
        assert [url for url in fetched if not url.startswith("data:")] == [address]
        assert errors == []
        assert page.title() == page.inner_text("h1") == study
        assert page.locator("b").count() == 0
        headings = page.locator("h2").all_inner_texts()
        assert headings[0].startswith("The problem") == (study == HOSTILE)
        headings = [each for each in headings if ":" not in each and each != "To repeat it"]
        assert headings == ["Tables", "Plots", "Settings", "Provenance", "References"]
        assert page.locator("#tables + div table").locator("tbody tr").count() == methods
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) >= 5 and min(widths) > 0
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert "Runarsson" in page.inner_text("ol") or "Storn" in page.inner_text("ol")


@pytest.mark.parametrize(
    ("shift", "headline"),
    [
        (50, "a[imported] is better than b[imported] on g01."),
        (1, "a[imported] ranks ahead of b[imported] on g01, but the lead could be chance."),
    ],
)
def test_the_finding_claims_what_the_test_shows(given, tmp_path, shift, headline):
    lab = given({("g01", "a"): range(12), ("g01", "b"): range(shift, shift + 12)})
    assert f'"headline">{headline}<' in lab.report("s", tmp_path / "r.html").read_text()


def test_a_backtick_in_a_name_is_no_markup(given, tmp_path):
    lab = given({("g01", "a`s"): range(12), ("g01", "b`"): range(50, 62)})
    page = lab.report("s", tmp_path / "r.html").read_text()
    assert '"headline">a`s[imported] is better than b`[imported] on g01.<' in page
    assert "Against b`[imported], a`s[imported] is better on g01." in page
    assert "feasilab show RUN has more" in page


def test_a_report_with_no_result_says_so(lab, tmp_path):
    lab.enqueue("s", "g06", "deb", 1)
    page = lab.report("s", tmp_path / "r.html").read_text()
    assert "No run has finished yet." in page and "(unfinished)" in page


def test_a_report_shows_every_problem_and_cites_the_profiles_that_it_draws(given, tmp_path):
    names = [f"g{number:02}" for number in range(1, 19)]
    lab = given({(name, method): [1e5, 2e5] for name in names for method in "ab"})
    page = lab.report("s", tmp_path / "r.html").read_text()
    pictures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    boxes = [re.findall(r">(g\d\d)<", each) for each in pictures if "Final errors" in each]
    assert boxes == [names[:12], names[12:]]
    assert "E. D. Dolan" in page and "S. M. Wild" in page
    assert "Dolan" not in lab.report("s", tmp_path / "r.html", methods="a").read_text()
