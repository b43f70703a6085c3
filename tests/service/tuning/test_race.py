import numpy as np
import pytest

from feasilab.service.analysis.statistics import Friedman
from feasilab.service.tuning.candidates import Proposals
from feasilab.service.tuning.race import FEWEST_RUNS, IteratedRace, worse_than_best
from feasilab.service.tuning.ranges import Choices, Interval

RANGES = {"a": Interval(0.0, 1.0, False, False), "kind": Choices(("x", "y", "z"))}
DEFAULTS = {"a": 0.9, "kind": "x"}


def raced(
    cost, runs, ranges=RANGES, defaults=DEFAULTS, can_run=lambda _: True, noise=0.05, problems=3
):
    """The race, its winner, and every run that it asked for."""
    paid, rng = {}, np.random.default_rng(1)

    def run(candidates, instances):
        for each in candidates:
            for k in range(instances):
                if (key := (*each.values(), k)) not in paid:
                    paid[key] = cost(**each) + 10 * (k % 3) + noise * rng.normal()
        return np.array(
            [[paid[*each.values(), k] for each in candidates] for k in range(instances)]
        )

    race = IteratedRace(defaults, Proposals(ranges, can_run, 1), run, runs, problems)
    return race, race.winner(), paid


def bowl(a, kind):
    return abs(a - 0.3) + 0.5 * (kind != "y")


def test_the_race_finds_the_best_settings_and_spends_little_on_poor_ones():
    race, winner, _ = raced(bowl, 400)
    assert winner.settings["kind"] == "y"
    assert winner.settings["a"] == pytest.approx(0.3, abs=0.05)
    assert race.entrants[0].instances == 6 < winner.instances


@pytest.mark.parametrize("runs", [FEWEST_RUNS, 21, 29, 59, 120, 181])
@pytest.mark.parametrize(("noise", "problems"), [(0, 1), (100, 4), (1, 50)])
def test_no_race_exceeds_its_runs(runs, noise, problems):
    race, _, paid = raced(bowl, runs, noise=noise, problems=problems)
    assert len(paid) == race.spent <= runs
    assert len(race.entrants) >= 4


def test_the_defaults_win_a_tie_even_from_outside_the_ranges():
    defaults = {"a": None, "kind": "w"}
    assert raced(lambda **_: 0, 150, defaults=defaults, noise=0)[1].settings == defaults


def test_a_few_choices_are_each_tried_once():
    ranges = {"kind": RANGES["kind"]}
    race, winner, _ = raced(lambda kind: kind != "z", 200, ranges, {"kind": "x"})
    assert sorted(each.settings["kind"] for each in race.entrants) == ["x", "y", "z"]
    assert winner.settings == {"kind": "z"}


def test_what_cannot_run_is_never_paid_for():
    race, _, paid = raced(bowl, 150, can_run=lambda each: each["a"] > 0.7)
    assert len(race.entrants) > 8
    assert all(a > 0.7 for a, _, _ in paid)


def test_conovers_comparison_by_hand():
    # The rank sums are 7, 11 and 18, and the ranks' squares add up to 84. Friedman's p is 0.006.
    # The limit is t(0.975, 10) × √(2 × (6 × 84 − 494) / 10) = 3.15.
    clear = np.array([[1, 2, 3]] * 5 + [[2, 1, 3]])
    assert worse_than_best(Friedman(clear)).tolist() == [False, True, True]
    close = np.array([[1, 2, 3]] * 4 + [[2, 1, 3]] * 2)  # 8, 10 and 18, with a limit of 3.99
    assert worse_than_best(Friedman(close)).tolist() == [False, False, True]
    assert not worse_than_best(Friedman(clear[:2])).any()
