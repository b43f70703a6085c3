"""Where a lab keeps things, and how runs get into its queue and out of it."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from feasilab.problems.errors import InputError
from feasilab.service.plugins.loading import load_plugins
from feasilab.service.store import groups as stored_groups
from feasilab.service.store import single_run
from feasilab.service.store.database import Database, sqlite_url
from feasilab.service.store.manage import MAX_ID
from feasilab.service.store.schema import open_database, stored_revision
from feasilab.service.studies import lists
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.options import takes
from feasilab.service.studies.plan import Earlier, overridden, plan_by_problem
from feasilab.service.studies.request import StudyOptions, StudyRequest, at_place, study_name
from feasilab.service.studies.specs import Group, Spec
from feasilab.service.tracking.settings import check_is_apart
from feasilab.service.worker.options import WorkOptions

if TYPE_CHECKING:
    from pandas import DataFrame

    from feasilab.problems import Problem
    from feasilab.service.worker.loop import Tally

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]
Rows = list[dict[str, Any]]

# How long a command waits for a database that is locked or restarting. A worker waits for ever.
PATIENCE_SECONDS = 120
# Until a worker has reached its database once, a mistyped address is as likely as a restart.
FIRST_CONTACT_SECONDS = 30


class LabCore:
    def __init__(
        self,
        home: PathLike | None = None,
        db: str | None = None,
        *,
        tracking_uri: str | None = None,
        plugins: PathLike | Iterable[PathLike] = (),
    ) -> None:
        """The defaults come from FEASILAB_HOME, FEASILAB_DB and MLFLOW_TRACKING_URI."""
        folder = home or os.environ.get("FEASILAB_HOME") or ".feasilab"
        self.home = Path(folder).expanduser().absolute()
        self._db = db or os.environ.get("FEASILAB_DB")
        self.tracking_uri = (
            tracking_uri
            or os.environ.get("MLFLOW_TRACKING_URI")
            or sqlite_url(self.home / "mlflow.db")
        )
        self.plugins: list[Path] = []
        if plugins:
            self.load(plugins)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @cached_property
    def database(self) -> Database:
        """Opened, and if need be created, when it is first used."""
        return self._open(upgrade=False)

    @property
    def exists(self) -> bool:
        """False where the database is the embedded one, and nothing has created it yet."""
        return bool(self._db) or (self.home / "feasilab.db").exists()

    def close(self) -> None:
        if database := vars(self).pop("database", None):
            database.close()

    def upgrade(self) -> str:
        """Create or migrate the schema, and return its revision."""
        self.close()
        self.database = self._open(upgrade=True)
        with self.database.read() as connection:
            return str(stored_revision(connection))

    def load(self, plugins: PathLike | Iterable[PathLike] = ()) -> None:
        """Add plugin files to this lab's, and read again any that have changed."""
        given = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
        files = [Path(each).expanduser() for each in given]
        load_plugins([*self.plugins, *files])
        self.plugins = list(dict.fromkeys([*self.plugins, *(each.absolute() for each in files)]))

    @takes(StudyOptions)
    def enqueue(self, options: StudyOptions) -> "DataFrame":
        """Check everything, then queue problems × methods × seeds, all or nothing.

        Each of those is one value, a list, or text as on the command line. A problem may be a
        `Problem`, and an engine or a handler a class. A list in `settings` is swept. Arguments
        override the study `file`. Returns a row for each group, with its `new` runs and those that
        the study `held` already.
        """
        return frame(self.enqueue_request(StudyRequest.of(options, {})))

    def enqueue_request(
        self,
        request: StudyRequest,
        file: PathLike | None = None,
        dry_run: bool = False,
        *,
        _check: Callable[[str, Sequence[Group]], None] | None = None,
    ) -> Rows:
        dry_run = dry_run or request.dry_run
        request = self._with_file(request, file or request.file)
        name, priority, earlier = request.name(), request.urgency(), None
        if request.start_from is not None:
            request, earlier = self._starting_from(request)
        planned = plan_by_problem(request, earlier)
        groups = self._with_past(name, planned, request)
        if _check:  # a command's last chance to refuse, given the study's name and its new groups
            _check(name, groups)
        rows = self.submit(name, groups, priority, dry_run, request.keep_evaluations)
        paying = (p for (p, g), row in zip(planned, rows, strict=True) if g.model and row["new"])
        if (problems := list(dict.fromkeys(paying))) and self.exists:
            from feasilab.service.learning.offers import tell_of_past

            tell_of_past(self.database, problems, request, is_queued=not dry_run)
        return rows

    def _with_file(self, request: StudyRequest, file: PathLike | None) -> StudyRequest:
        """The request over what a study file says, with the plugins as they now are."""
        self.load()
        if file is None:
            return request
        from feasilab.service.studies.study_file import read_study_file

        in_file = read_study_file(Path(file), request.trust)
        if any(each.evaluator.traits.needs_trust for each in in_file.definitions.values()):
            self.load(file)  # so that this lab's own workers may run its commands
        return overridden(in_file, request)

    def _with_past(
        self, study: str, planned: Sequence[tuple["Problem", Group]], request: StudyRequest
    ) -> list[Group]:
        if request.learn_from is None and not request.relearn:
            return [group for _, group in planned]
        from feasilab.service.learning.freezing import with_past

        return with_past(self.database if self.exists else None, study, planned, request)

    def _starting_from(self, request: StudyRequest) -> tuple[StudyRequest, Earlier]:
        """If the request names no problem, it means that of the run."""
        from feasilab.service.analysis.stored_problems import problem_of

        with at_place(request.place("start_from")):
            run_id = lists.whole("a run's id", request.start_from, 1, MAX_ID)
            with self.database.read() as connection:
                run = single_run.read(connection, run_id)
            if not run["point"]:
                raise InputError(f"run {run_id} has no best point to start from.")
            if request.problems is None and not request.definitions:
                request = replace(request, problems=problem_of(Spec.loads(to_json(run["spec"]))))
        return request, Earlier(run_id, run["point"]["variables"])

    def submit(
        self,
        study: str,
        groups: Sequence[Group],
        priority: int = 0,
        dry_run: bool = False,
        keep_evaluations: bool | None = None,
    ) -> Rows:
        """Queue the runs of checked groups that the study lacks. Returns a row for each group."""
        name = study_name(study)
        if not dry_run:
            self._check_tracking()
            placed = self.database.transact(
                lambda connection: stored_groups.add(
                    connection, name, groups, priority, keep_evaluations=keep_evaluations
                ),
                PATIENCE_SECONDS,
            )
        elif self.exists:
            with self.database.read() as connection:
                placed = stored_groups.place(connection, name, groups)
        else:
            placed = [
                stored_groups.Placed(g.spec.problem, g.label, g.spec.budget, None, list(g.seeds))
                for g in groups
            ]
        if not dry_run:
            self._keep_plugins(groups)
            self._tell_of_edits(name, placed)
        return [
            {"study": name, "problem": each.problem, "method": each.method, "budget": each.budget}
            | {"new": len(each.new_seeds), "held": each.known}
            for each in placed
        ]

    def _keep_plugins(self, groups: Sequence[Group]) -> None:
        if needs := {need for group in groups for need in group.spec.needs.items()}:
            from feasilab.service.plugins.copies import keep_loaded

            keep_loaded(self.home, needs)

    def _tell_of_edits(self, study: str, placed: Sequence[stored_groups.Placed]) -> None:
        """Say what changed, when runs of an edited problem or method are queued."""
        from feasilab.service.analysis.selection import edits_behind

        if marked := {e.group_id for e in placed if e.new_seeds and "@" in e.problem + e.method}:
            with self.database.read() as connection:
                for text in edits_behind(connection, study, marked):
                    log.warning("%s", text)

    @takes(WorkOptions)
    def work(self, options: WorkOptions) -> "Tally":
        """Execute queued runs in `jobs` processes, by default one for each usable core.

        With `drain` it returns once nothing that it could execute is queued or running, and the
        results are published. Ctrl-C and SIGTERM hand unfinished runs back, and then take effect.
        """
        return self.work_with(options)

    def work_with(self, options: WorkOptions) -> "Tally":
        from feasilab.service.worker.lifecycle import work

        self.load()
        self._check_tracking()
        if "database" not in vars(self):
            self.database = self._open(upgrade=False, patience=FIRST_CONTACT_SECONDS)
        return work(self.database, options, self.plugins, self.tracking_uri, self.home)

    def _open(self, upgrade: bool, patience: float = 0) -> Database:
        if not self._db:
            try:
                self.home.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"cannot use {self.home} as the home folder: {error.strerror}. "
                    "Set FEASILAB_HOME to another."
                ) from None
        return open_database(self._url, upgrade, patience)

    @property
    def _url(self) -> str:
        return self._db or sqlite_url(self.home / "feasilab.db")

    def _check_tracking(self) -> None:
        check_is_apart(self.tracking_uri, self._url)


def frame(rows: Sequence[Any], columns: Sequence[str] | None = None) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(rows, columns=columns)
