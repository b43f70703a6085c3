"""Against hand calculations from the definitions of Dolan and Moré, and of Moré and Wild."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from feasilab.problems import InputError
from feasilab.service.store.attempts import Outcome
from support import stored


def shares(figure, *places):
    """Each method's profile at these places."""
    return [
        [line.get_ydata()[np.searchsorted(line.get_xdata(), at, "right") - 1] for at in places]
        for line in figure.axes[0].lines
    ]


@pytest.fixture
def timed(lab, tmp_path):
    """g06 has 2 variables, and g04 has 5. Nobody solves g04 with the second seed."""
    needed = {
        ("g06", "a"): (30, 90),
        ("g06", "b"): (60, 30),
        ("g04", "a"): (600, None),
        ("g04", "b"): (None, None),
    }
    best = {"g06": -6961.81387558, "g04": -30665.53867178}
    lines = ["problem,method,best_f,violation,evaluations_to_success"]
    for (problem, method), times in needed.items():
        lines += [f"{problem},{method},{best[problem] + (not t)},0,{t or ''}" for t in times]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    lab.import_results(tmp_path / "t.csv", "s", budget=1000)
    return lab


def test_a_performance_profile_counts_ratios_to_the_quickest_on_each_seed(timed):
    # The ratios of a are 1, 3, 1 and none; those of b are 2, 1, none and none.
    a, b = shares(timed.plot("s", "performance-profile"), 1, 1.99, 2, 3)
    assert (a, b) == ([0.5, 0.5, 0.5, 0.75], [0.25, 0.25, 0.5, 0.5])


def test_a_data_profile_counts_in_simplex_gradients(timed):
    a, b = shares(timed.plot("s", "data-profile", target=1e-4), 9.9, 10, 20, 30, 100)
    assert (a, b) == ([0, 0.25, 0.25, 0.5, 0.75], [0, 0.25, 0.5, 0.5, 0.5])


@pytest.mark.parametrize("sign", [1, -1])
def test_tau_is_a_share_of_the_way_from_the_start_to_the_best_found(lab, sign):
    """The start is 100 and the best 0, so τ = 0.1 asks for 10. An infeasible point never counts."""
    courses = {
        "a": [(2, -50, 1), (4, 100, 0), (10, 11, 0), (20, 10, 0), (100, 0, 0)],
        "b": [(2, 100, 0), (40, 9, 0), (100, 5, 0)],
    }
    for name, course in courses.items():
        group = stored.group([1], maximize=sign < 0)
        spec = replace(group.spec, method=name)
        lab.submit("s", [replace(group, spec=spec, label=name, best_known=None)])
        curve = [(at, sign * f, violation, 1, None) for at, f, violation in course]
        result = replace(stored.record(sign * course[-1][1]), curve=curve)
        stored.settle(lab, Outcome(stored.claim(lab)[0], "done", result=result))
    # With one variable, a gradient takes 2 evaluations.
    assert shares(lab.plot("s", "data-profile", tau=0.1), 9, 10, 20) == [[0, 1, 1], [0, 0, 1]]
    assert shares(lab.plot("s", "performance-profile", tau=0.1), 1, 2) == [[1, 1], [0, 1]]
    assert shares(lab.plot("s", "performance-profile"), 2) == [[1], [0]]


def test_a_performance_profile_ends_at_the_success_rate(solved):
    rates = solved.compare("pair").groupby("method", sort=False)["success_rate"].mean()
    ends = shares(solved.plot("pair", "performance-profile"), np.inf)
    assert np.ravel(ends) == approx(rates.to_numpy()) and rates.max() > 0


def test_what_a_profile_cannot_take_is_said(given, caplog):
    lab = given({("g01", "a"): [-15, -15], ("g01", "b"): [-15], ("g06", "a"): [0]})
    lab.plot("s", "performance-profile")
    assert "not every method has runs: g06" in caplog.text and "unequal numbers" in caplog.text
    for options, cause in (
        ({"methods": "a"}, "needs two methods"),
        ({"tau": 1}, "between 0 and 1"),
        ({"tau": 0.1, "target": 1}, "Give one"),
    ):
        with pytest.raises(InputError, match=cause):
            lab.plot("s", "performance-profile", **options)
