"""The few things that feasilab asks of MLflow, through its client."""

import logging
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, RunTag, ViewType
from mlflow.exceptions import MlflowException
from mlflow.store.db import utils as migrations

from feasilab.service.store.database import engine_for
from feasilab.service.tracking import settings, sqlite_file
from feasilab.service.tracking.content import Content

log = logging.getLogger(__name__)

STUDY_UID = "feasilab.study_uid"
PAGE = 200
GROUPS_AT_ONCE = 6
REQUESTS_AT_ONCE = 10
"""The size of the client's pool of connections. With fewer, a server's processes stand idle."""
_NOTE, _OUR_NOTE = "mlflow.note.content", "feasilab.description"
_BARE_LINK = re.compile(r"\[The study's report\]\(\S+\)")
"""The description that 0.2.0 wrote."""


@dataclass(frozen=True)
class Run:
    id: str
    experiment_id: str
    status: str
    tags: dict[str, str]

    @property
    def finished(self) -> bool:
        return self.status == "FINISHED"


@dataclass(frozen=True)
class Experiment:
    id: str
    name: str
    deleted: bool
    study_uid: str | None
    tags: dict[str, str]


class Client:
    """`before_call` runs before every request, and may raise to stop it."""

    def __init__(self, uri: str, before_call: Callable[[], None] = lambda: None) -> None:
        self._file = settings.sqlite_path(uri)
        if self._file:
            sqlite_file.create(self._file, _migrate, migrations._get_latest_schema_revision)
        self._inode = self._file and self._file.stat().st_ino
        self._mlflow = MlflowClient(uri)
        self._uri, self._has_warned = uri, False
        self._before_call = before_call
        self.at_once = 1 if self._file else GROUPS_AT_ONCE
        """How many groups are worth publishing side by side."""
        self._threads = ThreadPoolExecutor(1 if self._file else REQUESTS_AT_ONCE)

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

    def create_experiment(self, name: str, study_uid: str, views: Mapping[str, str]) -> str:
        # Without a kind, the UI opens an experiment on its view for language models.
        tags = {STUDY_UID: study_uid, "mlflow.experimentKind": "custom_model_development"}
        artifacts = self._file and self._file.with_name("mlartifacts").as_uri()
        return self._api.create_experiment(name, artifacts, {**tags, **views})

    def tag_experiment(
        self, experiment_id: str, tags: Mapping[str, str], present: Mapping[str, str] | None = None
    ) -> None:
        """In their order. Those that are `present` already cost no request."""
        for name, value in tags.items():
            if (present or {}).get(name) != value:
                self._api.set_experiment_tag(experiment_id, name, value)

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

    def runs_with(self, experiment_id: str, tag: str, value: str) -> Iterator[Run]:
        token, wanted = None, f"tags.`{tag}` = '{value}'"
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

        def add(content: Content) -> str:
            run_id = self.begin(experiment_id, content).id
            self.complete(run_id, replace(content, tags={}))
            return run_id

        # Every request has ended before an error is raised, so that the next try can find all.
        added = [self._threads.submit(add, content) for content in contents]
        if wait(added, return_when=FIRST_EXCEPTION).not_done:
            wait([each for each in added if not each.cancel()])
        return [each.result() for each in sorted(added, key=lambda each: each.cancelled())]

    def begin(self, experiment_id: str, content: Content) -> Run:
        """The tags come with the run, so that it can be found even if the answer is lost."""
        return _run(self._api.create_run(experiment_id, content.start, content.tags, content.name))

    def complete(self, run_id: str, content: Content) -> None:
        """Harmless to repeat."""
        self.log(run_id, content)
        self.attach(run_id, content.files)
        self._api.set_terminated(run_id, content.status, content.end)

    def go_on(self, run_id: str, content: Content) -> Content:
        """Without the points at steps that the run has. Each curve's end stays if it is new."""
        known = {
            name: {each.step: each.value for each in self._api.get_metric_history(run_id, name)}
            for name in ("best_f", "hypervolume", "violation", "error", "failed_evaluations")
        }
        ends = {name: step for name, _, step in content.metrics}
        return replace(
            content,
            metrics=[
                (name, value, step)
                for name, value, step in content.metrics
                if step not in known.get(name, ())
                or (step == ends[name] and known[name][step] != value)
            ],
        )

    def show_under_way(self, run: Run, content: Content) -> None:
        self.log(run.id, self.go_on(run.id, replace(content, tags={})))
        if content.status != "RUNNING":
            self._api.set_terminated(run.id, content.status, content.end)
        elif run.status != "RUNNING":
            self._api.update_run(run.id, "RUNNING")

    def log(self, run_id: str, content: Content) -> None:
        metrics = [Metric(name, value, content.end, step) for name, value, step in content.metrics]
        params = [Param(*each) for each in content.params.items()]
        self._api.log_batch(
            run_id, metrics, params, [RunTag(*each) for each in content.tags.items()]
        )

    def attach(self, run_id: str, files: Mapping[str, bytes]) -> bool:
        """An artifact store that cannot be reached must not hold up the results."""
        if not files:
            return True
        api = self._api
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            try:
                api.log_artifacts(run_id, folder)
            except Exception as error:
                if not self._has_warned:
                    self._has_warned = True
                    cause = settings.explain(error, self._uri)
                    log.warning("warning: artifacts are left out until `sync --rebuild`. %s", cause)
                return False
        return True

    def describe(self, experiment_id: str, text: str) -> None:
        """A description that a user has written or edited stays."""
        tags = self._api.get_experiment(experiment_id).tags
        if (old := tags.get(_NOTE)) in (None, tags.get(_OUR_NOTE)) or _BARE_LINK.fullmatch(old):
            self.tag_experiment(experiment_id, {_NOTE: text, _OUR_NOTE: text}, tags)

    def tag(self, run_id: str, name: str, value: str) -> None:
        self._api.set_tag(run_id, name, value)

    def discard(self, run: Run) -> None:
        if not run.finished:
            self._api.set_terminated(run.id, "KILLED")
        self._api.delete_run(run.id)


def _migrate(uri: str) -> None:
    engine = engine_for(uri)
    try:
        if migrations._is_empty_database(engine):
            MlflowClient(uri)
        else:
            migrations._upgrade_db(engine)
    finally:
        engine.dispose()


def _run(found: Any) -> Run:
    info = found.info
    return Run(info.run_id, info.experiment_id, info.status, found.data.tags)


def _experiment(found: Any) -> Experiment:
    deleted = found.lifecycle_stage != "active"
    return Experiment(
        found.experiment_id, found.name, deleted, found.tags.get(STUDY_UID), found.tags
    )
