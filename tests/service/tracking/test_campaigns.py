"""A campaign in MLflow, whose metrics cannot be rewritten."""

from support.campaigns import MIX, edit, own
from support.mlflow_server import client, runs_in


def test_it_grows_as_one_run_and_is_made_anew_when_its_past_changes(lab, tmp_path, publish):
    (mix := tmp_path / "mix.toml").write_text(MIX)
    mlflow = client(lab.tracking_uri)

    def shown():
        publish(lab)
        parents, children = runs_in(lab.tracking_uri, "mix")
        assert len(parents) == len(children)
        found = {}
        for info in (run.info for run in children):
            history = mlflow.get_metric_history(info.run_id, "best_f")
            found[info.run_id] = info.status, sorted((m.step, m.value) for m in history)
        return found

    lab.tell(mix, [own(400, 45)])
    (first,) = shown()
    lab.tell(mix, [own(300, 310)])
    assert shown() == {first: ("RUNNING", [(1, 405), (2, 305)])}
    assert "evaluations.json" in [each.path for each in mlflow.list_artifacts(first)]
    lab.tell(mix, [{"trial": 2, "strength": 21}], correct=True)
    assert list(shown().values()) == [("RUNNING", [(1, 405), (2, 405)])]
    lab.tell(mix, finish=True)
    assert list(shown().values()) == [("FINISHED", [(1, 405), (2, 405)])]
    lab.tell(mix, [own(350, 35)], finish=True)
    assert [(status, curve[-1]) for status, curve in shown().values()] == [("FINISHED", (3, 355))]
    lab.ask(mix)
    assert [status for status, _ in shown().values()] == ["RUNNING"]
    edit(mix, ">= 30", ">= 20")
    lab.tell(mix)
    ends = sorted((status, curve[-1]) for status, curve in shown().values())
    assert ends == [("FINISHED", (3, 355)), ("RUNNING", (3, 305))]
    lab.cancel("mix")
    assert sorted(status for status, _ in shown().values()) == ["FINISHED", "KILLED"]
