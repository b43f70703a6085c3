import numpy as np
import pandas as pd
import pytest

from feasilab.problems import InputError, Problem, from_definition
from feasilab.problems.past.rows import read_past


@pytest.fixture(scope="module")
def spring():
    variables = {"d": {"range": [0, 1], "step": 0.1}, "D": [1, 9], "wire": {"choices": ["A", "07"]}}
    return from_definition(
        "spring", {"variables": variables, "minimize": "d * D", "subject_to": {"fit": "d <= D"}}
    )


def row(**changes):
    return {"d": 0.2, "D": 3, "wire": "A", "f": 0.6, "fit": -2.8} | changes


@pytest.mark.parametrize("kind", [list, pd.DataFrame])
def test_rows_become_points_and_values_in_the_problems_order(spring, kind):
    rows = [row(other="x"), row(d=0.1 + 0.2, D=12, wire=7, f=None), row(d=0.25, wire="a")]
    past = read_past(spring, kind([dict(reversed(each.items())) for each in rows]))
    assert past.x.tolist() == [[0.2, 3, 0], [0.3, 12, 1], [0.25, 3, 0]]
    assert past.values[0].tolist() == [0.6, -2.8]
    assert past.failed.tolist() == [False, True, False]
    assert past.inequalities == 1


def test_headings_may_differ_in_case_and_carry_units_while_d_and_capital_d_stay_apart(spring):
    rows = [{"D (mm)": 3, "d [mm]": 0.2, " WIRE": "A", "F": 0.6, "g1": -2.8}]
    assert read_past(spring, rows).x.tolist() == [[0.2, 3, 0]]
    with pytest.raises(InputError, match='no column for "d"'):
        read_past(spring, [{"D": 3, "wire": "A", "f": 0.6, "fit": -2.8}])
    with pytest.raises(InputError, match=r'both "Wire" and "WIRE" could be wire'):
        read_past(spring, [{"d": 0.2, "D": 3, "Wire": "A", "WIRE": "A", "f": 0.6, "fit": -2.8}])


def test_a_row_with_an_unlisted_text_is_left_out_and_that_is_said(spring):
    warnings = []
    assert len(read_past(spring, [row(), row(wire="brass")], warnings)) == 1
    assert 'prior[1]: wire is "brass"' in warnings[0]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (row(f="much"), r"prior\[1\]: f is 'much', which is not a number"),
        (row(D=None), r"prior\[1\]: D is blank"),
        (row(D=np.inf), r'prior\[1\]: D is "inf"'),
        ([1, 2], "a DataFrame or a list of dicts"),
    ],
)
def test_a_bad_cell_is_named(spring, bad, message):
    with pytest.raises(InputError, match=message):
        read_past(spring, [row(), bad])


def test_the_table_tells_the_constraints_of_functions_that_were_never_called():
    problem = Problem("p", {"f": (0, 1)}, evaluate=lambda x: pytest.fail("called"))
    past = read_past(problem, [{"h1": 4, "g2": 3, "g1": 2, "f": 1, "f (variable)": 0.5}])
    assert (past.x.tolist(), past.values.tolist()) == ([[0.5]], [[1, 2, 3, 4]])
    assert past.inequalities == 2


def test_of_an_export_only_the_rows_of_this_problem_are_taken(spring):
    rows = [row(problem="spring", run_id=1), row(problem="beam", run_id=2, D=None)]
    assert len(read_past(spring, rows, [])) == 1


def test_no_rows_are_no_evaluations(spring):
    assert read_past(spring, []).x.shape == (0, 3)
