import html

import pytest
from matplotlib.text import Text

from feasilab.problems import InputError
from support.commands import Command
from support.latex import typeset_text

ODD = "_a $x_1$ <b>"


def methods(lab, study="pair", **options):
    return lab.compare(study, **options)["method"].unique().tolist()


def test_either_name_may_hold_an_equals_sign(solved):
    rename = ["runarsson-sr[pf=0.4]=SR, pf=0.4", "g06=Six"]
    rows = solved.compare("swept", rename=rename)
    assert rows["method"].tolist()[1:] == ["SR, pf=0.4"] and set(rows["problem"]) == {"Six"}
    assert rows["median"].equals(solved.compare("swept")["median"])


def test_a_name_of_several_settings_keeps_them_apart(solved):
    rename = {"runarsson-sr": "SR"}
    assert [name[:7] for name in methods(solved, "swept", rename=rename)] == ["SR[pf=0"] * 2
    key = solved.plot("swept", "sweep", rename=rename).legends[0].get_texts()
    assert key[0].get_text() == "SR"


@pytest.mark.parametrize("name", ["SR", "runarsson-sr", "runa*", "S*"])
def test_filters_and_the_baseline_take_either_name(solved, name):
    rename = {"runarsson-sr": "SR", "g06": "Six"}
    assert methods(solved, methods=name, problems=["Six", "g06"], rename=rename) == ["SR"]
    assert set(solved.rank("pair", baseline=name, rename=rename)["baseline"]) == {"SR"}


def test_two_names_can_swap(solved):
    swap = {"de+feasibility": "runarsson-sr", "runarsson-sr": "de+feasibility"}
    swapped = solved.compare("pair", methods="runarsson-sr", rename=swap)
    assert swapped["mean"].equals(solved.compare("pair", methods="de+feasibility")["mean"])


@pytest.mark.parametrize(
    ("rename", "cause"),
    [
        ("runarson-sr=SR", 'unknown method or problem "runarson-sr". Did you mean "runarsson-sr"'),
        ("runarsson-sr[pf=0.3]", "has no new name"),
        ("runarsson-sr=", "one line of text"),
        ("runarsson-sr=a\nb", "one line of text"),
        ("runarsson-sr=de+feasibility", 'would both be "de\\+feasibility"'),
        (["g06=G", "g08=G"], 'g06 and g08 would both be "G"'),
        (["g06=A", "g06=B"], 'g06 is both "A" and "B"'),
        ("*s*=All", "could be de\\+feasibility or runarsson-sr"),
        ({"g06": 6}, "rename takes"),
    ],
)
def test_a_doubtful_rename_is_refused(solved, rename, cause):
    with pytest.raises(InputError, match=cause):
        solved.compare("pair", rename=rename)


def test_a_method_with_two_budgets_keeps_both(given):
    given({("g01", "a"): [0]}, budget=10)
    lab = given({("g01", "a"): [-1]}, budget=20)
    assert lab.rank("s", rename={"a": "A"})["method"].tolist() == ["A (20)", "A (10)"]
    assert methods(lab, "s", rename={"a": "A"}) == ["A"]


def test_a_method_keeps_its_colour_and_its_name_stays_text_in_a_plot(solved, tmp_path):
    before = solved.plot("pair", "ecdf")
    after = solved.plot("pair", "ecdf", tmp_path / "p.svg", rename={"de+feasibility": ODD})
    colours = [[line.get_color() for line in each.axes[0].lines] for each in (before, after)]
    assert colours[0] == colours[1]
    assert html.escape(ODD) in (tmp_path / "p.svg").read_text()
    assert not any("de+feasibility" in each.get_text() for each in after.findobj(Text))


def test_the_report_says_what_a_name_stands_for(solved, tmp_path):
    page = solved.report("pair", tmp_path / "r.html", rename={"de+feasibility": ODD}).read_text()
    assert f"<td>{html.escape(ODD)}</td><td>method</td><td>de+feasibility</td>" in page
    assert page.count("de+feasibility") == 1 and "<b>" not in page


def test_a_name_stays_text_in_latex_and_csv(solved, tmp_path):
    feasilab = Command(tmp_path, FEASILAB_HOME=str(solved.home))
    paper = ("compare", "pair", "--table", "paper", "--rename", "runarsson-sr==$x$&%", "--format")
    assert "=$x$&%" in typeset_text(feasilab(*paper, "latex").stdout, tmp_path)
    assert ",'=$x$&%," in feasilab(*paper, "csv").stdout
