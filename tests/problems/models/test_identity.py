import pytest

from feasilab.problems import InputError, Problem, from_definition, get_problem
from feasilab.problems.commands.table import from_table
from feasilab.problems.models.identity import Identity

METALS = {"choices": ["steel", "tin"]}
TABLE = {
    "command": ["sim", "--key=secret", "{{a}}"],
    "templates": ["in.txt"],
    "files": ["mesh.txt"],
    "outputs": {"sag": {"file": "out.txt"}, "stress": "s:"},
    "variables": {"a": [0, 1], "b": [1, 2], "metal": METALS},
    "let": {"stiff": "pick(metal, 210, 50) * area", "area": "a * b", "mass": "7 * a"},
    "minimize": "mass",
    "subject_to": ["sag <= 1"],
}


@pytest.fixture
def program(tmp_path):
    def program(name="p", template="{{stiff}} {{b}}", mesh="1 2", terms=(), **changes):
        (tmp_path / "in.txt").write_text(template)
        (tmp_path / "mesh.txt").write_text(mesh)
        return from_table(name, TABLE | {"let": TABLE["let"] | dict(terms)} | changes, tmp_path)

    return program


def changes(new, old):
    return new._identity.changes_since(Identity.loads(old._identity.dumps()))


def with_metals(*choices):
    return TABLE["variables"] | {"metal": {"choices": list(choices)}}


@pytest.mark.parametrize(
    "edit",
    [
        {"name": "other"},
        {"variables": {"metal": METALS, "b": {"range": [0, 9], "step": 0.5}, "a": [-1, 1]}},
        {"minimize": "stress", "subject_to": ["sag <= 0.5", "a <= b"], "start": {"a": 0.2}},
        {"outputs": {"stress": {"pattern": "s:"}, "sag": {"file": "out.txt"}}},
        {"timeout": 5, "exit_codes": [0, 1]},
        {"terms": {"mass": "8 * a", "stiff": "pick(metal,210,50) * (a * b)"}},
        {"variables": with_metals("tin", "steel"), "terms": {"stiff": "pick(metal, 50, 210)*area"}},
        {
            "variables": with_metals("lead", "steel"),
            "terms": {"stiff": "if(metal == 'steel', 210, 16) * area"},
        },
    ],
)
def test_what_decides_no_output_leaves_the_model_the_same(program, edit):
    old, new = program(), program(**edit)
    assert changes(new, old) == []
    assert new._identity.digest == old._identity.digest


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({"command": ["sim", "{{a}}"]}, ["the command changed"]),
        ({"template": "{{stiff}}  {{b}}"}, ['the template "in.txt" changed']),
        ({"mesh": "1 3"}, ['the file "mesh.txt" changed']),
        ({"revision": 2}, ["the revision was added"]),
        ({"variables": TABLE["variables"] | {"c": [0, 1]}}, ['the variable "c" was added']),
        ({"outputs": TABLE["outputs"] | {"stress": "t:"}}, ['the output "stress" changed']),
        (
            {"terms": {"stiff": "pick(metal, 210, 51) * area"}},
            ['the term "stiff" where metal is "tin" changed'],
        ),
        (
            {"variables": with_metals("tin", "steel")},
            [f'the term "stiff" where metal is "{each}" changed' for each in ("tin", "steel")],
        ),
        ({"terms": {"stiff": "210 * area"}}, ['the term "stiff" changed']),
    ],
)
def test_another_model_is_told_by_what_differs(program, edit, said):
    old = program()
    assert changes(program(**edit), old) == said


def test_calls_that_a_withdrawn_exit_code_let_pass_are_of_another_model(program):
    assert changes(program(), program(exit_codes=[0, 3])) == ["exit code 3 is no longer accepted"]


def test_a_revision_makes_a_new_version_and_the_command_is_not_in_the_identity(program):
    assert (
        len({program(**each).fingerprint for each in ({}, {"revision": 1}, {"revision": 2})}) == 3
    )
    assert "secret" not in program()._identity.dumps()
    with pytest.raises(InputError, match="revision: give a number or a text"):
        program(revision=[1])


def test_formulas_are_their_own_model():
    def problem(**edit):
        table = {"variables": {"x": [0, 1], "y": [0, 2]}, "minimize": "x - y"}
        return from_definition("p", table | {"subject_to": ["x + y <= 1"]} | edit)

    assert changes(problem(variables={"y": [-5, 5], "x": [0, 3]}, start={"x": 1}), problem()) == []
    assert changes(problem(minimize="y - x"), problem()) == ["the objective changed"]
    assert changes(problem(subject_to=["x + y <= 2"]), problem()) == ["constraint 1 changed"]
    assert changes(problem(), get_problem("g06")) == ["the kind of model changed"]
    assert changes(get_problem("g08"), get_problem("g06")) == ["the problem changed"]


def test_python_functions_are_their_own_model():
    def problem(limit=1, bounds=((0, 1), (0, 1)), **more):
        return Problem("p", bounds, lambda x: x[0], lambda x: x[1] - limit, **more)

    assert changes(problem(bounds=[(0, 2), (0, 3)], start=[1, 1]), problem()) == []
    assert changes(problem(limit=2), problem()) == ["the Python code changed"]
    assert changes(problem(revision="2"), problem()) == ["the revision changed"]
    assert changes(problem(variables=["x2", "x1"]), problem()) == ["the list of variables changed"]
