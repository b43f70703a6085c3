"""Grids and small equalities mean what they mean on paper."""

import itertools
import math
import operator
import random
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

from feasilab.algorithms import solve
from feasilab.problems import InputError, from_definition
from feasilab.problems.formulas import compiler
from support.searches import gate_of

WHOLE = {"range": [0, 9], "integer": True}
TENTHS = {"range": [0, 1], "step": 0.1}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch, request):
    """Compiling each of these formulas would take most of the time."""
    if "compiled" not in request.node.name:
        monkeypatch.setattr(compiler, "MAX_COMPILED_STEPS", 0)


def problem(variables, rules=(), **table):
    return from_definition("p", {"variables": variables, "subject_to": list(rules), **table})


def holds(chosen, points, tolerance=1e-4):
    points = np.array(points, float).reshape(len(points), -1)
    return gate_of(chosen, 10**9, tolerance=tolerance).evaluate(points).feasible.tolist()


@pytest.mark.parametrize("form", ["compiled", "interpreted"])
def test_the_reported_cases(form):
    def best(*table, **sense):
        result = solve(problem(*table, **sense), budget=400)
        assert result.feasible
        return result

    assert best({"n": WHOLE}, ["0.1*n <= 0.7"], maximize="n").f == 7
    assert best({"n": WHOLE}, ["n > 0"], minimize="n").f == 1
    found = best({"x": TENTHS, "y": TENTHS}, ["x + y <= 0.3"], maximize="x*y")
    assert (found.f, sorted(found.x)) == (approx(0.02), [0.1, 0.2])


@pytest.mark.parametrize(
    ("rule", "allowed"),
    [
        ("x < 0.3", [0, 1, 2]),
        ("0.1 < x < 0.4", [2, 3]),
        ("3*x == 0.9", [3]),
        ("x / 3 == 0.1", [3]),
        ("0.00001*x == 0.000003", [3]),
        ("1e9 + 1e-12*x <= 1e9 + 2e-13", [0, 1, 2]),
        ("x <= 0.1 + 0.2 - 0.3", [0]),
        ("x^2 <= 0.01", [0, 1]),
        ("sqrt(x + 0.06) <= 0.4", [0, 1]),
        ("sqrt(0.3 - x - 0.1) >= 0", [0, 1, 2]),
        ("floor(x / 0.1) == 7", [7]),
        ("ceil(x * 3 / 0.3) == 1", [1]),
        ("mod(x, 0.3) == 0", [0, 3, 6, 9]),
        ("if(x + 0.2 <= 0.3, 0, 1) <= 0", [0, 1]),
        ("pick(x / 0.1, 5, 6, 7) >= 7", [3]),
    ],
)
def test_a_rule_on_tenths(rule, allowed):
    found = holds(problem({"x": TENTHS}, [rule], minimize="x"), [k / 10 for k in range(11)])
    assert np.flatnonzero(found).tolist() == allowed


def test_the_objective_decides_on_paper_too():
    price = problem({"n": WHOLE}, minimize="if(0.1*n <= 0.7, 1, 2)")
    assert price.evaluate([[7], [8]])[0].tolist() == [1, 2]


def test_a_strict_rule_is_another_problem_only_on_a_grid():
    def fingerprints(x):
        return {
            problem({"x": x}, [f"x {sign} 0"], minimize="x").fingerprint for sign in (">", ">=")
        }

    assert (len(fingerprints(WHOLE)), len(fingerprints([0, 1]))) == (2, 1)


def test_whole_numbers_and_large_terms_keep_the_first_revision():
    rules = ["2*n + 3 <= 9", "x*x + n == 2"]
    assert problem({"n": WHOLE, "x": [0, 2]}, rules, minimize="x").code_revision == 1


def test_a_long_sum_of_decimals_is_exact():
    names = [f"n{k}" for k in range(900)]
    rule = " + ".join(f"0.1*{name}" for name in names) + " <= 90"
    chosen = problem(dict.fromkeys(names, WHOLE), [rule], minimize="n0")
    assert holds(chosen, [[1] * 900, [2] + [1] * 899]) == [True, False]


SIGNS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "==": operator.eq,
}


def random_problem(rng):
    """Each limit is the value at some point of the grid, so that edges are met exactly."""
    grids = {}
    for name in "abc"[: rng.randint(1, 3)]:
        step = Fraction(rng.choice(["1", "1", "0.1", "0.05", "0.3", "0.007", "2.5"]))
        first = step * rng.randint(-3, 3) + Fraction(rng.choice(["0", "0", "0.01"]))
        grids[name] = [first + k * step for k in range(rng.randint(2, 6))]
    points = list(itertools.product(*grids.values()))

    def polynomial():
        terms = [
            (
                f"{rng.randint(-30, 30)}e{rng.choice([-1, -1, -2, 0, -12, 9])}",
                rng.choices(range(len(grids)), k=rng.randint(1, 2)),
            )
            for _ in range(rng.randint(1, 3))
        ]
        text = " + ".join("*".join([f"({c})", *("abc"[j] for j in own)]) for c, own in terms)
        return text, [
            sum(Fraction(c) * math.prod(x[j] for j in own) for c, own in terms) for x in points
        ]

    rules, feasible = [], [True] * len(points)
    for _ in range(rng.randint(1, 2)):
        (text, values), sign = polynomial(), rng.choice(list(SIGNS))
        limit = Fraction(f"{float(rng.choice(values)):.14g}")
        rules.append(f"{text} {sign} {float(limit)!r}")
        feasible = [
            so_far and SIGNS[sign](v, limit) for so_far, v in zip(feasible, values, strict=True)
        ]
    variables = {
        name: {"range": [float(grid[0]), float(grid[-1])], "step": float(grid[1] - grid[0])}
        for name, grid in grids.items()
    }
    objective, costs = polynomial()
    return problem(variables, rules, minimize=objective), points, feasible, costs


@pytest.mark.parametrize("seed", range(60))
def test_auto_agrees_with_exhaustive_search_in_fractions(seed):
    chosen, points, feasible, costs = random_problem(random.Random(seed))
    floats = [[float(value) for value in x] for x in points]
    assert holds(chosen, floats) == feasible
    result = solve(chosen, seed=seed, budget=3000)
    assert result.feasible == feasible[floats.index(result.x.tolist())] == any(feasible)
    if any(feasible):
        least = min(cost for cost, ok in zip(costs, feasible, strict=True) if ok)
        assert result.f == approx(float(least), rel=1e-12, abs=1e-13 * float(max(map(abs, costs))))


@pytest.mark.parametrize(
    "rule", ["a*b == 1e-6", "1e-6 - a*b == 0", "2*(a*b - 1e-6) == 0", "a == 1e-6/b"]
)
def test_a_small_rectangle_has_its_area(rule):
    side = [1e-4, 1e-2]
    result = solve(problem({"a": side, "b": side}, [rule], minimize="2*(a + b)"), budget=5000)
    assert result.feasible and result.f == approx(0.004, rel=0.002)


def test_a_weak_acid_has_its_true_concentration_or_none():
    rules = ["HA + A == 0.1", "H == A + OH", "H*A == 1.8e-5*HA", "H*OH == 1e-14"]
    acid = problem({name: [0, 0.1] for name in ("H", "HA", "A", "OH")}, rules, minimize="H")
    h = (-1.8e-5 + math.sqrt(1.8e-5**2 + 4 * 1.8e-6)) / 2
    assert holds(acid, [[h, 0.1 - h, h, 1e-14 / h], [1e-4, 0.1, 1e-4, 1e-10]]) == [True, False]
    result = solve(acid, budget=5000)
    assert not result.feasible or result.f == approx(h, rel=0.005)


@pytest.mark.parametrize(
    ("rule", "inside", "outside"),
    [
        ("x == y", [0.5, 0.50009], [0.5, 0.50011]),
        ("x == y", [1e-6, 1.0009e-6], [1e-6, 1.002e-6]),
        ("x + y == 0", [0, 0], [0, 1e-9]),
        ("x == 0", [9e-5, 0], [1.1e-4, 0]),
        ("1e-12*x == 0", [1e-4, 0], [1e-2, 0]),
        ({"rule": "x == y", "tolerance": 1e-12}, [0.5, 0.5 + 9e-13], [0.5, 0.5 + 2e-12]),
        ({"rule": "1e-9*x == 0", "tolerance": 5e-10}, [0.4, 0], [0.6, 0]),
    ],
)
def test_what_an_equality_accepts(rule, inside, outside):
    chosen = problem({"x": [0, 1], "y": [0, 1]}, [rule], minimize="x")
    assert holds(chosen, [inside, outside]) == [True, False]


def test_a_tolerance_among_the_settings_is_absolute():
    chosen = problem({"x": [0, 1]}, ["x == 1e-6"], minimize="x")
    assert holds(chosen, [9e-4, 2e-3], tolerance=1e-3) == [True, False]


def test_only_a_hard_equality_takes_a_tolerance():
    with pytest.raises(InputError, match="belongs to an =="):
        problem({"x": [0, 1]}, [{"rule": "x <= 1", "tolerance": 0.1}], minimize="x")


def test_formulas_read_texts_by_pick_and_by_name():
    wood = {"wood": {"choices": ["oak", "ash"]}}
    chosen = problem(wood, minimize="pick(wood, 700, 650) + if(wood == 'ash', 1, 0)")
    assert chosen.evaluate([[0], [1]])[0].tolist() == [700, 651]
    with pytest.raises(InputError, match="a value for each of oak, ash"):
        problem(wood, minimize="pick(wood, 1, 2, 3)")
    with pytest.raises(InputError, match='Did you mean "oak"'):
        problem(wood, minimize="if(wood == 'oaks', 1, 2)")
