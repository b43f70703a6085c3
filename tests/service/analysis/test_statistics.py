"""Tests of significance, against SciPy's whole-table forms and cases worked by hand."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from feasilab.service.analysis.statistics import Friedman, holm, rank_sum


def test_holm_steps_down_and_never_falls():
    # In order: 0.005 × 4, 0.01 × 3, 0.03 × 2, and 0.04 × 1, which is raised to 0.06.
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == approx([0.03, 0.06, 0.06, 0.02])


def test_three_runs_that_all_beat_three_others():
    # 2 of the 20 ways to split six runs are this extreme.
    p, a12 = rank_sum([np.array([1, 2, 3])], np.array([4, 5, 6]))
    assert (p[0], a12[0]) == approx((0.1, 1))


def test_rivals_of_mixed_sizes_get_scipys_p_and_the_share_of_pairs_won():
    random = np.random.default_rng(1)
    baseline = random.integers(0, 9, 25)
    rivals = [random.integers(0, 12, size) for size in (25, 7, 25, 1)]
    for rival, p, a12 in zip(rivals, *rank_sum(rivals, baseline), strict=True):
        assert p == approx(stats.mannwhitneyu(rival, baseline).pvalue)
        pairs = rival[:, None] - baseline
        assert a12 == approx((pairs < 0).mean() + (pairs == 0).mean() / 2)


def test_friedman_agrees_with_scipy_where_there_are_ties():
    scores = np.random.default_rng(2).integers(0, 4, (14, 5))
    ours, theirs = Friedman(scores), stats.friedmanchisquare(*scores.T)
    assert (ours.statistic, ours.p) == approx((theirs.statistic, theirs.pvalue))


def test_the_critical_difference_of_demsars_example():
    # Four methods on 14 data sets: 2.569 × √(4 × 5 / (6 × 14)) = 1.25.
    assert Friedman(np.zeros((14, 4))).critical_difference(0.05) == approx(1.2536, abs=1e-3)


def test_post_hoc_tests_by_hand():
    # Mean ranks 1, 2, 3 on 8 problems: the standard error is 1/2, so z is 2 and 4.
    friedman = Friedman(np.tile([1, 2, 3], (8, 1)))
    assert friedman.against(0) == approx([1, 0.0455003, 2 * 6.33425e-5], rel=1e-4)
    assert friedman.nemenyi(0)[1] > 0.05 > friedman.nemenyi(0)[2]  # the critical z is 2.343


def duel(lab):
    (row,) = lab.rank("s", baseline="b", by_problem=True).itertuples()
    return row


def test_infeasible_runs_rank_last_and_by_violation(given):
    # a's one feasible run beats b's two. Its infeasible ones lose to b's feasible, and split 1–1.
    lab = given({("g01", "a"): [-14, (-99, 1), (-98, 3)], ("g01", "b"): [-13, (-15, 2)]})
    assert duel(lab).a12 == approx(3 / 6)


@pytest.mark.parametrize(("error", "outcome"), [(9e-9, "tie"), (2e-8, "loss")])
def test_errors_below_1e_8_are_ties(given, error, outcome):
    lab = given({("g01", "a"): [-15 + error] * 10, ("g01", "b"): [-15] * 10})
    assert duel(lab).outcome == outcome


def test_wins_ties_losses_and_mean_ranks(given):
    low, high = np.arange(10) + 100, np.arange(10) + 200
    sides = {"g01": (low, high), "g02": (low, high), "g03": (high, low), "g04": (low, low)}
    lab = given({(p, m): runs for p in sides for m, runs in zip("ab", sides[p], strict=True)})
    a = lab.rank("s", baseline="b").iloc[0]
    assert (a.method, a.wins, a.ties, a.losses) == ("a[imported]", 2, 1, 1)
    assert a.mean_rank == (1 + 1 + 2 + 1.5) / 4


def test_unequal_budgets_few_seeds_and_unfinished_studies_are_warned_of(given):
    given({("g01", "a"): [1, 2]})
    lab = given({("g01", "b"): [3, 4]}, budget=2000)
    lab.enqueue("s", "g01", "deb", 1)
    warnings = " ".join(lab.rank("s").attrs["warnings"])
    assert all(each in warnings for each in ("Budgets differ", "Too few seeds", "unfinished"))
