"""What the LaTeX form of a table says once it is typeset."""

import re
import subprocess
import unicodedata

import pytest

from feasilab.service.analysis.options import Comparison, Selection
from feasilab.service.sheets.compare import rank
from feasilab.service.tables.formats import Format, render
from feasilab.service.tables.labels import label_from, labelled
from feasilab.service.tables.table import Table
from support.latex import compile_latex, typeset_text


def test_the_caption_of_a_ranking_has_chi_squared(given, tmp_path):
    runs = {(p, m): [100 + k] for p in ("g01", "g06", "g07") for k, m in enumerate("abc")}
    (table,) = rank(given(runs).database, Selection.of("s"), Comparison(), False).shown
    source = render(table, Format.latex)
    assert "^{2}" in source
    # Three problems in full agreement on three methods give N(k - 1).
    assert "test:χ2=6.00," in typeset_text(source, tmp_path)


def test_names_with_the_signs_of_engineering_are_set_as_they_read(tmp_path):
    names = ["m³", "s⁻¹", "CO₂", "xᵢ", "Aᵀ", "ΣΓΦ", "Α", "(μ+λ)", "√2", "∞", "a→b", "ﬁt", "½"]
    names += ["Erdős", "Çağ", "Z\u0307ak", "a\xa0b", "“best”", "Deb’s", "a---b", "a''b", "§3", "a†"]
    table = Table(["name"], [[f"({name})"] for name in names], title="20 °C, N·m, x² ≠ 1")
    page = typeset_text(render(table, Format.latex), tmp_path)

    def letters(text):
        """A PDF has an accent apart from its letter, and a raised 2 as a plain one."""
        text = text.translate(str.maketrans("⁄Α’", "/A'", " \xa0˝˘¸˙"))
        return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).replace("⁄", "/")

    assert "U+" not in page
    assert [name for name in names if f"({letters(name)})" not in letters(page)] == []


def test_a_character_with_no_glyph_is_given_by_its_code_point(tmp_path):
    assert "[U+4E2D]" in typeset_text(render(Table(["n"], [["中"]]), Format.latex), tmp_path)


def numbers(rows, columns):
    cells = [[f"r{i}", *(1_000_000 + 100 * i + j for j in range(columns))] for i in range(rows)]
    return Table(["row", *(f"c{j}" for j in range(columns))], cells, "Numbers", ["A note. " * 40])


def boxes(folder):
    """The left and right edge of each number on the pages, in points."""
    page = subprocess.check_output(["pdftotext", "-bbox", folder / "t.pdf", "-"], text=True)
    found = re.findall(r'xMin="(\S+)".*xMax="(\S+)".*>(1\d{6})<', page)
    return {int(number): (float(left), float(right)) for left, right, number in found}


@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
@pytest.mark.parametrize(
    ("options", "columns", "is_shrunk"),
    [("10pt", 7, False), ("10pt", 9, True), ("twocolumn", 9, False), ("twocolumn", 12, True)],
)
def test_a_table_shrinks_only_to_fill_the_line(tmp_path, packages, options, columns, is_shrunk):
    log = compile_latex(render(numbers(2, columns), Format.latex), tmp_path, options, packages)
    assert "Overfull" not in log
    found = boxes(tmp_path)
    (left, right), (_, end) = found[1_000_000], found[1_000_000 + columns - 1]
    # Seven digits of 5 pt. The class gives a line 345 pt, or 469 pt across two columns.
    scale, line = (right - left) / 35, 345 if options == "10pt" else 469
    assert (scale < 0.98) == is_shrunk
    assert not is_shrunk or end - left + 27 * scale == pytest.approx(line, rel=0.02)


@pytest.mark.parametrize("options", ["10pt", "12pt", "twocolumn"])
def test_a_large_table_loses_no_number_and_runs_off_no_page(tmp_path, options):
    source = render(numbers(130, 30), Format.latex)
    log = compile_latex(source, tmp_path, options)
    assert "Overfull" not in log and "too large" not in log
    found = boxes(tmp_path)
    assert len(found) == 130 * 30 and min(right - left for left, right in found.values()) > 17
    labels = re.findall(r"\\label\{(.*?)\}", source)
    assert len(set(labels)) == len(labels) == source.count(r"\caption") > 4


def test_a_table_with_no_title_floats_unless_the_user_has_put_it_in_a_float(tmp_path):
    source = render(Table(["seed"], [[7]]), Format.latex)
    page = typeset_text(rf"\begin{{table}}\caption{{Mine}}{source}\end{{table}}{source}", tmp_path)
    assert "Table1:Mineseed7" in page and "Table2:seed.seed7" in page


def test_labels_are_safe_and_apart_whatever_the_names():
    labels = [label_from(name, "summary") for name in ("demo", "a&b", "a%b", "中", "文", "}")]
    assert labels[0] == "tab:demo-summary" and len(set(labels)) == len(labels)
    assert all(re.fullmatch(r"[A-Za-z0-9:-]+", label) for label in labels)
    twins = labelled([numbers(1, 1)] * 2)
    assert [each.label for each in twins] == ["tab:Numbers", "tab:Numbers-2"]
