"""Conflicts whose members, and how far each must give, are known by hand."""

import pytest
from pytest import approx

from feasilab.algorithms.explanation import conflict
from support.explained import by_name, explained, problem


def eased(problem, x):
    found = explained(problem, x, feasible=False)
    ease_by = by_name(found, "ease_by")
    return {name: ease_by[name] for name, is_in in by_name(found, "in_conflict").items() if is_in}


@pytest.mark.parametrize(("unit", "x"), [(1, [5, 20]), (1e-9, [9, 11]), (1e9, [2, 50])])
def test_the_set_depends_neither_on_units_nor_on_the_runs_compromise(unit, x):
    """At the least width, a mass of 0.1 allows a thickness of 10, and the sag is then 0.5."""
    plate = problem(
        [(2, 30), (10, 50)],
        lambda t, w: t,
        lambda t, w: [t + w - 70, 0.001 * t * w - 0.1, unit * (5000 / (w * t**3) - 0.3)],
    )
    thickness = (500 / 0.3) ** (1 / 3)
    expected = {"g2": 0.01 * thickness - 0.1, "g3": 0.2 * unit, "lower x2": 10 - 60**0.5}
    # A function is not called beyond its bounds, so that figure is extrapolated.
    found = eased(plate, x)
    assert found.pop("lower x2") == approx(expected.pop("lower x2"), rel=0.2)
    assert found == approx(expected, rel=1e-5)


def test_of_two_conflicts_it_finds_the_smaller_and_says_that_there_is_more():
    both = problem(
        [(-5, 5)] * 3, lambda x, y, z: x, lambda x, y, z: [1 - x, 1 - y, x + y - 1, 2 - z, z - 1.5]
    )
    assert eased(both, [0, 0, 0]) == approx({"g4": 0.5, "g5": 0.5}, rel=1e-5)
    assert explained(both, [0, 0, 0], feasible=False).has_more_conflicts


@pytest.mark.parametrize("rounds", [0, conflict.MOST_ROUNDS])
def test_a_member_must_give_until_all_the_other_limits_hold(rounds, monkeypatch):
    monkeypatch.setattr(conflict, "MOST_ROUNDS", rounds)
    ring = problem([(-9, 9)] * 2, lambda x, y: x, lambda x, y: [1 - x, y - 8, 2 - y, x + y - 1])
    assert eased(ring, [0, 0]) == approx({"g1": 2, "g3": 2, "g4": 2}, rel=1e-5)


def test_steps_and_equalities_conflict_too():
    whole = problem([(1, 9)], lambda n: n, lambda n: [3.2 - n, n - 3.9], integer=[0])
    assert eased(whole, [3]) == approx({"g1": 0.2, "g2": 0.1})
    lines = problem([(0, 2)] * 2, lambda x, y: x, None, lambda x, y: [x + y - 1, x + y - 1.5])
    assert eased(lines, [0.6, 0.6]) == approx({"h1": 0.5, "h2": 0.5}, rel=1e-3)


def test_a_run_that_only_missed_the_feasible_region_is_told_where_it_is():
    speck = problem([(0, 9)] * 2, lambda x, y: x, lambda x, y: [(x - 7) ** 2 + (y - 2) ** 2 - 1e-6])
    found = explained(speck, [1, 1], feasible=False)
    assert by_name(found, "in_conflict") == {"g1": False}
    assert found.feasible_point == approx({"x1": 7, "x2": 2}, abs=1.1e-3)
