"""`solve`, and the inputs that break other optimisers, under every method."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest

from feasilab.algorithms import Engine, Handler
from feasilab.algorithms.evaluation.coordinates import space_of
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run import solver
from feasilab.problems import InputError, Problem, get_problem

UNIT_SQUARE = [(0, 1), (0, 1)]
vectorised = partial(Problem, "test", vectorized=True)


def solve(problem, method, seed=1, budget=None, *more, **named):
    """A slow engine gets a twentieth of any long run."""
    if Method.named(method).engine.slow and budget > 100:
        budget //= 20
    return solver.solve(problem, method, seed, budget, *more, **named)


def runnable(name):
    try:
        Method.named(name).build(space_of(get_problem("g24")))
    except InputError:
        return False
    return True


ENGINES = [f"{engine}+feasibility" for engine in catalogue().engines]
PAIRS = [f"{e}+{h}" for e in catalogue().engines for h in catalogue().handlers]
METHODS = sorted({*ENGINES, *catalogue().presets, *(f"de+{h}" for h in catalogue().handlers)})
every_pair = pytest.mark.parametrize("method", [*filter(runnable, PAIRS), *catalogue().presets])
every_method = pytest.mark.parametrize("method", METHODS)
every_engine = pytest.mark.parametrize("method", [*ENGINES, "de+decoder", "epsilon-de"])


class Recorded:
    """An objective that keeps the points it was given."""

    def __init__(self, function):
        self.function, self.batches = function, []

    def __call__(self, x):
        self.batches.append(x.copy())
        return self.function(x)

    @property
    def points(self):
        return np.concatenate(self.batches)


@every_pair
def test_a_constraint_that_nothing_satisfies_gives_the_least_violating_point(method):
    objective = Recorded(lambda x: -x[:, 0])
    result = solve(vectorised(UNIT_SQUARE, objective, lambda x: 1 + x[:, 0]), method, budget=500)

    assert (result.feasible, result.evaluations_to_feasible) == (False, None)
    assert result.violation == 1 + result.x[0] == 1 + objective.points[:, 0].min()


@every_method
def test_of_the_objective_values_nan_1_and_2_the_best_is_1(method):
    def objective(x):
        return np.select([x[:, 0] < 0.4, x[:, 0] < 0.8], [np.nan, 1], 2)

    result = solve(vectorised(UNIT_SQUARE, objective), method, budget=500)
    assert (result.f, result.feasible) == (1, True)


@every_pair
def test_a_point_whose_constraint_is_nan_is_never_feasible(method):
    def constraint(x):
        return np.where(x[:, 0] < 0.5, np.nan, -1)

    result = solve(vectorised(UNIT_SQUARE, lambda x: x[:, 0], constraint), method, budget=500)
    assert result.feasible and result.f >= 0.5


@every_method
def test_a_problem_that_is_nan_everywhere_ends_infeasible(method):
    def nan(x):
        return np.full(len(x), np.nan)

    result = solve(vectorised(UNIT_SQUARE, nan, nan), method, budget=500)
    assert (result.feasible, result.violation) == (False, np.inf)


@every_method
def test_an_optimum_in_a_corner_draws_no_call_outside_the_box(method):
    lower, upper = np.array([0.1, -0.7]), np.array([0.3, 1e-3])

    def slope(x):
        assert ((lower <= x) & (x <= upper)).all()
        return x[:, 0] - x[:, 1]

    problem = vectorised(np.column_stack([lower, upper]), slope, lambda x: slope(x) - 0.9)
    assert solve(problem, method, budget=1_000).f < 0.3


@every_method
@pytest.mark.parametrize("budget", [1, 29, 31, 100])
def test_the_budget_is_spent_exactly(method, budget):
    objective = Recorded(lambda x: x.sum(axis=1))
    sizes = {"population": 30, "parents": 5, "new_paths": 12}
    settings = {key: sizes[key] for key in sizes.keys() & Method.named(method).settings}
    problem = vectorised(UNIT_SQUARE, objective, lambda x: 0.2 - x[:, 0])
    result = solve(problem, method, budget=budget, settings=settings)

    assert len(objective.points) == result.evaluations == result.curve.evaluations[-1] == budget


@every_method
@pytest.mark.parametrize(("h", "feasible"), [(-1e-4, True), (np.nextafter(1e-4, 1), False)])
def test_an_equality_holds_at_the_tolerance_and_not_one_float_beyond(method, h, feasible):
    problem = vectorised(UNIT_SQUARE, lambda x: x[:, 0], equalities=lambda x: np.full(len(x), h))
    if "barrier" in method:
        with pytest.raises(InputError, match="interior"):
            solve(problem, method, budget=300)
        return
    result = solve(problem, method, budget=300)

    assert result.feasible == feasible
    assert set(result.curve.feasible_ratio) == {float(feasible)}


TIED = """
import hashlib, sys
from feasilab.algorithms import solve
from feasilab.algorithms.methods.method import Method
from feasilab.problems import Problem

for method in sys.argv[1:]:
    points = hashlib.sha256()
    flat = Problem("flat", [(0, 1)] * 2, lambda x: points.update(x) or 0 * x[:, 0], vectorized=True)
    budget = 25 if Method.named(method).engine.slow else 500
    curve = solve(flat, method, seed=2**32 + 1, budget=budget).curve
    print(method, points.hexdigest(), curve.tolist())
"""


@pytest.mark.slow
def test_with_every_point_tied_two_processes_give_the_same_curves_in_either_order():
    first, second = (
        subprocess.check_output([sys.executable, "-c", TIED, *order], text=True).splitlines()
        for order in (METHODS, METHODS[::-1])
    )
    assert len(first) == len(METHODS)
    assert first == second[::-1]


@every_engine
def test_integer_stepped_and_fixed_variables_hold_under_every_engine(method):
    objective = Recorded(lambda x: (x[:, 0] - 2.2) ** 2 + (x[:, 1] - 0.8) ** 2 + x[:, 3] ** 2)
    bounds = [(0, 5), (0.25, 2.1), (7, 7), (-1, 1)]
    problem = vectorised(bounds, objective, lambda x: 2.5 - x[:, 0], integer=[0], steps={1: 0.5})
    result = solve(problem, method, budget=1_500)

    assert set(objective.points[:, 0]) <= {0, 1, 2, 3, 4, 5}
    assert set(objective.points[:, 1]) <= {0.25, 0.75, 1.25, 1.75}
    assert result.x[:3].tolist() == [3, 0.75, 7]


@every_engine
def test_maximising_is_minimising_the_negative_in_the_users_sign(method):
    def disc(sign):
        return vectorised(
            UNIT_SQUARE,
            lambda x: sign * x.sum(axis=1),
            lambda x: (x**2).sum(axis=1) - 1,
            maximize=sign > 0,
            best_known=sign * 2**0.5,
        )

    high, low = (solve(disc(sign), method, budget=1_000) for sign in (1, -1))
    assert 1.3 < high.f == -low.f
    assert 0 <= high.error == low.error
    np.testing.assert_array_equal(high.curve.best_f, -low.curve.best_f)


@every_engine
@pytest.mark.parametrize(("weight", "best"), [(0.5, 1), (3, 0.5)])
def test_a_soft_constraint_is_broken_only_where_that_pays(method, weight, best):
    problem = vectorised(
        [(0, 2), (0, 1)], lambda x: -x[:, 0], lambda x: x[:, :1] - [1, 0.5], soft={1: weight}
    )
    result = solve(problem, method, budget=1_200)
    assert result.feasible and result.x[0] == pytest.approx(best, abs=0.03)


@every_engine
def test_the_name_and_best_known_value_do_not_steer_a_method(method):
    g24 = get_problem("g24")
    bounds = np.column_stack([g24.lower, g24.upper])
    nameless = vectorised(bounds, evaluate=g24.batch)
    assert solve(nameless, method, budget=600).f == solve(g24, method, budget=600).f


@every_engine
def test_the_seed_alone_decides_a_run(method):
    first, other, again = (solve("g07", method, seed, budget=300) for seed in (1, 2**32 + 1, 1))
    assert first.curve.tolist() == again.curve.tolist() != other.curve.tolist()


def test_a_simulator_is_called_once_for_each_evaluation_and_the_disc_is_solved():
    calls = []

    def simulate(x):
        calls.append(x)
        return x[0] + x[1], [x @ x - 1], []

    result = solve(Problem("disc", [(-2, 2)] * 2, evaluate=simulate), "de+feasibility", 1, 5_000)
    assert len(calls) == 5_000
    assert result.f == pytest.approx(-(2**0.5), abs=1e-4)


def test_stop_on_success_ends_where_the_full_run_first_succeeds():
    full, short = (solve("g06", "de+feasibility", 1, 30_000, None, stop) for stop in (False, True))
    assert short.success and short.evaluations == full.evaluations_to_success < 30_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problem": "g1"}, 'unknown problem "g1". Did you mean'),
        ({"problem": sum}, "expected a Problem"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"seed": 2**63}, "seed must be a whole number"),
        ({"budget": 0}, "budget must be a whole number"),
        ({"budget": 10.5}, "budget must be a whole number"),
        ({"budget": float("inf")}, "budget must be a whole number"),
        ({"budget": True}, "budget must be a whole number"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(**{"problem": "g24", "method": "de+feasibility", **arguments})


class Idle(Engine):
    def step(self, population):
        return population


class Forgetful(Engine):
    def step(self, population):
        self.search.evaluate(population.x)


class OneKey(Handler):
    def keys(self, population):
        return population.objective.min()


@pytest.fixture
def faulty_parts(monkeypatch):
    monkeypatch.setitem(catalogue().engines, "idle", Idle)
    monkeypatch.setitem(catalogue().engines, "forgetful", Forgetful)
    monkeypatch.setitem(catalogue().handlers, "one-key", OneKey)


def test_an_engine_that_stops_evaluating_ends_the_run_and_says_so(faulty_parts):
    result = solve("g24", "idle+feasibility", budget=100)
    assert result.evaluations == 20 and "evaluated nothing" in result.note


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("forgetful+feasibility", '"forgetful" must return a Population'),
        ("de+one-key", '"one-key" gave keys of shape'),
    ],
)
def test_a_faulty_engine_or_handler_is_named(faulty_parts, method, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve("g24", method, budget=200)
