import re

import pytest
from pytest import approx

from feasilab.service.analysis.options import Comparison, Selection
from feasilab.service.sheets.compare import compare
from feasilab.service.tables.formats import Format, render
from support.commands import Command
from support.latex import typeset_text

HOSTILE = '<b>&_%"x'
G01, G12 = -15, -1


def shown(lab, study="s", **options):
    asked = Comparison(table="paper", **options)
    (table,) = compare(lab.database, Selection.of(study), asked).shown
    return table


def cells(table):
    """By row and method, with stars around the best."""
    return {
        (row[0], name.removesuffix("[imported]")): f"*{cell}*" if cell.bold else str(cell)
        for row in table.rows
        for name, cell in zip(table.columns[table.keys :], row[table.keys :], strict=True)
    }


@pytest.fixture
def three(given):
    steps = [1, 2, 3, 4, 5, 6]
    return given(
        {
            ("g01", "low"): [G01 + each / 100 for each in steps],
            ("g01", "base"): [G01 + each for each in steps],
            ("g01", "rare"): [G01, *[(-99, 1)] * 5],
            ("g12", "low"): [(0, 2)] * 6,
            ("g12", "base"): [G12 + 1e-9] * 6,
        }
    )


def test_cells_signs_and_totals_are_those_of_a_hand_calculation(three):
    # 1 to 6 have a mean of 3.5 and a deviation of √3.5.
    assert cells(shown(three, baseline="base")) == {
        ("g01", "base"): "3.50e+0 ± 1.9e+0",
        ("g01", "low"): "*3.50e-2 ± 1.9e-2 +*",
        ("g01", "rare"): "0 (1/6) =",
        ("g12", "base"): "*0 ± 0*",
        ("g12", "low"): "infeasible −",
        ("g12", "rare"): "no runs",
        ("+/=/−", "base"): "baseline",
        ("+/=/−", "low"): "1/0/1",
        ("+/=/−", "rare"): "0/1/0",
    }


def test_programs_get_a_row_for_each_cell(three):
    rows = three.compare("s", table="paper", baseline="base", problems="g01")
    assert rows["mean"].tolist() == approx([0.035, 3.5, 0])
    assert rows[["feasible_runs", "is_best"]].values.tolist() == [[6, True], [6, False], [1, False]]
    assert rows["outcome"].fillna("").tolist() == ["win", "", "tie"]


def test_a_maximised_objective_is_itself_and_the_highest_is_best(solved):
    rows = solved.compare(HOSTILE, table="paper", problems="hill").set_index("method")
    summary = solved.compare(HOSTILE, problems="hill").set_index("method")
    assert rows["mean"].tolist() == approx(summary["mean"].tolist())
    assert rows.index[rows["is_best"]].tolist() == [summary["mean"].idxmax()]
    measures = {row[0]: row[1] for row in shown(solved, HOSTILE).rows}
    assert (measures["hill"], measures["never"]) == ("f ↑", "f ↓")


def test_several_objectives_go_by_hypervolume(traded):
    rows, summary = traded.compare("mw", table="paper"), traded.compare("mw")
    assert rows["mean"].tolist() == approx(summary["hypervolume_mean"].tolist())
    assert rows["is_best"].tolist() == (rows["mean"] == rows["mean"].max()).tolist()
    assert shown(traded, "mw").rows[0][1] == "HV ↑"


def test_one_method_has_no_best_and_no_totals(given):
    assert cells(shown(given({("g01", "a"): [G01 + 2]}))) == {("g01", "a"): "2.00e+0"}


def test_markdown_and_latex_say_the_same(three, tmp_path):
    table = shown(three, baseline="base")
    assert "| **3.50e-2 ± 1.9e-2** + |" in render(table, Format.markdown)
    page = typeset_text(render(table, Format.latex), tmp_path)
    assert "3.50e-2±1.9e-2+" in page and "infeasible−" in page and "1/0/1" in page


def test_the_user_chooses_the_label_and_the_caption(solved, tmp_path):
    feasilab = Command(tmp_path, FEASILAB_HOME=str(solved.home))
    latex = ("compare", "pair", "--baseline", "runarsson-sr", "--format", "latex")
    source = feasilab(*latex, "--label", "tab:mine", "--caption", "50% & more").stdout
    assert re.findall(r"\\label\{(.*?)\}", source) == ["tab:mine", "tab:mine-2"]
    assert r"\caption{50\% \& more.}" in source
    assert "--label takes" in feasilab(*latex, "--label", r"a}\b", code=2).stderr
