"""Runs that come from another database reach our MLflow."""

from feasilab.service import Lab
from support import stored
from support.campaigns import MIX, own
from support.mlflow_server import runs_in


def test_they_join_our_parent_run_though_another_mlflow_had_them(
    lab, tmp_path, publish, departures
):
    (mix := tmp_path / "mix.toml").write_text(MIX)
    lab.enqueue("s", "g06", "de+feasibility", "1..2", budget=200)
    stored.compute(lab)
    lab.enqueue("s", "g06", "de+feasibility", 3, budget=200)
    publish(lab)
    with Lab(tmp_path / "theirs") as theirs:
        theirs.enqueue("s", "g06", "de+feasibility", "2..4", budget=200)
        stored.compute(theirs)
        theirs.tell(mix, [own(400, 45)])
        with theirs.database.write() as connection:
            connection.exec_driver_sql("UPDATE runs SET mlflow_run_id = 'elsewhere'")
        lab.import_results(theirs.home)

    publish(lab)
    assert not departures(lab, "s", 4)
    assert [run.info.status for run in runs_in(lab.tracking_uri, "mix")[1]] == ["RUNNING"]
