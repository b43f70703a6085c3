"""What the LaTeX form of a table says once it is typeset."""

import re
import unicodedata

from feasilab.service.analysis.options import Comparison, Selection
from feasilab.service.sheets.compare import rank
from feasilab.service.tables.formats import Format, render
from feasilab.service.tables.table import Table
from support.latex import typeset_text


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
