import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation.coordinates import space_of
from feasilab.problems import InputError, Problem, from_definition

BOX = [(0, 4)] * 3
DECLARED = {"linear_inequalities": ([[1, 1, 0]], [3]), "linear_equalities": ([0, 1, 2], 4)}


def written(*rules, **variables):
    variables = {"x": [1, 4], "y": [1, 4]} | variables
    table = {"variables": variables, "let": {"s": "x + y"}, "minimize": "x", "subject_to": [*rules]}
    return space_of(from_definition("written", table)).linear()


@pytest.mark.parametrize("vectorized", [False, True])
def test_declared_constraints_come_ahead_of_the_functions(vectorized):
    problem = Problem(
        "mix", BOX, lambda x: x[..., 0], lambda x: x[..., 2] ** 2, vectorized=vectorized, **DECLARED
    )
    _, g, h = problem.evaluate([[1, 4, 3], [0, 0, 1]])
    assert (g.tolist(), h.tolist()) == ([[2, 9], [-3, 1]], [[6], [-2]])


def test_genocop_keeps_declared_constraints_and_needs_no_probe():
    seen = []
    problem = Problem("mix", BOX, lambda x: seen.append(x) or -x[0] - 3 * x[1], **DECLARED)
    result, x = solve(problem, "genocop", budget=2000), np.array(seen)
    assert result.x == approx([0, 3, 0.5], abs=0.05) and result.constraint_evaluations == 0
    assert (x[:, 0] + x[:, 1] <= 3).all() and x[:, 1] + 2 * x[:, 2] == approx(4)


def test_other_matrices_make_another_problem():
    limits = [None, ([1, 1, 0], 3), ([1, 1, 0], 2)]
    assert (
        len({Problem("p", BOX, sum, linear_inequalities=each).fingerprint for each in limits}) == 3
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (([1, 2], 3), "a column for each of the 3 variables"),
        (([[1, 2, 3]], [1, 2]), "a row for each of the 2 values"),
        (([1, 2, np.nan], 1), "finite"),
        ([1, 2, 3], r"must be \(A, b\)"),
        ((["a", 2, 3], 1), r"must be \(A, b\)"),
    ],
)
def test_matrices_that_do_not_fit_are_refused(given, message):
    with pytest.raises(InputError, match=f"linear_equalities.*{message}"):
        Problem("p", BOX, sum, linear_equalities=given)


def test_a_formulas_linear_constraints_are_found_however_they_are_written():
    linear = written("2*(s - 1)/4 >= -y*3 + sqrt(4)", "x*y <= 9", "s + s == 5 - x", "1/x <= y")
    assert linear.matrix.tolist() == [[-0.5, -3.5], [3, 2]]
    assert (linear.limits.tolist(), linear.equal.tolist()) == ([-2.5, 5], [False, True])


@pytest.mark.parametrize("y", [{"range": [1, 4], "log": True}, {"choices": [1, 2, 4]}])
def test_no_constraint_is_linear_in_a_logarithm_or_a_choice(y):
    assert written("x + y <= 5", "x <= 3", y=y).matrix.tolist() == [[1, 0]]


def test_a_soft_constraint_is_not_kept():
    assert not len(written({"rule": "x + y <= 5", "weight": 2}).limits)
