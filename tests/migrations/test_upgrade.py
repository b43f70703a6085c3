"""Databases that a release wrote open whole, and their queued runs end under today's code."""

import json

import pytest

from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import FeasilabError
from feasilab.service import Lab
from feasilab.service.plugins.loading import unload_plugins
from feasilab.service.studies.specs import Spec
from feasilab.service.studies.versions.digests import code_digest, problem_digest
from support import stored
from support.releases import RELEASED, restore

STUDY = RELEASED / "study.toml"
ORDER = {
    "run_curves": "run_id, evaluations",
    "run_evaluations": "run_id, evaluation",
    "method_summary": "study, problem, method",
}
every_release = pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])


@pytest.fixture
def release():
    return "0.1.0"


@pytest.fixture
def old(release, db_url, tmp_path):
    """The upgraded lab, and the rows of each view as the release gave them."""
    kind = db_url.partition(":")[0]
    restore(release, db_url)
    with Lab(tmp_path, db_url) as lab:
        lab.upgrade()
        yield lab, json.loads((RELEASED / f"{release}-{kind}.json").read_text())
    unload_plugins()


def rows(lab, view, columns, where="true"):
    order = ORDER.get(view, "run_id")
    found = lab.sql(f"SELECT {', '.join(columns)} FROM {view} WHERE {where} ORDER BY {order}")
    return found.astype(object).where(found.notna(), None).to_dict("list")


@every_release
def test_every_stored_number_is_intact(old):
    lab, views = old
    for view, before in views.items():
        assert rows(lab, view, before) == before


@every_release
def test_old_runs_get_the_digests_of_new_ones_and_the_failures_of_their_journals(old):
    lab, views = old
    for spec, problem, method in lab.sql(
        "SELECT spec, problem_digest, method_digest FROM run_groups"
    ).values:
        assert (problem, method) == (
            problem_digest(Spec.loads(spec)),
            code_digest(Spec.loads(spec)),
        )

    journal = views.get("run_evaluations", {"run_id": [], "f": []})
    failed = dict.fromkeys(journal["run_id"], 0)
    for run, f in zip(journal["run_id"], journal["f"], strict=True):
        failed[run] += f is None
    counts = rows(lab, "run_results", ["run_id", "failed_evaluations"])
    assert counts["failed_evaluations"] == [failed.get(run) for run in counts["run_id"]]
    assert any(failed.values()) == ("run_evaluations" in views)
    for run in failed:
        assert sum(lab.show(run)["failures"].values()) == failed[run]
    assert lab.status(of="failures")["evaluations"].sum() == sum(failed.values())
    assert len(lab.compare("old")) == views["method_summary"]["study"].count("old")


@every_release
def test_old_runs_have_one_objective_and_no_front(old):
    lab, _ = old
    assert lab.sql("SELECT * FROM run_fronts").empty
    new = lab.sql("SELECT objectives, front_points, hypervolume, igd_plus FROM run_results")
    assert len(new) and new.isna().all(axis=None)


@every_release
def test_old_curves_end_at_the_error_of_their_result(old):
    ends = old[0].sql(
        "SELECT error, curve_error FROM run_results JOIN run_curves USING (run_id, evaluations)"
    )
    assert ends["error"].notna().any()
    assert ends["curve_error"].equals(ends["error"])


def test_results_from_before_revisions_are_of_the_first(old):
    revisions = rows(old[0], "run_results", ["revision"], "NOT imported")["revision"]
    assert set(revisions) == {"1.1.1"}


@pytest.mark.parametrize("release", ["0.2.0"])
def test_runs_of_own_code_that_had_begun_repeat_no_point_to_look_for_noise(old):
    lab, _ = old
    older = lab.sql("SELECT id FROM runs WHERE NOT looks_for_noise ORDER BY id")
    assert older["id"].tolist() == [9, 10, 11, 12, 13, 14]
    assert lab.sql("SELECT f_error FROM run_results")["f_error"].isna().all()


@pytest.mark.parametrize("release", ["0.2.0"])
@pytest.mark.slow
def test_half_journalled_runs_go_on_and_pay_only_for_the_rest(old, tmp_path, monkeypatch):
    lab, views = old
    monkeypatch.setenv("CALLS", str(calls := tmp_path / "calls"))
    halves = "run_id BETWEEN 11 AND 14"  # the workers of two were killed, and of two stopped
    before = rows(lab, "run_evaluations", views["run_evaluations"], halves)
    assert len(before["run_id"]) == 4 * 25
    with lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE runs SET lease_until = 0 WHERE status = 'running'")
    lab.load(RELEASED / "plugin.py")
    lab.load(RELEASED / "journalled.toml")
    lab.work(2, mlflow=False)

    assert len(calls.read_text().splitlines()) == 4 * (40 - 25)
    assert rows(lab, "run_evaluations", before, f"{halves} AND evaluation <= 25") == before
    assert rows(lab, "run_results", ["evaluations"], halves) == {"evaluations": [40] * 4}
    assert lab.sql("SELECT status FROM run_results")["status"].value_counts().to_dict() == {
        "done": 28,
        "cancelled": 1,
    }
    for run in (1, 10, 12, 14):
        assert lab.verify(run)["same"].all()
    for run in (3, 7):
        with pytest.raises(FeasilabError, match='engine "memetic" from 2 to 3'):
            lab.verify(run)

    # The program's runs: one of the old reader, two of both readers, and then one of the new.
    lab.enqueue(file=RELEASED / "journalled.toml", trust=True, problems="program", seeds=2)
    labels = rows(lab, "run_results", ["problem"], "problem LIKE 'program%'")["problem"]
    assert labels[0] == "program" and labels[1] == labels[2] and len(set(labels)) == 3
    assert "older revision of its problem" in lab.show(11)["warnings"][-1]
    with pytest.raises(FeasilabError, match='problem "program" from 1 to 3'):
        lab.verify(11)


@every_release
def test_unchanged_code_queues_nothing_again(old):
    again = old[0].enqueue(file=STUDY, problems="g06", methods="de+feasibility", seeds="1..4")
    assert again[["method", "new", "held"]].values.tolist() == [["de+feasibility", 0, 4]]


def test_queued_runs_end_under_the_present_revision_and_are_never_pooled(old):
    lab, views = old
    lab.work(2, mlflow=False)
    runs = lab.sql("SELECT * FROM run_results WHERE NOT imported ORDER BY run_id")
    assert runs["status"].value_counts().to_dict() == {"done": 21, "cancelled": 1}
    assert set(runs["run_id"]) < set(views["run_results"]["run_id"])
    finished = rows(lab, "run_results", views["run_results"], "run_id <= 8")
    assert finished == {name: values[:8] for name, values in views["run_results"].items()}
    assert (runs.groupby(["study", "problem", "method"])["revision"].nunique() == 1).all()
    engine = catalogue().engines["memetic"].revision
    new = runs[(runs["seed"] > 2) & (runs["engine"] == "memetic") & (runs["status"] == "done")]
    assert {each.split(".")[0] for each in new["revision"]} == {str(engine)}
    assert set(runs[runs["study"] == "unbegun"]["method"]) == {"auto"}
    assert lab.enqueue(file=STUDY, seeds="3..4")["new"].sum() == 0


@pytest.fixture
def upgrade(monkeypatch):
    de = catalogue().engines["de"]
    return lambda: monkeypatch.setattr(de, "revision", de.revision + 1)


def summary(lab):
    found = lab.sql("SELECT study, method, runs FROM method_summary ORDER BY 1, 2")
    return [(study, method[:15], runs) for study, method, runs in found.values]


def test_a_new_revision_gets_a_suffix_only_beside_the_old_one(any_lab, upgrade):
    def enqueue(study, seeds):
        return any_lab.enqueue(study, "g06", "de+feasibility", seeds, budget=20)["new"][0]

    enqueue("begun", "1..2")
    stored.compute(any_lab)
    enqueue("begun", "3..5"), enqueue("queued", "1..3")
    upgrade()
    assert (enqueue("begun", "2..3"), enqueue("fresh", 1)) == (2, 1)
    stored.compute(any_lab)
    assert summary(any_lab) == [
        ("begun", "de+feasibility", 2),
        ("begun", "de+feasibility@", 4),
        ("fresh", "de+feasibility", 1),
        ("queued", "de+feasibility", 3),
    ]
    assert any_lab.status()["runs"].tolist() == [6, 3, 1]


def test_a_journal_of_an_older_revision_is_neither_dropped_nor_pooled(any_lab, upgrade):
    def enqueue():
        any_lab.enqueue("s", "g06", "de+feasibility", "1..2", budget=20, keep_evaluations=True)

    enqueue()
    stored.compute(any_lab)
    with any_lab.database.write() as connection:
        for statement in (
            "UPDATE runs SET status = 'queued'",
            *(f"DELETE FROM {each}" for each in ("curve_points", "result_details", "results")),
            "DELETE FROM evaluations WHERE run_id = 2 OR number > 12",
        ):
            connection.exec_driver_sql(statement)
    paid = rows(any_lab, "run_evaluations", ["run_id", "evaluation", "seconds"])
    upgrade()
    enqueue()
    stored.compute(any_lab)

    assert rows(any_lab, "run_evaluations", paid, "run_id = 1 AND evaluation <= 12") == paid
    assert sorted(count for *_, count in summary(any_lab)) == [1, 2]
    assert any_lab.results("s")["method_digest"].nunique() == 2
    assert "on a journal begun under" in any_lab.show(1)["versions"][0]
    assert "older revision of its engine" in any_lab.show(1)["warnings"][-1]


def test_verify_names_the_revision_that_it_cannot_repeat(old):
    lab, _ = old
    run = lab.sql("SELECT min(run_id) AS id FROM run_results WHERE problem = 'tenths'")["id"][0]
    with pytest.raises(FeasilabError, match=r'older revision.*problem "tenths" from 1 to 2'):
        lab.verify(run)


def test_a_worker_stops_at_a_run_of_a_newer_release_and_leaves_it_queued(lab, upgrade):
    upgrade()
    lab.enqueue("s", "g06", "de+feasibility", 1, budget=20)
    with pytest.raises(FeasilabError, match="newer release"):
        lab.work(1, mlflow=False)
    assert lab.show(1)["status"] == "queued"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("""UPDATE run_groups SET spec = replace(spec, '"format":1', '"format":2')""", "format 2"),
        ("""UPDATE run_groups SET spec = replace(spec, '"log":', '"odd":')""", 'field "odd"'),
        ("UPDATE evaluations SET format = 99", "journal in format 99"),
    ],
)
def test_what_a_newer_release_stored_is_refused_and_left_queued(lab, change, named):
    lab.enqueue("s", "g06", "de+feasibility", 1, budget=20, keep_evaluations=True)
    stored.compute(lab)
    with lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE runs SET status = 'queued'")
        connection.exec_driver_sql(change)
    with pytest.raises(FeasilabError, match=f"newer release.*{named}"):
        lab.work(1, mlflow=False)
    assert lab.sql("SELECT status FROM runs")["status"].tolist() == ["queued"]


def test_a_setting_that_was_added_counts_only_away_from_its_default():
    def key(settings, neutral):
        return Spec("p", "print", "m", "e", "h", settings, 9, neutral=neutral).key

    assert key({"a": 1}, []) == key({"a": 1, "b": 0}, ["b"]) != key({"a": 1, "b": 1}, [])


@pytest.mark.parametrize("release", ["0.2.0"])
def test_old_runs_are_explained_and_reported(old, tmp_path, monkeypatch):
    lab, _ = old
    monkeypatch.setenv("CALLS", str(calls := tmp_path / "calls"))
    # The multipliers of g06 follow from the slopes at its optimum, (14.095, 0.84296).
    assert sorted(lab.explain(3)["price"]) == pytest.approx([1097.12, 1229.54], rel=1e-4)
    with pytest.raises(FeasilabError, match="Name its file with --plugin"):
        lab.explain(9)
    assert "Name its file with --plugin" in lab.report("journalled", tmp_path / "r").read_text()
    lab.load(RELEASED / "journalled.toml")
    assert lab.explain(9).attrs["sentences"] and not calls.exists()
    assert lab.sql("SELECT run_id FROM explanations ORDER BY 1")["run_id"].tolist() == [3, 9]
