import re

import numpy as np
import pytest

from feasilab.algorithms.methods.method import Method
from feasilab.problems.errors import InputError
from feasilab.service.tuning.ranges import Choices, Interval, read_ranges

DE = "de+static-penalty"


@pytest.mark.parametrize(
    ("method", "given", "expected"),
    [
        (DE, "cr=0..1", Interval(0, 1, False, False)),
        (DE, "cr = .2 .. .6", Interval(0.2, 0.6, False, False)),
        (DE, "population=10..2e2", Interval(10, 200, True, False)),
        (DE, "weight=1..1e6:log", Interval(1, 1e6, False, True)),
        (DE, "population=40,10,20,10", Choices((10, 20, 40))),
        (DE, "variant", Choices(("rand/1/bin", "rand/1/exp"))),
        (DE, "weight=[1,2],5", Choices((5, [1, 2]))),
        ("deb", "niching", Choices((False, True))),
        ("deb", "niching=on,off", Choices((False, True))),
        ("deb", "population=none,20", Choices((20, None))),
        ("deb", "mutation_mean=−1..1", Interval(-1, 1, False, False)),
        (DE, {"f": (0.1, 1)}, Interval(0.1, 1, False, False)),
        (DE, {"population": (10, 99, "log")}, Interval(10, 99, True, True)),
        (DE, {"f": [0.1, 1]}, Choices((0.1, 1))),
        (DE, {"f": np.array([0.5, 0.25])}, Choices((0.25, 0.5))),
        (DE, {"f": "0.1..1"}, Interval(0.1, 1, False, False)),
    ],
)
def test_a_range_takes_its_kind_from_the_declaration(method, given, expected):
    assert list(read_ranges(given, Method.named(method)).values()) == [expected]


def test_ranges_mean_the_same_in_any_order():
    method = Method.named(DE)
    apart, together = (read_ranges(e, method) for e in (["f=0.1..1", "cr=0,1"], "cr=1,0,f=0.1..1"))
    assert list(apart.items()) == list(together.items())


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([], "name a setting to tune"),
        ("crr=0..1", 'Did you mean "cr"'),
        ("cr=0..2", "cr=2: should be less than or equal to 1"),
        ("f=0..1", "f=0: should be greater than 0"),
        ("population=10.5..20", "should be a whole number"),
        ("cr=1..0", "runs backward"),
        ("cr=0..1:log", "must begin above 0"),
        ("cr=0.5", "--set cr=0.5"),
        ("cr=0.5..0.5", "two values or more"),
        ("cr", "needs its range"),
        ("cr=", "should be NAME=LOW..HIGH"),
        ("cr=0.2-0.6", "as cr=0.2..0.6"),
        ("cr=a..b", "both ends should be numbers"),
        ("cr=0..nan", "finite"),
        ("cr=0...1", "should be one interval"),
        ("cr=0..0.5,0.9", "should be one interval"),
        ("variant=0..1", "is not a number"),
        ("variant=rand/1/bin,best", "setting variant=best"),
        (["cr=0..1", "cr=0,1"], "two ranges"),
        ("tolerance=0..1", "cannot be tuned"),
        ("generations=10..99", "cannot be tuned"),
        ({"population": range(4, 10**9)}, "Give an interval"),
        (5, "expected a text"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(given, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_ranges(given, Method.named(DE))


def test_values_are_short_and_stay_inside():
    assert Interval(0.2, 0.6, False, False).value_at(0.43217) == 0.432
    assert Interval(1e-6, 1e6, False, True).value_at(1.23456e-5) == 1.23e-5
    assert Interval(0.12341, 0.9, False, False).value_at(0.12341) == 0.12341
