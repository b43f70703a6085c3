"""A noisy campaign smooths its trials, and ends by repeating one point."""

import numpy as np
import pytest
from scipy import stats

from feasilab.algorithms import Adviser
from feasilab.problems import InputError, from_definition
from support.noise import LEAST, true_values

TABLE = {
    "variables": {"a": [-2, 2], "b": [-2, 2]},
    "outputs": ["cost", "load"],
    "minimize": "cost",
    "subject_to": ["load <= 0"],
    "noisy": True,
}


def adviser_of(budget=60, **changes):
    table = {key: value for key, value in (TABLE | changes).items() if value is not None}
    return Adviser(from_definition("bowl", table), budget=budget)


def carry_out(adviser, batches, count, rng):
    told = []
    for _ in range(batches):
        trials = adviser.ask(count)
        values = true_values((trials.a, trials.b)) + 0.1 * rng.standard_normal((2, count))
        adviser.tell(trials := trials.assign(cost=values[0], load=values[1]))
        told += trials[["a", "b", "cost", "load"]].to_numpy().tolist()
    return np.array(told)


@pytest.mark.parametrize("count", [3, 10])
def test_the_last_trials_measure_the_answer_afresh(count):
    adviser = adviser_of()
    fresh = carry_out(adviser, 60 // count, count, np.random.default_rng(1))[-12:]
    result = adviser.result()
    assert (fresh[:, :2] == result.x).all() and result.warnings == ()
    assert result.f == pytest.approx(fresh[:, 2].mean())
    assert result.f_error == pytest.approx(stats.sem(fresh[:, 2]))
    f, g = true_values(result.x)
    assert result.feasible and g <= 0 and f < LEAST + 0.4


def test_beyond_its_budget_it_searches_on_and_keeps_the_measured_answer():
    adviser, rng = adviser_of(budget=30), np.random.default_rng(1)
    carry_out(adviser, 5, 6, rng)
    before = adviser.result()
    later = carry_out(adviser, 1, 6, rng)
    assert len(np.unique(later[:, :2], axis=0)) > 2 and adviser.result().f == before.f


def test_one_point_may_be_told_several_times():
    adviser = adviser_of()
    adviser.tell([{"a": 0, "b": 0, "cost": cost, "load": -1 + cost / 9} for cost in (1, 2, 3)])
    adviser.tell([{"a": 1, "b": 1, "cost": -1, "load": -0.01}])
    result = adviser.result()
    assert (result.x.tolist(), result.f, result.feasible) == ([0, 0], 2, True)
    assert (
        result.f_error == pytest.approx(3**-0.5)
        and "not been measured afresh" in result.warnings[0]
    )


def test_a_single_trial_shows_nothing():
    adviser = adviser_of()
    adviser.tell([{"a": 0, "b": 0, "cost": 1, "load": -100}])
    assert not adviser.result().feasible


def test_a_campaign_that_was_not_declared_noisy_warns(caplog):
    adviser = adviser_of(noisy=None)
    adviser.tell([{"a": 0, "b": 0, "cost": cost, "load": -1} for cost in (1, 2)])
    assert "cost gave different values" in caplog.text and adviser.result().warnings


def test_a_reliability_is_refused():
    with pytest.raises(InputError, match="a campaign cannot check"):
        adviser_of(variables={"a": {"range": [0, 1], "scatter": 0.1}}, reliability=0.99)
