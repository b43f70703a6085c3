"""The part of `Lab` that tunes a method's settings."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from functools import partial
from typing import TYPE_CHECKING, Any

from feasilab.service.lab.core import LabCore, frame
from feasilab.service.lab.results import sheet_frame
from feasilab.service.studies.options import takes
from feasilab.service.studies.request import StudyOptions, StudyRequest
from feasilab.service.tuning.options import TuneOptions
from feasilab.service.worker.options import WorkOptions

if TYPE_CHECKING:
    from pandas import DataFrame

    from feasilab.service.tuning.plan import Plan
    from feasilab.service.tuning.verdict import Verdict


@dataclass(frozen=True)
class TuneAndWork(WorkOptions, TuneOptions):
    """What to tune, then the options of `work`."""


class Tuning(LabCore):
    @takes(TuneAndWork)
    def tune(self, options: TuneAndWork) -> "DataFrame":
        """Race a method's settings on `problems`, and test the winner on `test`, within `runs`.

        `ranges` is text as for --range, or a dict: (lower, upper) or (lower, upper, "log") is an
        interval, and a list has the values to choose from. Returns a row for each test problem.
        Its `attrs` have the `winner` as a method's name, its tuned `settings`, and the `verdict`
        in words. With `dry_run`, a row for each of the two studies has the most runs it may get.
        """
        plan = self._tuning_plan(options, {})
        if options.dry_run:
            return frame(plan.shares())
        verdict = self._tune(plan, options)
        table = sheet_frame(verdict.sheet())
        words = " ".join(verdict.sentences())
        table.attrs |= {"winner": verdict.winner, "settings": verdict.settings, "verdict": words}
        return table

    def _tuning_plan(self, options: TuneOptions, places: Mapping[str, str]) -> "Plan":
        from feasilab.service.tuning.plan import plan

        shared: dict[str, Any] = {
            each.name: getattr(options, each.name, each.default) for each in fields(StudyOptions)
        }
        shared["methods"] = options.method
        asked = StudyRequest.of(StudyOptions(**shared), places)
        return plan(options, self._with_file(asked, options.file), places)

    def _tune(self, plan: "Plan", options: WorkOptions) -> "Verdict":
        from feasilab.service.tuning.queued_runs import QueuedRuns
        from feasilab.service.tuning.session import Session
        from feasilab.service.worker.background import BackgroundWorker

        self._check_tracking()
        request = plan.request
        submit = partial(
            self.submit, priority=request.urgency(), keep_evaluations=request.keep_evaluations
        )
        worker = BackgroundWorker(
            self.database, options, self.plugins, self.tracking_uri, self.home
        )
        with closing(worker):
            worker.to_come = plan.runs
            runs = QueuedRuns(self.database, submit, worker)
            verdict = Session(plan, runs, options.progress).tune()
            worker.finish()
        return verdict
