"""`args` that is no tuple: `minimize` passes it whole, and `differential_evolution` unpacks it."""

import functools

import numpy as np
import pytest

from feasilab.problems import InputError, from_scipy


def three(x, a, b):
    return x[0] + 10 * a + 100 * b


def with_default(x, a, b=7):
    return x[0] + 10 * np.sum(a) + 100 * b


@functools.wraps(three)
def decorated(*arguments):
    return three(*arguments)


@pytest.mark.parametrize(
    ("function", "given", "value", "note"),
    [
        (three, {"args": [1, 2]}, 210.5, ""),
        (three, {"args": [1, 2], "x0": [0]}, 210.5, ""),
        (three, {"args": np.array([1, 2])}, 210.5, ""),
        (three, {"args": [1, 2], "vectorized": True}, 210.5, ""),
        (decorated, {"args": [1, 2], "x0": [0]}, 210.5, ""),
        (lambda x: x[0], {"args": None}, 0.5, ""),
        (lambda x: x[0], {"args": []}, 0.5, ""),
        (lambda x, data: x[0] + sum(data), {"args": [1, 2]}, 3.5, ""),
        (lambda x, *args: three(x, *args), {"args": [1, 2]}, 210.5, "unpacked"),
        (lambda x, *args: x[0] + len(args), {"args": [1, 2], "x0": [0]}, 1.5, "whole"),
        (lambda x, a: x[0] + float(a), {"args": [3]}, 3.5, "unpacked"),
        (with_default, {"args": [1, 2]}, 730.5, "whole"),
        (with_default, {"args": np.array([1, 2])}, 730.5, "whole"),
    ],
)
def test_the_signature_decides_and_a_doubt_is_noted(function, given, value, note):
    problem = from_scipy("p", function, [(0, 1)], **given)
    assert problem.evaluate([[0.5]])[0].tolist() == [value]
    assert [note in each.partition(",")[0] for each in problem.notes] == [True] * bool(note)


@pytest.mark.parametrize("args", [[1, 2, 3], (1,), ()])
def test_args_that_cannot_fit_are_refused_before_any_run(args):
    with pytest.raises(InputError, match=r"takes \(x, a, b\), but it would be called with x and"):
        from_scipy("p", three, [(0, 1)], args=args)
