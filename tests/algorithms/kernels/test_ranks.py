"""The short cuts of sorting and ranking, against NumPy's and SciPy's plain forms."""

import numpy as np
import pytest
from scipy import stats

from feasilab.algorithms.kernels import ranks


@pytest.mark.parametrize("count", [1, 2, 50, 400])
@pytest.mark.parametrize("positive", [0, 0.2, 1])
def test_two_criteria_in_turn(count, positive):
    rng = np.random.default_rng(count)
    first = rng.integers(1, 20, count) * (rng.random(count) < positive) * 0.5
    then = rng.integers(9, size=count) - 4.0
    joined = 100 * first + then
    assert (
        ranks.lexicographic_ranks(first, then).tolist()
        == (stats.rankdata(joined, "min") - 1).tolist()
    )
    assert ranks.order_of(joined).tolist() == joined.argsort(kind="stable").tolist()


@pytest.mark.parametrize("odd", [0, 0.5, -1, 40, np.inf])
def test_a_stable_order_of_ranks_and_of_other_numbers(odd):
    values = np.append(np.random.default_rng(1).integers(40, size=39), float(odd))
    assert ranks.stable_order(values).tolist() == values.argsort(kind="stable").tolist()
