"""A campaign as a run among others."""

import json

import pytest

from feasilab.problems import InputError
from support.campaigns import edit, own, runs, statuses, trials
from support.in_process import said


def test_trials_and_results_show_in_the_views(any_lab, mix):
    lab, batch = any_lab, any_lab.ask(mix, 4)
    lab.tell(mix, [{"trial": 3, "cement": 300, "water": 150.3, "strength": 31, "slump": 50}])
    rows = [{"trial": 1, "failed": "leak'); --\0 ☃"}, {"trial": 2, "status": "abandoned"}]
    told = lab.tell(mix, [*rows, own(250, 20)])
    assert told | {"best_f": 305, "best_trial": 3, "pending": [4], "left": 4} == told
    found = trials(lab)
    assert statuses(lab) == ["failed", "abandoned", "told", "pending", "told"]
    assert found[3]["x"][:2] == [300, 150.3] and found[3]["proposed"]["water"] == batch.water[2]
    assert found[3]["outputs"] == {"strength": 31, "slump": 50}
    assert found[3]["asked_at"] <= found[3]["told_at"] <= found[1]["told_at"]
    assert (found[4]["told_at"], found[5]["asked_at"]) == (None, None)
    journal = lab.sql("SELECT * FROM run_evaluations ORDER BY evaluation")
    assert journal.f.fillna(0).tolist() == [305, 0, 255]
    assert journal.failure[1] == found[1]["note"] == "leak'); --\\0 ☃"
    assert lab.sql("SELECT evaluations, best_f FROM run_progress").values.tolist() == [[3, 305]]
    assert lab.show(1)["campaign"]["pending_trials"] == [4]
    assert lab.status(of="campaigns")[["told", "failed", "pending"]].values.tolist() == [[2, 1, 1]]


def test_a_correction_keeps_the_old_result_on_record(any_lab, mix):
    any_lab.tell(mix, [own(300, 310), own(400, 40)])
    assert any_lab.tell(mix, [{"trial": 1, "strength": 21}], correct=True)["best_f"] == 405
    (old,) = any_lab.sql("SELECT * FROM run_corrections").to_dict("records")
    assert old["trial"] == 1 and "310" in str(old["outputs"])
    assert any_lab.tell(mix, [own(300, 310)])["changed"] == []
    assert any_lab.sql("SELECT best_f FROM run_progress").best_f[0] == 405


def test_a_tell_in_error_stores_nothing_and_makes_no_database(lab, mix):
    with pytest.raises(InputError, match=r"rows\[1\]: there is no trial 7"):
        lab.tell(mix, [own(300, 31), {"trial": 7, "strength": 1}])
    assert lab.ask(mix, pending=True).empty and not lab.exists


def test_no_worker_claims_it_or_waits_for_it(any_lab, mix):
    any_lab.ask(mix)
    assert any_lab.work(jobs=1, mlflow=False).done == 0
    assert (runs(any_lab), statuses(any_lab)) == (["running"], ["pending"])
    assert "No worker is running" not in said(any_lab, "status")


@pytest.mark.parametrize("command", ["enqueue", "run", "evaluate"])
def test_whatever_would_call_the_model_names_ask_and_tell(lab, mix, command):
    with pytest.raises(InputError, match=r"feasilab ask.*feasilab tell"):
        getattr(lab, command)(file=mix)


def test_other_problems_in_the_file_need_no_trust(lab, mix):
    with mix.open("a") as file:
        file.write('[problem.other]\nfunction = "gone.py:f"\noutputs = ["a"]\nminimize = "a"\n')
    assert len(lab.ask(mix)) == 1


def test_finishing_gives_a_result_and_asking_opens_it_again(any_lab, mix):
    lab = any_lab
    lab.ask(mix)
    with pytest.raises(InputError, match="no answer"):
        lab.tell(mix, finish=True)
    assert "campaign on mix is open, after 0 of 8" in said(lab, "compare", "mix")
    lab.tell(mix, [own(250, 20), own(300, 31)], finish=True)
    run = lab.show(1)
    assert run | {"best_f": 305, "evaluations_to_feasible": 2, "stopped_by": "finish"} == run
    assert lab.compare("mix").best.tolist() == [305]
    with pytest.raises(InputError, match="measured by hand"):
        lab.verify(1)
    lab.tell(mix, [own(300, 31)])
    assert runs(lab) == ["done"]
    assert "now open again" in said(lab, "ask", mix)
    assert (runs(lab), lab.show(1)["so_far"]["best_f"]) == (["running"], 305)


def test_a_cancelled_campaign_takes_results_but_gives_no_trial_until_it_is_retried(any_lab, mix):
    lab = any_lab
    lab.ask(mix)
    assert lab.cancel("mix") == 1
    with pytest.raises(InputError, match="feasilab retry 1"):
        lab.ask(mix)
    lab.tell(mix, [{"trial": 1, "strength": 1, "slump": 1}])
    assert (runs(lab), statuses(lab)) == (["cancelled"], ["told"])
    assert lab.retry("mix") == 1
    assert (lab.ask(mix).trial[0], runs(lab)) == (2, ["running"])


def test_trials_are_deleted_only_with_the_last_of_their_runs(any_lab, mix):
    lab = any_lab
    lab.enqueue("mix", "g06", seeds=1)
    lab.tell(mix, [own(300, 31)])
    edit(mix, ">= 30", ">= 20")
    lab.tell(mix, [own(250, 21)])
    assert lab.delete(runs=3) == 1
    assert [row["run_id"] for row in trials(lab).values()] == [2, 2]
    edit(mix, ">= 20", ">= 30")
    lab.tell(mix)
    assert lab.show(2)["so_far"]["evaluations"] == 2
    lab.delete("mix", problems="mix")
    assert (trials(lab), lab.ask(mix).trial[0]) == ({}, 1)


def test_the_report_and_the_export_serve_an_open_campaign(lab, mix, tmp_path):
    lab.tell(mix, [own(300, 31), own(250, "failed", note="<b>leak")])
    lab.report("mix", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "after 2 of 8 trials, the best feasible value is 305" in page and "<b>leak" not in page
    said(lab, "export", "mix", "--evaluations", "-o", tmp_path / "all.json")
    rows = json.loads((tmp_path / "all.json").read_text())
    assert [(row["cement"], row["strength"]) for row in rows] == [(300, 31), (250, None)]
