"""The homomorphous mapping: by hand, by its properties, and against a plain twin."""

import numpy as np
import pytest

from feasilab.algorithms import solve
from feasilab.problems import InputError, Problem, get_problem
from support.searches import handler

RING = Problem(
    "ring",
    [(-2, 2), (-2, 2)],
    lambda x: x.sum(axis=1),
    lambda x: [1 - (x**2).sum(axis=1), (x**2).sum(axis=1) - 2.25],
    vectorized=True,
)


def decoder(problem, **settings):
    problem = get_problem(problem) if isinstance(problem, str) else problem
    return handler("decoder", problem=problem, **{"sampling_effort": 1e5, **settings})


def cube(count, dimension):
    return np.random.default_rng(1).uniform(-1, 1, (count, dimension))


def test_a_point_lies_its_share_along_the_feasible_parts_of_its_segment():
    # From 1.25 to -2, the segment is feasible for 0.25, and again for 0.5.
    line = Problem("line", [(-2, 2)], lambda x: 0, lambda x: [1 - x[0] ** 2, x[0] ** 2 - 2.25])
    y = np.array([[0], [0.5], [1], [-0.2], [-0.6], [-1]])
    expected = [1.25, 1.375, 1.5, 1.1, -1.2, -1.5]
    assert decoder(line, reference=[1.25]).express(y)[:, 0] == pytest.approx(expected)
    squared = decoder(line, reference=[1.25], radial_exponent=2).express(y)
    assert squared[1, 0] == pytest.approx(1.25 + 0.25 * 0.25)


@pytest.mark.parametrize("name", ["g01", "g02", "g06", "g08", "g11", "g12", "g12-125", "g24"])
@pytest.mark.parametrize(
    "settings", [{}, {"rays": "parallel"}, {"subintervals": 1}, {"crossings": "binary"}], ids=str
)
def test_every_point_of_the_cube_decodes_feasible(name, settings):
    problem = get_problem(name)
    y = cube(2000, problem.dimension)
    y[:100] = y[:100].round()
    x = decoder(name, **settings).express(y)
    _, g, h = problem.evaluate(x.clip(problem.lower, problem.upper))
    assert (g <= 0).all() and (abs(h) <= 1e-4).all()
    assert len(np.unique(x, axis=0)) > 1000


@pytest.mark.parametrize("problem", [RING, get_problem("g24"), get_problem("g12-125")], ids=repr)
@pytest.mark.parametrize("rays", ["to-face", "parallel"])
def test_every_feasible_point_is_reached(problem, rays):
    x = np.random.default_rng(2).uniform(problem.lower, problem.upper, (3000, problem.dimension))
    x = x[(problem.evaluate(x)[1] <= 0).all(axis=1)]
    mapping = decoder(problem, rays=rays, subintervals=1000).mapping
    error = abs(mapping.decode(mapping.encode(x)) - x).max(axis=1)
    # A segment that only grazes a region can have both of its crossings in one cell.
    assert (error < 1e-6).mean() > 0.98


def test_the_aimed_search_agrees_with_a_walk_in_small_steps():
    reference, y = np.array([1.2, 0.1]), cube(50, 2)
    for point, found in zip(
        y, decoder(RING, reference=list(reference), subintervals=200).express(y), strict=True
    ):
        share = abs(point).max()
        walk = reference + np.linspace(0, 1, 100_001)[:, None] * (2 * point / share - reference)
        inside = walk[(RING.evaluate(walk)[1] <= 0).all(axis=1)]
        assert found == pytest.approx(inside[int(share * (len(inside) - 1))], abs=1e-3)


def test_boundary_search_stays_on_the_boundary():
    x = decoder(RING, reference=[1.2, 0], boundary=True).express(cube(200, 2))
    assert abs(RING.evaluate(x)[1]).min(axis=1).max() < 1e-8


def test_a_centroid_that_is_infeasible_gives_way_to_a_sample():
    assert 1 <= np.hypot(*decoder(RING, reference="centroid").mapping.reference) <= 1.5
    bar = Problem("bar", [(0, 9)], lambda x: 0, lambda x: [x[0] - 4])
    assert decoder(bar, reference="centroid").mapping.reference == pytest.approx([2], abs=0.4)


def test_a_move_goes_towards_the_best_point_and_keeps_the_population_where_it_is():
    moving = decoder(RING, reference=[1.2, 0], moves=1, inertia=0.25, subintervals=200)
    y = moving.mapping.encode(np.array([[1.2, 0.4], [1.2, -0.4]]))
    population = moving.search.evaluate(y)
    moving.search._counts.evaluations = 50
    moving.adapt(population)
    assert moving.mapping.reference == pytest.approx([1.2, -0.3])
    assert moving.express(population.x).ravel() == pytest.approx([1.2, 0.4, 1.2, -0.4])


def in_python(problem, **more):
    bounds = np.column_stack([problem.lower, problem.upper])
    return Problem("twin", bounds, evaluate=problem.batch, vectorized=True, **more)


@pytest.mark.parametrize("name", ["g02", "g09", "g11", "g12"])
@pytest.mark.parametrize(("method", "budget"), [("koziel", 700), ("erichsen-decoder", 9000)])
def test_compiled_probes_give_the_run_that_probes_through_python_give(name, method, budget):
    problem = get_problem(name)
    assert decoder(problem).search._direct_probe()
    assert not decoder(in_python(problem)).search._direct_probe()
    quick, plain = (solve(each, method, budget=budget) for each in (problem, in_python(problem)))
    assert quick.curve.tolist() == plain.curve.tolist()
    assert quick.constraint_evaluations == plain.constraint_evaluations


@pytest.mark.parametrize("method", ["koziel", "genocop-3"])
def test_a_feasible_start_serves_as_the_reference_point(method):
    g13 = get_problem("g13")
    start = solve(g13, budget=2000).x
    result = solve(in_python(g13, start=start), method, budget=300)
    assert result.note is None and result.curve.feasible_ratio[-1] == 1


def test_without_a_feasible_sample_the_violation_is_minimised_on_the_budget():
    result = solve("g05", "de+decoder", budget=30_000, settings={"sampling_effort": 1})
    assert result.feasible and result.evaluations == 30_000
    assert result.evaluations_to_feasible > 100
    assert result.constraint_evaluations > 30_000


def test_without_any_feasible_point_the_run_says_why():
    assert "feasible reference point" in solve("g20", "koziel", budget=500).note
    given = solve("g06", "koziel", budget=500, settings={"reference": [50, 50]})
    assert not given.feasible and "this one is not" in given.note
    with pytest.raises(InputError, match="1 values, but the problem has 2"):
        solve("g06", "koziel", settings={"reference": [14]})
