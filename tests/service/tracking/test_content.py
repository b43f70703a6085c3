"""What MLflow holds, read back through its own client."""

import math
import statistics

import pytest

from feasilab.service.store import outbox
from feasilab.service.store.rows import ResultRows
from feasilab.service.tracking import sqlite_file
from support import stored
from support.mlflow_server import client, runs_in


def solved(lab, seeds="1..3", study="s", problems="g06"):
    lab.enqueue(study, problems, "runarsson-sr", seeds, budget=3000, settings={"pf": 0.3})
    stored.compute(lab)


def history(lab, run, name):
    points = client(lab.tracking_uri).get_metric_history(run.info.run_id, name)
    return sorted((point.step, point.value) for point in points)


def test_a_child_has_every_setting_and_the_curve_of_its_run(any_lab, publish, departures):
    solved(any_lab)
    publish(any_lab)
    assert departures(any_lab, "s", 3) == {}
    _, children = runs_in(any_lab.tracking_uri, "s")
    for child in children:
        run = any_lab.show(child.data.tags["feasilab.run_id"])
        settings = run["spec"]["settings"] | {"seed": run["seed"]}
        assert {name: str(value) for name, value in settings.items()}.items() <= (
            child.data.params.items()
        )
        curve = any_lab.sql(f"SELECT * FROM run_curves WHERE run_id = {run['run_id']}")
        for name in ("best_f", "violation"):
            logged = history(any_lab, child, name)
            assert set(logged) <= set(zip(curve.evaluations, curve[name], strict=True))
            assert {value for _, value in logged} == set(curve[name])
            assert logged[-1][0] == 3000


def test_runs_and_groups_have_their_failed_evaluations_and_their_digests(lab, publish):
    counts = (7, 0, 22)
    results = [stored.record() for _ in counts]
    for result, count in zip(results, counts, strict=True):
        result.summary["failed_evaluations"] = count
    stored.finish(lab, "s", results)
    publish(lab)
    (parent,), children = runs_in(lab.tracking_uri, "s")
    assert sorted(each.data.metrics["failed_evaluations"] for each in children) == sorted(counts)
    assert parent.data.metrics["failed_evaluations"] == 29
    for name in ("problem_digest", "method_digest"):
        tags = {each.data.tags[f"feasilab.{name}"] for each in (parent, *children)}
        assert tags == {lab.show(1)[name]}


def test_added_seeds_replace_the_parent_and_move_its_children(lab, publish, departures):
    solved(lab)
    publish(lab)
    (first,), before = runs_in(lab.tracking_uri, "s")
    solved(lab, "1..5")
    publish(lab)
    (second,), after = runs_in(lab.tracking_uri, "s")
    assert departures(lab, "s", 5) == {}
    assert first.info.run_id != second.info.run_id
    assert {run.info.run_id for run in before} < {run.info.run_id for run in after}
    median = statistics.median(run.data.metrics["best_f"] for run in after)
    assert second.data.metrics["median"] == history(lab, second, "best_f")[-1][1] == median


def test_a_parent_has_no_statistics_until_its_group_is_complete(lab, publish):
    solved(lab, 1)
    lab.enqueue("s", "g06", "runarsson-sr", 2, budget=3000, settings={"pf": 0.3})
    publish(lab)
    (parent,), _ = runs_in(lab.tracking_uri, "s")
    assert parent.data.metrics == {}
    lab.cancel("s")
    publish(lab)
    (parent,), _ = runs_in(lab.tracking_uri, "s")
    assert (parent.info.status, parent.data.metrics["runs"]) == ("FINISHED", 1)


def test_direct_writes_leave_what_the_client_would(lab, publish, monkeypatch):
    def described(uri):
        def describe(run):
            tags = {k: v for k, v in run.data.tags.items() if k != "mlflow.parentRunId"}
            info = run.info
            curves = {
                name: sorted(map(repr, client(uri).get_metric_history(info.run_id, name)))
                for name in run.data.metrics
            }
            facts = info.run_name, info.status, info.start_time, info.end_time, info.user_id
            folder = info.artifact_uri.replace(info.run_id, "")
            return facts, folder, tags, run.data.params, run.data.metrics, curves

        return sorted(map(describe, runs_in(uri, "s")[1]), key=lambda each: each[0])

    direct = []
    add_runs = sqlite_file.add_runs
    monkeypatch.setattr(
        sqlite_file, "add_runs", lambda *given: direct.append(add_runs(*given)) or direct[-1]
    )
    solved(lab)
    publish(lab)
    assert len(direct[0]) == 3, "the installed MLflow has a schema that is not in KNOWN_SCHEMAS"
    monkeypatch.setattr(sqlite_file, "KNOWN_SCHEMAS", ())
    other = f"sqlite:///{lab.home}/other.db"
    lab.database.transact(outbox.note_everything)
    publish(lab, other)
    assert direct[-1] is None
    assert described(other) == described(lab.tracking_uri)


def test_a_curve_with_gaps_sent_twice_has_no_doubled_points(lab, publish, monkeypatch):
    from feasilab.service.tracking.client import Client

    curve = [(1, None, None, 0.0, None), (2, 5.0, 1.0, 0.0, 0.1), (100, 1.0, 0.0, 1.0, 0.1)]
    record = stored.record()
    stored.finish(
        lab, "s", [ResultRows(summary=record.summary, details=record.details, curve=curve)]
    )
    log = Client.log
    monkeypatch.setattr(sqlite_file, "KNOWN_SCHEMAS", ())
    monkeypatch.setattr(Client, "log", lambda *given: [log(*given), log(*given)])
    publish(lab)
    _, (child,) = runs_in(lab.tracking_uri, "s")
    assert history(lab, child, "best_f") == [(2, 5.0), (100, 1.0)]


@pytest.mark.parametrize(("offset", "feasible"), [(1e-4, 1), (math.nextafter(1e-4, 1), 0)])
def test_the_edge_of_the_tolerance_is_alike_in_sql_and_mlflow(lab, publish, offset, feasible):
    file = lab.home.parent / "edge.toml"
    file.write_text(
        '[problem.edge]\nvariables = { x = [0, 1] }\nminimize = "x"\n'
        f'subject_to = [{{ rule = "0 * x + {offset!r} == 0", tolerance = 1e-4 }}]'
    )
    lab.enqueue(file=file, methods="de+feasibility", seeds=1, budget=50)
    stored.compute(lab)
    publish(lab)
    _, (child,) = runs_in(lab.tracking_uri, "edge")
    assert child.data.metrics["feasible"] == lab.show(1)["feasible"] == feasible
    assert (child.data.metrics["violation"] == 0) == feasible


def test_a_deleted_experiment_does_not_block_the_outbox(lab, publish, departures):
    solved(lab)
    publish(lab)
    mlflow = client(lab.tracking_uri)
    mlflow.delete_experiment(mlflow.get_experiment_by_name("s").experiment_id)
    solved(lab, problems="g08")
    publish(lab)
    assert departures(lab, "s", 6) == {}


def test_deleting_runs_deletes_them_in_mlflow_and_frees_the_name(lab, publish, departures):
    solved(lab)
    publish(lab)
    lab.delete(runs=2)
    publish(lab)
    assert departures(lab, "s", 2) == {}
    lab.delete("s")
    publish(lab)
    assert client(lab.tracking_uri).get_experiment_by_name("s") is None
    solved(lab, 1)
    publish(lab)
    assert departures(lab, "s", 1) == {}


@pytest.mark.parametrize("name", ["<b>&_%\"x'", "=1+1"])
def test_a_study_name_stays_text(lab, publish, departures, name):
    solved(lab, 1, name)
    publish(lab)
    assert departures(lab, name, 1) == {}


def test_imported_runs_are_published_like_any_other(lab, publish, departures, tmp_path):
    (tmp_path / "rival.csv").write_text("f,feasible\n-6000,yes\n,no\n")
    lab.import_results(tmp_path / "rival.csv", "s", problem="g06", method="rival", budget=100)
    publish(lab)
    assert departures(lab, "s", 2) == {}


def test_a_child_has_its_stop_rules_and_what_stopped_it(lab, publish):
    lab.enqueue("s", "g06", "de+feasibility", 1, stall=50, max_time=7200)
    stored.compute(lab)
    publish(lab)
    _, (child,) = runs_in(lab.tracking_uri, "s")
    assert (child.data.params["stall"], child.data.params["max_time"]) == ("50", "2h")
    assert child.data.tags["feasilab.stopped_by"] == "stall"
