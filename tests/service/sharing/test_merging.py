"""Packs and databases join a study, whole and once."""

import pytest

from feasilab.problems import InputError
from feasilab.service.store.attempts import Outcome
from support import campaigns, stored
from support.packs import contents, files_in, write_penalty

TWO = """
[problem.two]
variables = { x = [0, 1], y = [0, 1] }
minimize = ["x", "y"]
subject_to = ["x + y >= 1"]
"""


def run(lab, seeds, study="s", methods="de+feasibility", **more):
    lab.enqueue(study, "g06", methods, seeds, budget=300, **more)
    stored.compute(lab)


def counts(frame):
    return frame[["imported", "already_held", "differing"]].sum().tolist()


def fill(lab, folder):
    """A study with each kind of run."""
    run(lab, "1..2", keep_evaluations=True)
    run(lab, 1, methods="auto", learn_from="s")
    (folder / "two.toml").write_text(TWO)
    lab.enqueue("s", methods="nsga2", seeds=1, budget=300, file=folder / "two.toml")
    stored.compute(lab)
    (folder / "rival.csv").write_text("problem,method,best_f,violation\ng06,rivál,-6900.125,0\n")
    lab.import_results(folder / "rival.csv", "s", budget=30)
    (mix := folder / "mix.toml").write_text(campaigns.MIX)
    lab.tell(mix, [campaigns.own(300, 31), campaigns.own(350, 35)], study="s")
    campaigns.edit(mix, "strength >= 30", "strength >= 32")
    lab.tell(mix, [campaigns.own(350, 36, trial=2)], study="s", correct=True)
    lab.ask(mix, study="s")
    return mix


def test_a_study_comes_whole_through_a_pack_and_then_through_a_database(
    tmp_path, any_lab, theirs, lab
):
    mix = fill(theirs, tmp_path)
    before = contents(theirs)
    assert all(before.values())
    run(any_lab, 7, "other")  # so that no id is the same in both
    pack = theirs.pack("s", tmp_path / "s.zip")

    assert counts(any_lab.import_results(pack)) == [7, 0, 0]
    any_lab.delete("other")
    assert contents(any_lab) == before
    assert counts(any_lab.import_results(pack)) == [0, 7, 0]
    assert contents(any_lab) == before

    assert counts(lab.import_results(any_lab.database.full_url)) == [7, 0, 0]
    assert contents(lab) == before
    assert b"s3cret" not in b"".join(files_in(any_lab.pack("s", tmp_path / "again.zip")).values())
    assert any_lab.status()["done"].tolist() == theirs.status()["done"].tolist()
    assert any_lab.verify(study="s")["same"].tolist() == [True] * 4
    assert any_lab.ask(mix, study="s")["trial"].tolist() == [4]


def test_runs_of_one_spec_are_one_sample_in_which_a_seed_counts_once(any_lab, theirs, lab):
    run(any_lab, "1..3")
    run(theirs, "3..5")
    run(lab, "1..5")

    assert counts(any_lab.import_results(theirs.home)) == [2, 1, 0]
    merged, whole = any_lab.compare("s"), lab.compare("s")
    assert merged["method"].tolist() == ["de+feasibility"]
    assert merged[["runs", "median", "best"]].equals(whole[["runs", "median", "best"]])
    assert any_lab.enqueue("s", "g06", "de+feasibility", "1..5", budget=300)["new"].sum() == 0


def test_of_two_results_ours_is_kept_and_the_other_is_reported(any_lab, theirs):
    stored.finish(any_lab, "s", [stored.record(1.0), stored.record(2.0)])
    stored.finish(theirs, "s", [stored.record(1.0), stored.record(2.5), stored.record(3.0)])

    merged = any_lab.import_results(theirs.home)
    assert counts(merged) == [1, 2, 1]
    assert (
        "run 2 (p, de+feasibility, seed 1): best_f is 2.0, and theirs 2.5"
        in merged.attrs["warnings"][0]
    )
    assert any_lab.results("s")["best_f"].tolist() == [1, 2, 3]


def test_our_run_with_no_result_takes_theirs_unless_it_is_running(any_lab, theirs):
    stored.finish(theirs, "s", [stored.record(f) for f in (1.0, 2.0, 3.0, 4.0)])
    any_lab.submit("s", [stored.group(range(4))])
    failing, running = stored.claim(any_lab, 2)
    stored.settle(any_lab, Outcome(failing, "raised", "no licence"))
    any_lab.cancel(runs=3)

    merged = any_lab.import_results(theirs.home)
    assert counts(merged) == [3, 1, 0]
    assert "ours is kept for 1 run with no result yet" in merged.attrs["warnings"][0]
    assert stored.settle(any_lab, Outcome(running, "done", result=stored.record(9.0))) == ["done"]
    runs = any_lab.results("s")
    assert runs[["run_id", "best_f"]].values.tolist() == [[1, 1], [2, 9], [3, 3], [4, 4]]
    assert runs["failure"].isna().all()
    assert [each["outcome"] for each in any_lab.show(1)["history"]] == ["done", "raised"]
    assert stored.claim(any_lab) == []


def test_unfinished_runs_stay_behind_and_are_counted(tmp_path, lab, theirs, caplog):
    theirs.enqueue("s", "g08", "deb", "1..3")
    with pytest.raises(InputError, match=r"nothing to pack: it has 3 runs with no result"):
        theirs.pack("s", tmp_path / "s.zip")
    theirs.cancel("s")
    run(theirs, 1)
    theirs.retry(runs=1)
    pack, left = theirs.pack("s", tmp_path / "s.zip"), "(2 cancelled and 1 queued)"

    assert left in caplog.text
    assert left in files_in(pack)["README.md"].decode()
    assert left in lab.import_results(pack).attrs["warnings"][0]
    assert lab.results("s")["status"].tolist() == ["done"]


def test_another_version_under_our_label_gets_a_label_of_its_own(tmp_path, lab, theirs):
    for each, weight in ((theirs, 5), (lab, 1000)):
        each.load(write_penalty(tmp_path, weight))
        run(each, 1, methods="de+pen")

    merged = lab.import_results(theirs.home)
    (label,) = merged["method"]
    assert label.startswith("de+pen@")
    assert f"their de+pen is {label}" in merged.attrs["warnings"][0]
    assert lab.results("s")["method"].tolist() == ["de+pen", label]
    assert lab.plugin_copies()["used_by"].tolist() == ["de+pen in s", f"{label} in s"]


def test_studies_keep_their_names_unless_one_is_given(lab, theirs):
    run(theirs, 1, "a")
    assert lab.import_results(theirs.home, "renamed")["study"].tolist() == ["renamed"]
    run(theirs, 1, "b")
    with pytest.raises(InputError, match=r"holds the studies a and b.*--only"):
        lab.import_results(theirs.home, "c")
    with pytest.raises(InputError, match='unknown study "z"'):
        lab.import_results(theirs.home, only="z")
    with pytest.raises(InputError, match="leave out --budget"):
        lab.import_results(theirs.home, budget=5)

    assert counts(lab.import_results(theirs.home, dry_run=True)) == [2, 0, 0]
    assert lab.status()["study"].tolist() == ["renamed"]
    assert lab.import_results(theirs.home, "c", only="b")["study"].tolist() == ["c"]
    assert lab.import_results(theirs.home, "b")["study"].tolist() == ["b"]
    assert lab.import_results(theirs.home)["imported"].tolist() == [1, 0]


def test_our_campaign_is_kept_and_their_further_results_are_reported(tmp_path, lab, theirs):
    (mix := tmp_path / "mix.toml").write_text(campaigns.MIX)
    theirs.tell(mix, [campaigns.own(300, 31)])
    assert lab.import_results(theirs.home).attrs["warnings"] == []
    assert lab.import_results(theirs.home).attrs["warnings"] == []
    theirs.tell(mix, [campaigns.own(350, 35)])

    assert (
        "Theirs has 1 result that ours lacks"
        in lab.import_results(theirs.home).attrs["warnings"][0]
    )
    assert campaigns.statuses(lab) == ["told"]


def test_one_bad_study_of_a_database_stops_them_all(any_lab, theirs):
    run(theirs, 1, "a")
    run(theirs, 1, "b")
    with theirs.database.write() as connection:
        connection.exec_driver_sql("UPDATE curve_points SET best_f = 'x' WHERE run_id = 2")

    with pytest.raises(InputError, match=r"feasilab.db: .*curve_points.*best_f.*Nothing was"):
        any_lab.import_results(theirs.home)
    assert any_lab.status().empty
