"""The gate, fed with points whose values the test chooses."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from feasilab.algorithms.interface.search import RunOver
from feasilab.problems import Problem
from support.searches import gate_of

NAN, INF = float("nan"), float("inf")


def scripted(rows, **facts):
    """A problem whose (f, g, h) at x = i is rows[i]."""
    table = np.array(rows, dtype=float)

    def evaluate(points):
        chosen = table[points[:, 0].astype(int)]
        return chosen[:, 0], chosen[:, 1:2], chosen[:, 2:3]

    return Problem("scripted", [(0, len(rows))], evaluate=evaluate, vectorized=True, **facts)


def walk(rows, batch=7, budget=None, stop_on_success=False, **facts):
    """Send the rows through a gate in order, and return its result."""
    gate = gate_of(scripted(rows, **facts), budget or len(rows), stop_on_success)
    points = np.arange(len(rows), dtype=float)[:, None]
    with pytest.raises(RunOver):
        for start in range(0, len(rows), batch):
            gate.evaluate(points[start : start + batch])
    return gate.result()


def falling(count):
    """Feasible rows in which the nth evaluation gives -n."""
    return np.column_stack([-np.arange(1.0, count + 1), np.zeros(count)])


def recording(bounds, **facts):
    seen = []

    def objective(x):
        seen.append(x.tolist())
        return x[0]

    return Problem("recording", bounds, objective, lambda x: [-1], **facts), seen


def test_the_budget_cuts_a_batch_short_and_nothing_is_evaluated_after_it():
    problem, seen = recording([(0, 9)])
    gate = gate_of(problem, 3)
    gate.evaluate(np.array([[5.0], [4.0]]))
    for _ in range(2):
        with pytest.raises(RunOver):
            gate.evaluate(np.array([[3.0], [0.0]]))

    assert seen == [[5], [4], [3]]
    assert (gate.result().evaluations, gate.result().f) == (3, 3)


def test_points_are_clipped_to_the_box_and_rounded_to_steps():
    problem, seen = recording([(0, 1), (1, 4), (1, 2.1)], integer=[1], steps={2: 0.25})
    points = np.array([[-1, 2.4, 1.4], [INF, 2.6, 9], [NAN, -INF, 1.1]])
    sent = points.copy()
    gate = gate_of(problem, 10)
    gate.evaluate(points)

    assert seen == [[0, 2, 1.5], [1, 3, 2], [0, 1, 1]]
    assert gate.result().x.tolist() == seen[0]
    np.testing.assert_array_equal(points, sent)


def test_probes_are_counted_apart_and_never_become_the_best():
    problem, seen = recording([(0, 9)])
    gate = gate_of(problem, 2)
    gate.evaluate(np.array([[5.0]]))
    gate.probe(np.zeros((4, 1)))
    result = gate.result()

    assert (result.evaluations, result.constraint_evaluations, result.f) == (1, 4, 5)
    assert seen == [[5]]


def test_the_best_point_survives_an_engine_that_overwrites_its_population():
    gate = gate_of(scripted([(9, 0), (1, -2)]), 5)
    population = gate.evaluate(np.array([[0.0], [1.0]]))
    population.x[:] = population.g[:] = 0
    assert (gate.result().x.tolist(), gate.result().g.tolist()) == ([1], [-2])


def test_violation_sums_inequalities_and_what_equalities_exceed_the_tolerance_by():
    result = walk([(0, 2, -3)])
    assert result.violation == pytest.approx(2 + 3 - 1e-4, rel=1e-15)


def test_an_inequality_gets_no_tolerance():
    assert not walk([(0, 1e-300)]).feasible


@pytest.mark.parametrize(
    "broken", [(NAN, 0, 0), (INF, 0, 0), (-INF, 0, 0), (0, NAN, 0), (0, 0, NAN)], ids=str
)
def test_a_broken_point_is_infeasible_and_worse_than_any_other(broken):
    assert walk([broken, (1e300, 1e300, 0), broken]).x == [1]
    alone = walk([broken])
    assert (alone.feasible, alone.violation) == (False, INF)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(
    st.lists(st.tuples(st.integers(-3, 3), st.integers(-1, 2)), min_size=1, max_size=40),
    st.integers(1, 40),
    st.booleans(),
)
def test_best_and_curve_agree_with_a_plain_sort_for_any_batch_size(rows, batch, maximize):
    def best_of(count):
        sign = -1 if maximize else 1
        return min(range(count), key=lambda i: (max(rows[i][1], 0), sign * rows[i][0]))

    result = walk(rows, batch, maximize=maximize)

    assert result.x == [best_of(len(rows))]
    assert result.evaluations_to_feasible == next(
        (i for i, (_, g) in enumerate(rows, 1) if g <= 0), None
    )
    for mark in result.curve:
        f, g = rows[best_of(mark.evaluations)]
        assert (mark.best_f, mark.violation) == (f, max(g, 0))


def test_curve_and_checkpoints_fall_exactly_on_their_marks_in_mid_batch():
    result = walk(falling(500_123), batch=997)
    marks = result.curve.evaluations

    assert {1, 5_000, 50_000, 500_000, 500_123} <= set(marks)
    assert len(marks) < 100 and (np.diff(marks) > 0).all()
    assert (marks[1:] / marks[:-1]).max() <= 2.5
    np.testing.assert_array_equal(result.curve.best_f, -marks)
    assert [(each.evaluations, each.f, each.x[0]) for each in result.checkpoints] == [
        (count, -count, count - 1) for count in (5_000, 50_000, 500_000, 500_123)
    ]


def test_a_run_that_ends_on_a_mark_records_it_once():
    result = walk(falling(5_000), batch=300)
    assert [each.evaluations for each in result.checkpoints] == [5_000]
    assert result.curve.evaluations.tolist().count(5_000) == 1


def test_a_checkpoint_keeps_each_constraint_of_the_best_point():
    rows = [(1, 0.5, -0.25)] + [(0, 9, 9)] * 4_999 + [(2, -1, 0)]
    first, last = walk(rows, batch=64).checkpoints
    assert (first.f, *first.g, *first.h) == (1, 0.5, -0.25)
    assert (last.f, *last.g, *last.h) == (2, -1, 0)


def test_the_curve_gives_the_share_of_feasible_points_and_their_spread():
    last = walk([(0, 1), (0, 0), (0, 1), (0, 1)]).curve[-1]
    assert last.feasible_ratio == 0.25
    assert last.diversity == pytest.approx(np.std([0, 1, 2, 3]) / 4)


@pytest.mark.parametrize("sign", [1, -1], ids=["minimised", "maximised"])
def test_each_target_gets_the_first_feasible_evaluation_that_reaches_it(sign):
    errors_and_g = [(0, 1), (500, 0), (5, 0), (7, 0), (1, 0), (0, 1), (5e-5, 0), (6e-5, 0)]
    rows = [(sign * (10 + error), g) for error, g in errors_and_g]
    result = walk(rows, best_known=sign * 10, maximize=sign < 0)

    assert result.evaluations_to_target == {
        **dict.fromkeys((1e2, 1e1), 3),
        1e0: 5,
        **dict.fromkeys((1e-1, 1e-2, 1e-3, 1e-4), 7),
    }
    assert (result.evaluations_to_feasible, result.evaluations_to_success) == (2, 7)
    assert result.f == result.checkpoints[-1].f == sign * (10 + 5e-5)
    assert result.error == pytest.approx(5e-5)


def test_beating_the_best_known_value_gives_a_negative_error_and_every_target():
    result = walk([(9, 0)], best_known=10)
    assert (result.error, result.success, len(result.evaluations_to_target)) == (-1, True, 11)


def test_an_infeasible_point_is_no_success_however_low():
    assert walk([(9, 1)], best_known=10).success is False


def test_without_a_best_known_value_there_is_no_error_and_no_success():
    result = walk([(0, 0), (0, 0)], stop_on_success=True)
    assert (result.error, result.success, result.evaluations) == (None, None, 2)


def test_stop_on_success_ends_at_that_evaluation_and_ignores_the_rest_of_its_batch():
    result = walk([(5, 0), (1e-4, 0), (0, 0), (0, 0)], stop_on_success=True, best_known=0)
    assert (result.evaluations, result.f, result.curve.evaluations[-1]) == (2, 1e-4, 2)


def test_stop_on_success_spares_a_simulator_the_rest_of_the_batch():
    problem, seen = recording([(0, 9)], best_known=0)
    with pytest.raises(RunOver):
        gate_of(problem, 10, stop_on_success=True).evaluate(np.array([[3.0], [0.0], [1.0]]))
    assert seen == [[3], [0]]


def test_failures_are_counted_by_their_kind_of_reason():
    def model(x):
        if x[0] < 3:
            raise ValueError(f"no mesh at {x[0]}")
        return 1 / int(x[0] != 3) * (NAN if x[0] in (4, 5) else 1)

    gate = gate_of(Problem("p", [(0, 9)], model, on_error="infeasible"), 10)
    gate.evaluate(np.arange(8.0)[:, None])
    result = gate.result()
    assert result.failed_evaluations == 6
    assert list(result.failures.items()) == [
        ("ValueError: no mesh at 0.0", 3),
        ("the objective or a constraint is NaN or infinite", 2),
        ("ZeroDivisionError: division by zero", 1),
    ]


def test_failures_after_the_success_that_ended_a_run_do_not_count():
    result = walk([(NAN, 0), (0, 0), (NAN, 0)], stop_on_success=True, best_known=0)
    assert (result.evaluations, result.failed_evaluations) == (2, 1)
