"""The few things that feasilab asks of MLflow, through its client."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, ViewType
from mlflow.exceptions import MlflowException

from feasilab.service.tracking import saved_view, settings, sqlite_file
from feasilab.service.tracking.content import GROUP, Content

STUDY_UID = "feasilab.study_uid"
PAGE = 200


@dataclass(frozen=True)
class Run:
    id: str
    experiment_id: str
    finished: bool
    tags: dict[str, str]


@dataclass(frozen=True)
class Experiment:
    id: str
    name: str
    deleted: bool
    study_uid: str | None


class Client:
    """`before_call` runs before every request, and may raise to stop it."""

    def __init__(self, uri: str, before_call: Callable[[], None] = lambda: None) -> None:
        self._file = settings.sqlite_path(uri)
        if self._file:
            sqlite_file.create(self._file, MlflowClient)
        self._inode = self._file and self._file.stat().st_ino
        self._mlflow = MlflowClient(uri)
        self._before_call = before_call

    @property
    def _api(self) -> Any:
        self._before_call()
        return self._mlflow

    def file_is_gone(self) -> bool:
        """Whether the store's file was removed or replaced. MLflow goes on using the old one."""
        return self._file is not None and not (
            self._file.exists() and self._file.stat().st_ino == self._inode
        )

    def experiment_of(self, study_uid: str) -> Experiment | None:
        found = self._api.search_experiments(
            ViewType.ALL, filter_string=f"tags.`{STUDY_UID}` = '{study_uid}'"
        )
        return min(map(_experiment, found), key=lambda each: each.id, default=None)

    def experiment_named(self, name: str) -> Experiment | None:
        found = self._api.get_experiment_by_name(name)
        return _experiment(found) if found else None

    def create_experiment(self, name: str, study_uid: str) -> str:
        # Without a kind, the UI opens an experiment on its view for language models.
        tags = {STUDY_UID: study_uid, "mlflow.experimentKind": "custom_model_development"}
        artifacts = self._file and self._file.with_name("mlartifacts").as_uri()
        return self._api.create_experiment(name, artifacts, tags | saved_view.tags())

    def adopt_experiment(self, experiment_id: str, study_uid: str) -> None:
        for tag in (*saved_view.tags().items(), (STUDY_UID, study_uid)):
            self._api.set_experiment_tag(experiment_id, *tag)

    def restore_experiment(self, experiment_id: str) -> None:
        self._api.restore_experiment(experiment_id)

    def delete_experiment(self, experiment_id: str, new_name: str) -> None:
        # A deleted experiment keeps its name from being used again.
        self._api.rename_experiment(experiment_id, new_name)
        self._api.delete_experiment(experiment_id)

    def is_empty(self, experiment_id: str) -> bool:
        return not self._api.search_runs([experiment_id], max_results=1)

    def run(self, run_id: str) -> Run | None:
        """None if this MLflow does not have it, or it is deleted."""
        try:
            found = self._api.get_run(run_id)
        except MlflowException as error:
            if error.error_code == "RESOURCE_DOES_NOT_EXIST":
                return None
            raise
        return _run(found) if found.info.lifecycle_stage == "active" else None

    def runs_of(self, experiment_id: str, group_key: str) -> Iterator[Run]:
        token, wanted = None, f"tags.`{GROUP}` = '{group_key}'"
        while True:
            page = self._api.search_runs(
                [experiment_id], wanted, max_results=PAGE, page_token=token
            )
            yield from map(_run, page)
            if not (token := page.token):
                return

    def add_runs(self, experiment_id: str, contents: Sequence[Content]) -> list[str]:
        """Add finished runs, and return their ids."""
        if self._file and contents:
            self._before_call()
            if ids := sqlite_file.add_runs(self._file, experiment_id, contents):
                return ids
        ids = []
        for content in contents:
            ids.append(self.begin(experiment_id, content).id)
            self.complete(ids[-1], content)
        return ids

    def begin(self, experiment_id: str, content: Content) -> Run:
        """The tags come with the run, so that it can be found even if the answer is lost."""
        return _run(self._api.create_run(experiment_id, content.start, content.tags, content.name))

    def complete(self, run_id: str, content: Content) -> None:
        """Harmless to repeat."""
        self.log(run_id, content)
        self._api.set_terminated(run_id, "FINISHED", content.end)

    def log(self, run_id: str, content: Content) -> None:
        metrics = [Metric(name, value, content.end, step) for name, value, step in content.metrics]
        self._api.log_batch(run_id, metrics, [Param(*each) for each in content.params.items()])

    def tag(self, run_id: str, name: str, value: str) -> None:
        self._api.set_tag(run_id, name, value)

    def discard(self, run: Run) -> None:
        if not run.finished:
            self._api.set_terminated(run.id, "KILLED")
        self._api.delete_run(run.id)


def _run(found: Any) -> Run:
    info = found.info
    return Run(info.run_id, info.experiment_id, info.status == "FINISHED", found.data.tags)


def _experiment(found: Any) -> Experiment:
    deleted = found.lifecycle_stage != "active"
    return Experiment(found.experiment_id, found.name, deleted, found.tags.get(STUDY_UID))
