"""The part of `Lab` that watches and manages runs."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import Names, Selection
from feasilab.service.lab.core import PATIENCE_SECONDS, LabCore, frame
from feasilab.service.lab.results import warn
from feasilab.service.store import manage, read_only, status
from feasilab.service.store.status import Status
from feasilab.service.studies import lists

if TYPE_CHECKING:
    from pandas import DataFrame

    from feasilab.service.analysis.choices import Choices

RunIds = int | str | Iterable[int | str] | None


class Runs(LabCore):
    """`cancel`, `retry` and `delete` take a study, or part of one, or `runs` by their ids.

    They return how many runs they changed.
    """

    def status(self, study: str | None = None, of: str = "studies") -> "DataFrame":
        """A row for each study, or for each of the "workers", "running" runs or "failed" runs.

        "failures" gives the failed evaluations, with a row for each problem and reason, and
        "campaigns" counts the trials of each.
        """
        if of not in status.COLUMNS:
            raise InputError(f'of="{of}" should be one of {", ".join(status.COLUMNS)}.')
        return frame(getattr(self.snapshot(study), of), status.COLUMNS[of])

    def snapshot(self, study: str | None = None) -> Status:
        """All that `status` tells, as plain rows from one moment."""
        if study is None and not self.exists:
            return Status()
        with self.database.read() as connection:
            return status.read(connection, study)

    def show(self, run: int | str, point: int | None = None) -> dict[str, Any]:
        """A run's row of `run_results`, with its `spec`, its best `point` and its `history`.

        `failures` counts its failed evaluations by reason. `versions` says in words how its
        problem and its method stand to other versions in the study. `design` is the point with
        its `units` and `bounds`, and with each formula's `rule`, `limit` and value `reached`.

        With several objectives these are of the front's knee, or of its `point` of that number.
        `point_number` says which, and `front` lists the ends and the knee.
        """
        return self._shown(run, point)[0]

    def _shown(self, run: int | str, point: int | None) -> tuple[dict[str, Any], "Choices | None"]:
        from feasilab.service.analysis.choices import of_run
        from feasilab.service.analysis.designs import Design
        from feasilab.service.analysis.selection import versions_of_run

        if point is not None and type(point) is not int:  # the front says which numbers it has
            point = lists.whole("point", point, 1, manage.MAX_ID)
        with self.database.read() as connection:
            design = Design.read(connection, run_id_of(run), point)
            found = design.run | {"design": design.point}
            found["versions"] = versions_of_run(connection, found)
        if choices := of_run(design):
            found |= {"point_number": design.number, "front": choices.listed()}
        elif design.spec.objectives:
            found |= {"point_number": None, "front": []}
        return found, choices

    def best_runs(self, study: str) -> dict[str, int]:
        """For each problem on which a run ended feasible, the id of the best run.

        Each version of a problem has its own label here, and a warning says which is the newest.
        With several objectives, the best run is that with the highest hypervolume.
        """
        from feasilab.service.analysis.advice import best_runs
        from feasilab.service.analysis.selection import select, version_notes

        with self.database.read() as connection:
            warn(version_notes(groups := select(connection, Selection.of(study), None)))
            return best_runs(connection, study, groups)

    def _closing_words(self, study: str, recommends: bool = True) -> list[str]:
        """What `run` ends with: the evaluations that failed, and then what to look at or try."""
        from feasilab.service.analysis.advice import closing_words

        with self.database.read() as connection:
            words = closing_words(connection, study, recommends)
        return [text + self._why(run_id) for text, run_id in words]

    def _why(self, run_id: int | None) -> str:
        """The first line of a run's explanation, on a line of its own. It is kept for `show`."""
        if run_id is None:
            return ""
        from feasilab.service.explaining.first_line import first_line

        line = first_line(self.database, run_id, keeps=True)
        return f"\n  From `feasilab explain {run_id}`:\n  {line}" if line else ""

    def _first_line(self, run: dict[str, Any]) -> str | None:
        """What `show` ends with, for a result or a campaign."""
        if not (run["point"] and (run["status"] == "done" or "campaign" in run)):
            return None
        from feasilab.service.explaining.first_line import first_line

        return first_line(self.database, run["run_id"], point=run.get("point_number"))

    def verify(
        self,
        run: int | str | None = None,
        *,
        study: str | None = None,
        sample: int | None = None,
        seed: int = 1,
        problems: Names = None,
        methods: Names = None,
        confirm: Callable[[float], None] | None = None,
    ) -> "DataFrame":
        """Execute a finished run again. Each row says whether one stored value is the `same`.

        Given a `study`, each row is a run: all of them, or a `sample` that `seed` draws over its
        methods and problems. Before costly runs are paid for again, `confirm` gets the seconds
        that they took.
        """
        from feasilab.service.worker.study_verification import verify_study
        from feasilab.service.worker.verification import verify

        is_narrowed = sample is not None or problems or methods
        if (run is None) == (study is None) or (study is None and is_narrowed):
            raise InputError("name either a run's id, or --study, which --sample may narrow.")
        self.load()
        if study is None:
            return frame(verify(self.database, self.home, run_id_of(run), self.plugins, confirm))
        count = None if sample is None else lists.whole("--sample", sample, 1, manage.MAX_ID)
        chosen = Selection.of(study, problems, methods)
        rows = verify_study(self.database, self.home, chosen, count, seed, self.plugins, confirm)
        return frame(rows)

    def sql(self, query: str) -> "DataFrame":
        """The answer to one query. The database refuses any that would change it."""
        columns, rows = read_only.query(self.database, query)
        return frame(rows, columns)

    def cancel(
        self,
        study: Names = None,
        *,
        problems: Names = None,
        methods: Names = None,
        runs: RunIds = None,
    ) -> int:
        """Cancel queued and running runs."""
        return self._change(manage.cancel, study, problems, methods, runs)

    def retry(
        self,
        study: Names = None,
        *,
        problems: Names = None,
        methods: Names = None,
        runs: RunIds = None,
    ) -> int:
        """Queue failed and cancelled runs again."""
        return self._change(manage.retry, study, problems, methods, runs)

    def delete(
        self,
        study: Names = None,
        *,
        problems: Names = None,
        methods: Names = None,
        runs: RunIds = None,
        dry_run: bool = False,
    ) -> int:
        """Delete runs with their results. The next worker or `sync` deletes them in MLflow."""
        action = manage.count if dry_run else manage.delete
        # What is deleted is gone for good, so a name that fits several versions is refused.
        count = self._change(action, study, problems, methods, runs, may_choose=False)
        if not dry_run:
            self._remove_folders()
        return count

    def _remove_folders(self) -> None:
        """Those of this home's outside programs, whose runs are gone."""
        from feasilab.service.worker.folders import remove_orphans

        remove_orphans(self.database, self.home)

    def _change(
        self,
        action: Callable[[Any, manage.Chosen], int],
        study: Names,
        problems: Names,
        methods: Names,
        runs: RunIds,
        may_choose: bool = True,
    ) -> int:
        from feasilab.service.analysis.selection import select

        run_ids = [] if runs is None else [run_id_of(each) for each in lists.items(runs)]
        if bool(study) == bool(run_ids) or (run_ids and (problems or methods)):
            raise InputError("name either a study, which filters may narrow, or runs by their ids.")

        notes: list[str] = []

        def change(connection: Any) -> int:
            if run_ids:
                return action(connection, manage.existing_runs(connection, run_ids))
            selection = Selection.of(study, problems, methods)
            groups = select(connection, selection, notes.append if may_choose else None)
            return action(connection, manage.Chosen([group.row.id for group in groups]))

        count = self.database.transact(change, PATIENCE_SECONDS)
        warn(dict.fromkeys(notes))
        return count


def run_id_of(given: Any) -> int:
    return lists.whole("a run's id", given, 1, manage.MAX_ID)
