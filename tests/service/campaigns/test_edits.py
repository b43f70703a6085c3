"""Edits in mid-campaign, and what a campaign learns from."""

import pytest

from feasilab.problems import InputError
from support.campaigns import edit, own, runs, statuses, trials
from support.in_process import said


def begin(lab, mix):
    """Trials 1 and 2 are told, of which 1 is the best, and 3 is pending."""
    assert lab.tell(mix, [own(300, 31), own(400, 45)])["best_f"] == 305
    lab.ask(mix)


def test_a_new_run_takes_over_after_an_edit_and_the_old_one_after_an_undo(any_lab, mix):
    lab = any_lab
    begin(lab, mix)
    edit(mix, ">= 30", ">= 40")
    assert lab.ask(mix, pending=True).trial.tolist() == [3] and runs(lab) == ["running"]
    text = said(lab, "tell", mix, "--trial", 3, "strength=1", "slump=1")
    assert "`strength >= 30` became `strength >= 40`" in text and "405, by trial 2" in text
    assert runs(lab) == ["done", "running"]
    assert (lab.show(1)["best_f"], lab.show(1)["stopped_by"]) == (305, "edit")
    assert {(k, row["run_id"]) for k, row in trials(lab).items()} == {(1, 2), (2, 2), (3, 2)}
    edit(mix, ">= 40", ">= 30")
    assert lab.ask(mix).trial[0] == 4
    assert (runs(lab), lab.show(1)["so_far"]["evaluations"]) == (["running", "done"], 3)
    assert lab.retry("mix") == 0


@pytest.mark.parametrize(
    ("old", "new", "best", "count"),
    [
        ("[250, 450]", "[350, 450]", 405, 2),
        ('minimize = "cement + 0.1 * slump"', 'maximize = "strength"', 45, 2),
        ('["gravel", "crushed"]', '["flint", "crushed", "gravel"]', 305, 2),
        ('["gravel", "crushed"]', '["flint", "crushed"]', None, 2),
        ('"strength", "slump"]', '"unread", "slump", "strength"]', 305, 2),
        ("outputs", "revision = 2\noutputs", None, 2),
        ("budget = 8", "budget = 9", 305, 2),
        ("budget = 8", "budget = 8\nseeds = [5, 6]", 305, 1),
    ],
)
def test_each_kind_of_edit_judges_the_trials_anew_and_loses_none(lab, mix, old, new, best, count):
    begin(lab, mix)
    edit(mix, old, new)
    assert lab.tell(mix)["best_f"] == best
    assert lab.ask(mix).trial[0] == 4 and len(runs(lab)) == count
    edit(mix, new, old)
    assert lab.tell(mix)["best_f"] == 305


def test_a_trial_outside_narrowed_bounds_is_infeasible_in_the_journal(lab, mix):
    begin(lab, mix)
    edit(mix, "[250, 450]", "[350, 450]")
    lab.tell(mix)
    query = "SELECT feasible FROM run_evaluations WHERE run_id = 2 ORDER BY evaluation"
    assert lab.sql(query).feasible.tolist() == [0, 1]


def test_an_added_output_sets_trials_aside_until_it_is_told(lab, mix):
    begin(lab, mix)
    edit(mix, '"slump"]', '"slump", "air"]')
    edit(mix, "subject_to = [", 'subject_to = ["air <= 4", ')
    assert "Set aside: trials 1 and 2, with no air" in said(lab, "tell", mix)
    sheet = lab.ask(mix, pending=True)
    assert sheet.strength.fillna(0).tolist() == [31, 45, 0]
    assert lab.tell(mix, sheet.assign(air=[5, 3, None]))["best_f"] == 405


def test_a_removed_output_completes_a_trial_that_waited_for_it_and_stays_on_record(lab, mix):
    begin(lab, mix)
    lab.tell(mix, [{"trial": 3, "strength": 1}])
    edit(mix, ', "slump"]', "]")
    edit(mix, " + 0.1 * slump", "")
    assert lab.tell(mix)["best_f"] == 300
    assert statuses(lab) == ["told"] * 3 and trials(lab)[1]["outputs"]["slump"] == 50


def test_an_added_variable_must_be_told_for_older_trials(lab, mix):
    begin(lab, mix)
    edit(mix, "water = [", "heat = [10, 30]\nwater = [")
    assert lab.ask(mix).trial[0] == 4 and trials(lab)[1]["x"] == [300, None, 150, 0]
    with pytest.raises(InputError, match="give the value of heat too"):
        lab.tell(mix, [{"trial": 3, "strength": 1, "slump": 1}])
    assert lab.tell(mix, [{"trial": 2, "heat": 20}])["best_f"] == 405


def test_after_a_variable_is_removed_older_trials_guide_until_the_user_vouches(lab, mix):
    begin(lab, mix)
    edit(mix, 'stone = { choices = ["gravel", "crushed"] }', "")
    assert "Only a guide, and never the answer: trials 1 and 2" in said(lab, "ask", mix)
    assert lab.tell(mix)["best_f"] is None
    assert lab.tell(mix, [{"trial": 2, "strength": 45}], correct=True)["best_f"] == 405
    assert "gravel" in lab.sql("SELECT variables FROM run_corrections").variables[0]


def test_what_it_learnt_stays_through_edits_until_it_is_to_relearn(any_lab, mix, tmp_path):
    lab, old = any_lab, tmp_path / "old.csv"
    old.write_text("cement;water;stone;strength;slump\n280;150,5;crushed;32;50\n")
    lab.ask(mix, learn_from=old)
    old.write_text("cement;water;stone;strength;slump\n270;150,5;crushed;32;50\n")
    told = lab.tell(mix, [own(300, 31)])
    assert (told["best_f"], told["best_trial"], told["left"], len(runs(lab))) == (285, None, 6, 1)
    edit(mix, '["gravel", "crushed"]', '["crushed", "gravel"]')
    assert lab.tell(mix)["variables"]["stone"] == "crushed"
    assert lab.tell(mix, learn_from=old, relearn=True)["best_f"] == 275
    assert lab.tell(mix, relearn=True)["best_f"] == 305


def test_the_files_key_is_read_once_and_forgotten_when_it_is_removed(lab, mix, tmp_path):
    (tmp_path / "old.csv").write_text("cement,water,stone,strength,slump\n280,150,crushed,32,50\n")
    edit(mix, "budget", 'learn_from = "old.csv"\nbudget')
    lab.ask(mix)
    (tmp_path / "old.csv").unlink()
    assert lab.tell(mix, [own(300, 31)])["best_f"] == 285
    edit(mix, 'learn_from = "old.csv"', "")
    assert lab.tell(mix)["best_f"] == 305


@pytest.mark.parametrize("source", ["mix", 1, 2])
def test_another_campaign_learns_each_trial_once_and_as_it_was_corrected(lab, mix, source):
    begin(lab, mix)
    edit(mix, ">= 30", ">= 25")
    lab.tell(mix, [{"trial": 1, "strength": 13}], correct=True)
    assert "was corrected after run 1 had ended" in lab.show(1)["warnings"][0]
    lab.ask(mix, study="second", learn_from=source)
    assert lab.show(3)["spec"]["past"]["evaluations"] == 2
    assert lab.tell(mix, study="second")["best_f"] == 405


def test_a_campaign_of_another_name_is_another_model(lab, mix):
    begin(lab, mix)
    assert "--learn-from mix" in said(lab, "ask", mix, "--study", "second")
    edit(mix, "problem.mix", "problem.mortar")
    with pytest.raises(InputError, match="of another model"):
        lab.ask(mix, study="third", learn_from="mix")
    with pytest.raises(InputError, match='campaigns on "mix" in study "mix"'):
        lab.tell(mix, [{"trial": 3, "strength": 1}])


@pytest.mark.parametrize("change", [("[140, 220]", "[1, 2]"), ("0.7 *", "0.1 *")])
def test_a_pending_trial_that_an_edit_forbids_is_pointed_out(lab, mix, change):
    lab.ask(mix)
    assert "no longer allowed" not in said(lab, "ask", mix, "--pending")
    edit(mix, *change)
    for command in (["ask", mix, "--pending"], ["tell", mix]):
        assert "no longer allowed by the problem: trial 1" in said(lab, *command)
