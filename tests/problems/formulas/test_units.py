"""Units are labels, and a constraint is read as a quantity beside its limit."""

import numpy as np
import pytest

from feasilab.problems import InputError, Problem, from_definition
from feasilab.problems.formulas.statements import statements, unit_of
from feasilab.service.plugins.command_files import model_problem

PLAIN = {"variables": {"x": [1, 2]}, "minimize": "y", "outputs": ["y", "z"]}
LABELLED = PLAIN | {
    "variables": {"x": {"range": [1, 2], "unit": "mm"}},
    "outputs": {"y": {"unit": "kg"}, "z": {}},
}


@pytest.mark.parametrize("model", [{}, {"command": ["sim", "{{x}}"]}, {"function": "m.py:f"}])
def test_units_change_neither_the_fingerprint_nor_the_model(model, tmp_path):
    (tmp_path / "m.py").write_text("def f(x): return {'y': x, 'z': x}")
    plain, labelled = (
        model_problem("p", table | model, tmp_path) if model else from_definition("p", table)
        for table in (PLAIN, LABELLED)
    )
    assert labelled.units == {"x": "mm", "y": "kg"}
    assert (labelled.fingerprint, labelled._outline) == (plain.fingerprint, plain._outline)
    assert labelled._identity.digest == plain._identity.digest


def test_an_outputs_unit_may_still_be_false_which_changes_how_it_is_read(tmp_path):
    table = PLAIN | {"command": ["sim", "{{x}}"]}
    flagged = table | {"outputs": {"y": {"unit": False}, "z": {}}, "units": {"y": "kg"}}
    problem = model_problem("p", flagged, tmp_path)
    assert problem.units == {"y": "kg"}
    assert problem.fingerprint != model_problem("p", table, tmp_path).fingerprint


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"variables": {"x": {"range": [1, 2], "unit": 3}}}, "variables.x.unit: a unit is a text"),
        ({"outputs": {"y": {"unit": "k\ng"}}}, "outputs.y.unit: a unit is a text"),
        ({"units": {"yy": "kg"}}, 'units.yy: unknown name "yy"'),
        ({"units": "kg"}, "units: must be a table"),
        ({"units": {"x": "m"}}, 'x has two units, "mm" and "m"'),
    ],
)
def test_a_bad_unit_is_named_with_its_place(more, message):
    with pytest.raises(InputError, match=message):
        from_definition("p", LABELLED | more)


def test_a_python_problem_takes_units_at_no_change_of_its_fingerprint():
    plain, labelled = (Problem("p", {"x": (0, 1)}, sum, units=own) for own in (None, {"x": "m"}))
    assert (labelled.units, labelled.fingerprint) == ({"x": "m"}, plain.fingerprint)
    with pytest.raises(InputError, match=r'problem "p": units\.y: unknown name'):
        Problem("p", {"x": (0, 1)}, sum, units={"y": "m"})


def test_each_link_of_a_rule_is_a_quantity_beside_its_limit_in_the_problems_order():
    rules = ["x == 2 * side_0", "1 ≤ if(x < 3, x, 0) <= 4", "x >= side_0"]
    table = {"variables": {"x": [0, 9], "side_0": [0, 9]}, "minimize": "x", "subject_to": rules}
    found = statements(from_definition("p", table).definition, (), np.array([2.5, 1]))
    assert [(each.quantity, each.sign, each.reached, each.limit) for each in found] == [
        ("if(x < 3, x, 0)", ">=", 2.5, 1),
        ("if(x < 3, x, 0)", "<=", 2.5, 4),
        ("x", ">=", 2.5, 1),
        ("x", "==", 2.5, 2),
    ]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("-a", "m"),
        ("max(a, abs(total)) - 1", "m"),
        ("a + c", None),
        ("a * b", None),
        ("2 * a", None),
    ],
)
def test_only_a_sum_of_names_in_one_unit_has_that_unit(text, unit):
    assert unit_of(text, {"a": "m", "b": "m", "c": "kg"}, {"total": "a + b"}) == unit
