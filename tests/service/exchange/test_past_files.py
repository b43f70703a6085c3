from datetime import date

import numpy as np
import pytest
from openpyxl import Workbook

from feasilab.problems import InputError, from_definition
from feasilab.service.exchange import workbooks
from feasilab.service.exchange.past_files import read_past_file

X, VALUES = [[1.5, 0], [1200, 1], [2.125, 1]], [[0.25], [np.nan], [-3e-5]]


@pytest.fixture(scope="module")
def problem():
    variables = {"depth": [0, 5], "größe": {"choices": ["min", "max"]}}
    return from_definition("p", {"variables": variables, "minimize": "depth"})


def read(problem, tmp_path, text, encoding="utf-8", warnings=None):
    (tmp_path / "old.csv").write_bytes(text.encode(encoding))
    return read_past_file(problem, tmp_path / "old.csv", warnings)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("depth,größe,f\n1.5,min,0.25\n1200,max,\n2.125,max,-3e-5\n", "utf-8-sig"),
        ("F;Größe;Depth (mm)\r\n0,25;min;1,5\r\n;max;1200\r\n-3E-05;MAX;2,125\r\n", "cp1252"),
        (
            "Tests of May\n\ngröße\tdepth\tby\tf\n\tmm\t\tkg\nmin\t1.5\tA\t0.25\n\t\t\t\n"
            "max\t1 200\tB\tfailed\nmax\t2.125\tC\t−0.00003\nMean\t401\t\t0.1\nAsk Ann\n",
            "utf-16",
        ),
        ("depth;größe;f\n1.5;min;0,25\n1200;max;n/a\n2.1250;max;-0,00003\n", "utf-8"),
    ],
)
def test_a_file_is_read_as_people_save_it(problem, tmp_path, text, encoding):
    past = read(problem, tmp_path, text, encoding)
    np.testing.assert_array_equal(past.x, X)
    np.testing.assert_array_equal(past.values, VALUES)


def test_a_workbook_is_read_as_a_csv_file_is(problem, tmp_path):
    book = Workbook()
    book.active.append(["Notes on depth"])
    sheet = book.create_sheet("May")
    rows = [["Title"], [], ["f", "depth", "größe"], [0.25, 1.5, "min"], [None, 1200, "max"]]
    for row in [*rows, [-3e-5, 2.125, "max"]]:
        sheet.append(row)
    book.save(tmp_path / "old.xlsx")
    past = read_past_file(problem, tmp_path / "old.xlsx")
    np.testing.assert_array_equal(past.x, X)
    np.testing.assert_array_equal(past.values, VALUES)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1;min;2\n2;min;3 kg", r'old.csv, line 3: f is "3 kg", which is not a number'),
        ("1 mm;min;2 kg\n2;min;3", r'line 2: depth is "1 mm"'),
        ("1.234;min;2", r'line 2: depth is "1.234", which could be 1.234 or 1234'),
        ("1.5;min;2,5\n1,234;min;2", r'line 3: depth is "1,234", which could be'),
        (";min;2", "line 2: depth is blank"),
        ("1;min;2\n2;min;4\n4;min;1\n7;min;7", "line 5: the row is the sum of those above"),
    ],
)
def test_a_cell_in_doubt_is_an_error_that_names_it(problem, tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(problem, tmp_path, f"depth;größe;f\n{rows}\n")


@pytest.mark.parametrize("odd", [None, "#DIV/0!", "=1+1", date(2024, 3, 4), True])
def test_the_reader_of_long_workbooks_lets_nothing_pass_for_a_blank(
    problem, tmp_path, monkeypatch, odd
):
    monkeypatch.setattr(workbooks, "LONG_BYTES", 0)
    book = Workbook()
    rows = [[], [None, "f", "depth", "größe"], [None, 0.25, 1.5, "min"], [None, odd, 1200, "max"]]
    for row in [*rows, [], [None, -3e-5, 2.125, "max"]]:
        book.active.append(row)
    book.save(tmp_path / "old.xlsx")
    if odd is not None:
        with pytest.raises(InputError, match=r"row 4: f is .* not a number"):
            read_past_file(problem, tmp_path / "old.xlsx")
        return
    monkeypatch.delattr(workbooks, "_closely")
    past = read_past_file(problem, tmp_path / "old.xlsx")
    np.testing.assert_array_equal(np.hstack([past.x, past.values]), np.hstack([X, VALUES]))
