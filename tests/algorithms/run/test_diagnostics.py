import math

import pytest

from feasilab.algorithms.run.diagnostics import critical_penalties, diagnose
from feasilab.problems import Problem, get_problem
from support.searches import points


def circle(sign):
    return Problem(
        "circle",
        {"east": (-2, 2), "north": (-2, 2)},
        lambda x: x[:, 0] + x[:, 1] / 2,
        lambda x: [sign * ((x**2).sum(axis=1) - 1), x[:, 0] - 9],
        vectorized=True,
        constraint_names=["rim", "wall"],
    )


def test_a_disc_is_convex_and_its_rim_holds_the_optimum():
    found = diagnose(circle(1), 20_000)
    assert found.feasible / found.samples == pytest.approx(math.pi / 16, abs=0.01)
    assert (found.lines, found.broken_lines) == (200, 0)
    assert (found.optimum.known, found.optimum.active, found.optimum.at_bounds) == (
        False,
        ["rim"],
        [],
    )


def test_a_box_with_a_hole_is_not_convex_and_has_its_optimum_in_a_corner():
    found = diagnose(circle(-1), 20_000)
    assert found.broken_lines > 40
    assert (found.optimum.active, found.optimum.at_bounds) == ([], ["east", "north"])


@pytest.mark.parametrize(("name", "active"), [("g01", 6), ("g04", 2), ("g07", 6), ("g08", 0)])
def test_as_many_constraints_are_active_as_the_cec_report_counts(name, active):
    assert len(diagnose(get_problem(name), 100).optimum.active) == active


def test_critical_penalties_by_hand():
    # Squared violations 9, 1 and 0: the pairs change places at r = 2/8 and r = 4/1.
    assert critical_penalties(points([0, 2, 6], [3, 1, 0])) == (0.25, 4)
    assert critical_penalties(points([0, 1], [0, 1])) is None
