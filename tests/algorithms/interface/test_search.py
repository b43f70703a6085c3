"""What a search does with a handler's keys that are NaN."""

import numpy as np
import pytest

from feasilab.algorithms import Handler
from feasilab.algorithms.interface.search import Search
from feasilab.problems import Problem
from support.searches import gate_of, points


class NanWhereInfeasible(Handler):
    def keys(self, population):
        return np.where(population.feasible, population.objective, np.nan)


@pytest.fixture
def gate():
    gate = gate_of(Problem("p", [(0, 1)], lambda x: x[0]), 10)
    gate.evaluate(np.zeros((1, 1)))
    return gate


def test_keys_that_are_all_nan_fail_the_run(gate):
    search = Search(gate, NanWhereInfeasible(), 1)
    with pytest.raises(ValueError, match='"nan-where-infeasible" gave NaN as the key of each of 2'):
        search.order(points([1, 2], g=[1, 1]))


def test_nan_for_points_that_are_all_alike_is_a_tie(gate):
    search = Search(gate, NanWhereInfeasible(), 1)
    assert search.order(points([1, 1], g=[1, 1])).tolist() == [0, 1]
    assert gate.result().warnings == ()


def test_a_parent_whose_key_is_nan_is_replaced_with_one_warning(gate):
    search = Search(gate, NanWhereInfeasible(), 1)
    for _ in range(2):
        accepted = search.accepts(points([5, 1], g=[0, 1]), points([1, 5], g=[1, 0]))
    assert accepted.tolist() == [True, False]
    (warning,) = gate.result().warnings
    assert "gave NaN for some keys" in warning
