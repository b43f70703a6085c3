import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms import solve
from feasilab.algorithms.engines.genocop import operators
from feasilab.algorithms.engines.genocop.fitting import fit_linear
from feasilab.algorithms.engines.genocop.polytope import Polytope
from feasilab.algorithms.interface.space import Space
from feasilab.algorithms.kernels.draws import new_state
from feasilab.problems import Problem, get_problem
from feasilab.problems.linear import Linear
from support.searches import parts


def polytope(matrix, limits, equal, lower, upper):
    linear = Linear(np.array(matrix, float), np.array(limits, float), np.array(equal, bool))
    return Polytope.of(linear, Space.box(np.array(lower, float), np.array(upper, float)))


def evaluated(problem, method, budget):
    """Every point of a run, with its g and h."""
    batches = []

    def record(x):
        batches.append(x.copy())
        return problem.batch(x)[0]

    copy = Problem(
        "copy",
        np.column_stack([problem.lower, problem.upper]),
        record,
        lambda x: problem.batch(x)[1],
        lambda x: problem.batch(x)[2],
        vectorized=True,
    )
    solve(copy, method, budget=budget)
    x = np.concatenate(batches)
    assert len(x) == budget
    return x, *problem.batch(x)[1:]


def test_the_ranges_of_michalewiczs_example():
    # His §7.1.1, after he has eliminated three variables.
    faces = [[8, 2, -3], [8, 1, -3], [-8, -1, 3], [0, -1, 3], [0, 1, -3]]
    region = operators.region(
        polytope(faces, [130, 85, -60, 0, 10], [False] * 5, [5, 0, -5], [10.75, 20, 5])
    )
    ranges = [operators.gene_range(region, np.array([10.0, 8, 2]), j) for j in range(3)]
    assert np.array(ranges) == approx(np.array([(7.25, 10.375), (6, 11), (1, 8 / 3)]))


def test_each_independent_equality_eliminates_a_variable():
    matrix = [[2, 1, 1, 0], [4, 2, 2, 0], [0, 0, 1, 1]]
    region = polytope(matrix, [6, 12, 3], [True] * 3, [0] * 4, [5] * 4)
    genes = np.tile(region.centre, (200, 1))
    operators.scatter(operators.region(region), 5, new_state(1), genes)
    x = region.points(genes)
    assert len(region.columns) == 2 and (x.std(axis=0) > 0.3).all()
    assert x @ np.transpose(matrix) == approx(np.tile([6, 12, 3], (200, 1)))
    assert x.min() >= 0 and x.max() <= 5


def test_two_inequalities_that_leave_a_line_are_an_equality():
    region = polytope([[1, 1], [-1, -1]], [1, -1], [False] * 2, [0, 0], [1, 1])
    assert len(region.columns) == 1
    assert region.points(np.array([[0.2], [0.9]])).sum(axis=1) == approx([1, 1])


@pytest.mark.parametrize("equal", [False, True])
def test_linear_constraints_that_nothing_meets_leave_the_box(equal):
    region = polytope([[1, 1]], [-1], [equal], [0, 0], [1, 1])
    assert (region.columns.tolist(), len(region.limits)) == ([0, 1], 0)


def test_a_simple_crossover_blends_back_until_the_child_is_inside():
    region, child = operators.region(polytope([[1, 1]], [10], [0], [0, 0], [9, 9])), np.empty(2)
    operators.simple_crossover(region, 1, np.array([7.5, 1]), np.array([1.0, 6]), child)
    assert child == approx([7.5, 2])  # a = 0.3 would end on the face, and 0.2 is inside


@pytest.mark.parametrize(
    ("name", "inequalities", "equalities"),
    [("g01", 9, 0), ("g07", 3, 0), ("g09", 0, 0), ("g10", 3, 0), ("g14", 0, 3), ("g15", 0, 1)],
)
def test_probes_find_as_many_linear_constraints_as_cec_2006_lists(name, inequalities, equalities):
    linear = fit_linear(parts("genocop", problem=get_problem(name))[0].search)
    assert (sum(~linear.equal), sum(linear.equal)) == (inequalities, equalities)


@pytest.mark.parametrize("method", ["genocop", "genocop-2", "genocop+self-adaptive-penalty"])
def test_no_evaluated_point_breaks_a_linear_constraint(method):
    assert evaluated(get_problem("g10"), method, 5000)[1][:, :3].max() <= 0
    assert abs(evaluated(get_problem("g14"), method, 5000)[2]).max() < 1e-9


@pytest.mark.parametrize("seed", range(1, 6))
def test_genocop_reaches_the_optimum_of_g01(seed):
    assert solve("g01", "genocop", seed, stop_on_success=True).success


def test_a_new_round_starts_from_copies_of_the_best_point():
    engine, _ = parts(
        "genocop", problem=get_problem("g01"), rounds=2, population=8, children_each=1
    )
    first = engine.begin()
    best = first.x[first.objective.argmin()].copy()
    engine.search._counts.evaluations = 50
    moved = (engine.step(first).x != best).sum(axis=1)
    assert sorted(moved.tolist())[:7] in ([0] * k + [1] * (7 - k) for k in range(4, 8))


def test_genocop_3_evaluates_only_feasible_points_and_nears_its_published_result():
    assert evaluated(get_problem("g09"), "genocop-3", 3000)[1].max() <= 0
    assert solve("g09", "genocop-3", budget=50_000).f < 681.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_the_size_of_a_constraint_does_not_matter(size):
    region = operators.region(polytope([[size, size]], [size], [False], [0, 0], [1, 1]))
    assert operators.gene_range(region, np.array([0.1, 0.25]), 0) == approx((0, 0.75))
