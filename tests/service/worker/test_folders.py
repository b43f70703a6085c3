"""The folders that a worker's machine keeps of its runs."""

from feasilab.service import Lab
from feasilab.service.worker.folders import of_database
from support import stored


def test_a_worker_removes_the_folders_of_runs_that_another_machine_deleted(lab, tmp_path):
    for study in ("gone", "kept"):
        stored.finish(lab, study, [stored.record()])
    for run in ("1", "2"):
        (of_database(lab.database, lab.home) / run / "best").mkdir(parents=True)
    with Lab(tmp_path / "elsewhere", f"sqlite:///{lab.database.path}") as other:
        other.delete("gone")
    lab.work(1, mlflow=False)
    assert [each.name for each in of_database(lab.database, lab.home).iterdir()] == ["2"]
