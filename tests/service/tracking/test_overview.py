"""The experiment that ranks a study's methods."""

import base64
import json
import math
import statistics
import zlib

import pytest

from feasilab.problems import from_definition
from feasilab.service.report.overview import overview
from feasilab.service.store import publishing
from feasilab.service.tracking.reports import Summary, attach_here
from support import stored
from support.mlflow_server import client, runs_in

G06, G09 = -6961.81387558, 680.630057374


@pytest.fixture
def sum_up(lab, publish):
    """Publishes in this process, and returns the overview's runs in their order."""

    def sum_up(uri=None):
        uri = uri or lab.tracking_uri
        publish(lab, uri)
        with lab.database.read() as connection:
            (carrier,) = publishing.stale_reports(connection, False)
        assert attach_here(uri, [Summary(carrier.parent_id, overview(lab.database, carrier), None)])
        runs = runs_in(uri, f"{carrier.study}: methods")[0]
        return sorted(runs, key=lambda run: run.data.tags["feasilab.order"])

    return sum_up


def add(lab, tmp_path, *rows, study="s"):
    lines = ["problem,method,seed,best_f,violation", *(",".join(map(str, row)) for row in rows)]
    (tmp_path / "r.csv").write_text("\n".join(lines))
    lab.import_results(tmp_path / "r.csv", study, budget=9)


def description(lab, name):
    return client(lab.tracking_uri).get_experiment_by_name(name).tags["mlflow.note.content"]


def charts(lab, name, view):
    tags = client(lab.tracking_uri).get_experiment_by_name(name).tags
    state = json.loads(tags[f"mlflow.sharedViewState.{view}"])["state"].removeprefix("deflate;")
    shown = json.loads(zlib.decompress(base64.b64decode(state)))["compareRunCharts"]
    return [chart["metricKey"] for chart in shown]


@pytest.mark.parametrize("where", ["embedded", pytest.param("server", marks=pytest.mark.slow)])
def test_methods_stand_by_mean_rank_and_are_replaced_as_results_change(
    lab, tmp_path, sum_up, where, request
):
    uri = lab.tracking_uri if where == "embedded" else request.getfixturevalue("server").uri
    rows = [("g06", "a", 1, G06 + 25, 0), ("g09", "a", 1, G09, 2)]
    rows += [("g06", "b", 1, G06 + 1.234e-5, 0), ("g09", "b", 1, G09 + 3, 0)]
    add(lab, tmp_path, *rows, study="ranked")
    first, second = sum_up(uri)
    assert (first.info.run_name, second.info.run_name) == ("b[imported]", "a[imported]")
    rates = {"mean_rank": 1, "success_rate": 0.5, "feasible_rate": 1}
    assert first.data.metrics == rates | {"g06 error": 1.2e-5, "g09 error": 3}
    assert second.data.metrics["g06 error"] == 25 and "g09 error" not in second.data.metrics

    add(lab, tmp_path, ("g06", "c", 1, G06, 0), ("g09", "c", 1, G09, 0), study="ranked")
    methods = sum_up(uri)
    assert [(run.info.run_name[0], run.data.metrics["mean_rank"]) for run in methods] == [
        ("c", 1),
        ("b", 2),
        ("a", 3),
    ]
    assert [run.info.run_id for run in sum_up(uri)] == [run.info.run_id for run in methods]
    client(uri).delete_run(methods[0].info.run_id)
    assert [run.info.run_name for run in sum_up(uri)] == [run.info.run_name for run in methods]
    colours = {run.info.run_name: run.data.tags["mlflow.runColor"] for run in methods}
    groups, children = runs_in(uri, "ranked")
    assert len(groups) == len(children) == 6 and len(set(colours.values())) == 3
    assert all(g.data.tags["mlflow.runColor"] == colours[g.data.params["method"]] for g in groups)


@pytest.mark.slow
def test_each_problem_has_a_chart_of_its_own(lab, sum_up):
    hill = {"variables": {"x": [0, 3]}, "maximize": "x * (3 - x)"}
    problems = ["g06", from_definition("a*b", hill), from_definition("a+b", hill), "mw02"]
    lab.enqueue("s", problems, "auto", "1..3", budget=400)
    stored.compute(lab)
    (method,) = sum_up()
    shown = [each for each in charts(lab, "s: methods", "convergence") if "violation" not in each]
    assert sorted(shown) == [
        *("a_b/median objective", "a_b_/median objective"),
        *("g06/log10 error", "mw02/median hypervolume"),
    ]
    assert charts(lab, "s: methods", "fronts") == [
        "mw02/median hypervolume",
        "mw02/median igd_plus",
    ]
    assert method.data.metrics["a_b best_f"] == 2.25
    error = statistics.median(lab.results("s").query("problem == 'g06'")["error"])
    drawn = method.data.metrics["g06/log10 error"]
    assert drawn == pytest.approx(math.log10(max(error, 1e-8)), abs=1e-3)


def test_a_name_stays_text_and_a_users_description_stays(lab, tmp_path, sum_up):
    add(lab, tmp_path, ("g06", "<b>*a*", 1, G06, 0), ("g06", "b", 1, 0, 0))
    sum_up()
    assert "&#60;b&#62;&#42;a&#42;" in description(lab, "s: methods")
    mlflow = client(lab.tracking_uri)
    own = description(lab, "s") + " Checked."
    study = mlflow.get_experiment_by_name("s").experiment_id
    mlflow.set_experiment_tag(study, "mlflow.note.content", own)
    add(lab, tmp_path, ("g06", "c", 1, 1, 0))
    sum_up()
    assert description(lab, "s") == own and "of 3 methods" in description(lab, "s: methods")


def test_a_deleted_study_takes_its_overview_along(lab, tmp_path, sum_up, publish):
    add(lab, tmp_path, ("g06", "a", 1, G06, 0))
    sum_up()
    lab.delete("s")
    publish(lab)
    assert [each.name for each in client(lab.tracking_uri).search_experiments()] == ["Default"]
    add(lab, tmp_path, ("g06", "b", 1, G06, 0))
    assert [run.info.run_name for run in sum_up()] == ["b[imported]"]
