import numpy as np
import pytest

from feasilab.algorithms import Adviser, solve
from feasilab.problems import FeasilabError, InputError, Problem, from_definition

TABLE = {
    "variables": {"x": [0, 10], "n": {"range": [1, 9], "integer": True}},
    "outputs": ["a", "b", "unread"],
    "minimize": "a",
    "subject_to": ["b >= 1", "x <= 2 * n"],
}


def adviser_of(**changes):
    return Adviser(from_definition("m", TABLE | changes))


@pytest.fixture
def adviser():
    """With trials 1 to 3 pending."""
    adviser = adviser_of()
    adviser.ask(3)
    return adviser


def test_a_measured_problem_cannot_be_solved():
    with pytest.raises(InputError, match=r"feasilab ask.*feasilab tell"):
        solve(from_definition("m", TABLE))


def test_it_finds_a_constrained_optimum_with_settings_that_a_person_can_set():
    adviser, seen = Adviser(from_definition("m", TABLE), budget=32), []
    for _ in range(8):
        seen += (batch := adviser.ask(4)).to_dict("records")
        adviser.tell(batch.assign(a=(batch.x - 3) ** 2 + (batch.n - 4) ** 2, b=batch.x - 3))
    assert [row["trial"] for row in seen] == list(range(1, 33))
    assert all(row["x"] <= 2 * row["n"] and type(row["n"]) is int for row in seen)
    assert all(row["x"] == round(row["x"], 3) for row in seen)
    assert len({(row["x"], row["n"]) for row in seen}) == 32
    result = adviser.result()
    assert result.feasible and result.evaluations == 32
    assert result.f == pytest.approx(1, abs=0.25)  # at x = 4 and n = 4


def test_the_same_seed_gives_the_same_trials_and_the_starts_come_first():
    starts = [{"x": 1.23456, "n": 2}, {"x": 9, "n": 1}, {"x": 2, "n": 3}]  # the second is screened
    one, other = adviser_of(start=starts), adviser_of(start=starts)
    assert one.ask().x.tolist() == other.ask().x.tolist() == [1.23456]
    assert (batch := one.ask(3)).equals(other.ask(3))
    assert batch.x[0] == 2 and 9 not in batch.x.tolist()


def test_the_setting_that_was_made_counts(adviser):
    adviser.tell([{"trial": 2, "x": 4.3, "n": 5, "a": 7, "b": 2}])
    assert adviser.result().x.tolist() == [4.3, 5]
    assert adviser.pending().trial.tolist() == [1, 3]


def test_outputs_may_come_one_by_one(adviser):
    adviser.tell([{"trial": 1, "b": 2}])
    assert adviser.pending().b.tolist()[0] == 2
    with pytest.raises(InputError, match=r"no trial .* has a result yet"):
        adviser.result()
    adviser.tell([{"trial": 1, "a": 5}])
    assert adviser.result().f == 5 and np.isnan(adviser.result().outputs["unread"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"trial": 1, "a": 6}, "trial 1 was told with a = 5, and now has a = 6"),
        ({"trial": 1, "x": 0.123, "a": 5}, "and now has x = 0.123"),
        ({"trial": 1, "failed": True}, "cannot be failed"),
        ({"trial": 1, "status": "abandoned"}, "cannot be abandoned"),
        ({"trial": 2, "a": 2, "b": 1}, r"trial 2 was told with a = 1.*See rows\[0\]"),
        ({"trial": 4, "a": 1}, "there is no trial 4. The last one is 3"),
        ({"trial": 1.5, "a": 1}, "whole number"),
        ({"trial": 3, "a": "1 kg"}, "not a number"),
        ({"trial": 3, "a": np.inf}, "infinite"),
        ({"trial": 3, "x": "failed", "a": 1}, "no setting"),
        ({"x": 1, "a": 1, "b": 1}, "give the value of n too"),
    ],
)
def test_a_bad_row_is_named_and_nothing_of_its_table_is_kept(adviser, row, message):
    adviser.tell([{"trial": 1, "a": 5, "b": 2}])
    with pytest.raises(InputError, match=rf"rows\[1\]: .*{message}"):
        adviser.tell([{"trial": 2, "a": 1, "b": 1}, row])
    assert adviser.pending().trial.tolist() == [2, 3]


def test_a_table_whose_only_result_is_misspelt_is_refused(adviser):
    with pytest.raises(InputError, match=r'unknown column "unraed". Did you mean "unread"'):
        adviser.tell([{"trial": 1, "unraed": 5}])


def test_a_correction_wins_and_the_old_row_cannot_come_back():
    adviser, typo = adviser_of(), {"x": 1, "n": 2, "a": 0.5, "b": 2}
    adviser.tell([typo, typo])
    adviser.tell([{"trial": 1, "a": 5}], correct=True)
    adviser.tell([typo])
    assert (adviser.result().f, adviser.result().evaluations) == (5, 1)
    adviser.tell([typo | {"a": 4}])  # the same settings with another result are a repeat
    assert (adviser.result().f, adviser.result().evaluations) == (4, 2)


def test_correcting_with_a_stale_blank_sheet_undoes_no_setting():
    adviser = adviser_of()
    blank = adviser.ask(2)
    adviser.tell([{"trial": 1, "x": 0.777, "a": 5, "b": 2}])
    adviser.tell(blank, correct=True)
    assert adviser.result().x[0] == 0.777


def test_a_row_without_its_number_still_finds_its_pending_trial(adviser):
    adviser.tell(adviser.pending().drop(columns="trial").assign(a=[3, 2, None], b=1))
    assert adviser.pending().trial.tolist() == [3]


def test_failed_trials_are_counted_and_abandoned_ones_may_still_be_told(adviser):
    adviser.tell([{"trial": 1, "failed": "leak"}, {"trial": 2, "a": "abandoned"}])
    assert adviser.pending().trial.tolist() == [3]
    adviser.tell([{"trial": 2, "a": 1, "b": 1}])
    assert (adviser.result().failures, adviser.result().evaluations) == ({"leak": 1}, 2)
    with pytest.raises(InputError, match="trial 1 failed"):
        adviser.tell([{"trial": 1, "a": 0, "b": 1}])
    adviser.tell([{"trial": 1, "a": 0, "b": 1}], correct=True)
    assert (adviser.result().f, adviser.result().failures) == (0, {})


@pytest.mark.parametrize("outside", [{"x": 11, "n": 9}, {"x": 1, "n": 2.5}])
def test_a_trial_that_is_no_point_of_the_problem_is_never_the_answer(outside, caplog):
    adviser = adviser_of()
    adviser.tell([outside | {"a": 0, "b": 1}, {"x": 1, "n": 1, "a": 9, "b": 0}])
    assert (adviser.result().f, adviser.result().feasible) == (9, False)
    assert "never its answer" in caplog.text


def test_no_point_is_proposed_twice_even_after_it_failed_or_was_abandoned():
    adviser = adviser_of(variables={"x": {"choices": [1, 2]}, "n": {"choices": [1, 2]}})
    first = adviser.ask(3).assign(a=[1, "failed", "abandoned"], b=1)
    adviser.tell(first)
    last = adviser.ask(3)
    assert sorted([*zip([*first.x, *last.x], [*first.n, *last.n], strict=True)]) == [
        *((1, 1), (1, 2), (2, 1), (2, 2))
    ]
    with pytest.raises(FeasilabError, match="no new point can be found"):
        adviser.ask()


def test_the_users_own_trial_and_note_win_over_our_columns():
    table = {"variables": {"trial": [0, 1]}, "outputs": ["note"], "maximize": "note"}
    adviser = Adviser(from_definition("m", table))
    batch = adviser.ask(2)
    assert list(batch) == ["trial (feasilab)", "trial", "note"]
    adviser.tell(batch.assign(note=[1, 2]))
    assert (adviser.result().f, adviser.result().x[0]) == (2, batch.trial[1])


def test_a_problem_without_outputs_takes_f_and_its_constraints_and_is_never_called():
    def never(x):
        pytest.fail("called")

    adviser = Adviser(Problem("p", [(0, 1)] * 2, never, never, never))
    assert list(adviser.ask(3)) == ["trial", "x1", "x2", "f", "g1", "h1"]
    adviser.tell([{"trial": 1, "f": 1}])
    assert len(adviser.pending()) == 3
    rows = [(1, 1, [0, 2], 0), (2, 3, np.array([-1, -1]), 5e-5), (3, 2, [-1, -1], 0.1)]
    adviser.tell([{"trial": k, "f": f, "g": g, "h": [h]} for k, f, g, h in rows])
    assert (adviser.result().f, adviser.result().feasible) == (3, True)
    assert len(adviser.ask(2)) == 2


def test_a_past_result_is_free_and_may_be_the_answer():
    prior = [{"x": 1, "n": 1, "a": 2, "b": 1, "unread": 0}]
    adviser = Adviser(from_definition("m", TABLE | {"start": {"x": 1, "n": 1}}), prior=prior)
    batch = adviser.ask()
    assert (batch.x[0], batch.n[0]) != (1, 1)
    adviser.tell(batch.assign(a=3, b=1))
    result = adviser.result()
    assert (result.f, result.evaluations, result.past_evaluations) == (2, 1, 1)
    assert result.is_from_past


def test_lists_or_a_prior_show_which_constraints_of_uncalled_functions_are_equalities(caplog):
    named = Problem("p", [(0, 1)], evaluate=print, constraint_names=["fit", "level"])
    row = {"x1": 0.5, "f": 1, "g": [-1], "h": [-0.5]}
    Adviser(named).tell([{"x1": 0.5, "f": 1, "fit": -1, "level": -0.5}])
    assert "2 of its 2 constraints are presumed" in caplog.text
    (told := Adviser(named)).tell([row])
    assert not told.result().feasible
    for problem in (named, Problem("q", [(0, 1)], evaluate=print)):
        adviser = Adviser(problem, prior=[row])
        assert adviser.ask().shape == (1, 5) and not adviser.result().feasible
