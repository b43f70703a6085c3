"""The part of `Lab` that deals with MLflow."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from feasilab.problems.errors import FeasilabError
from feasilab.service.analysis.options import ALPHA, Selection
from feasilab.service.lab.core import PATIENCE_SECONDS, LabCore
from feasilab.service.store import outbox, publishing
from feasilab.service.store.analysis import groups_of
from feasilab.service.tracking.process import PublisherProcess
from feasilab.service.worker.options import WorkOptions

if TYPE_CHECKING:
    from feasilab.service.tracking.ui import Ui
    from feasilab.service.worker.loop import Tally


class Tracking(LabCore):
    def sync(
        self,
        rebuild: bool = False,
        on_progress: Callable[[int], None] | None = None,
        *,
        reports: bool = True,
    ) -> int:
        """Publish what MLflow lacks, and return how many outbox entries that took.

        With `rebuild`, every result is looked for in MLflow, and published if it is not there.
        `on_progress` is called with the backlog whenever that changes. With `reports`, each
        study whose results have changed then gets its overview and its report.
        """
        self._check_tracking()
        backlog = self._publish(rebuild, on_progress)
        if reports:
            self.publish_reports()
        return backlog

    def publish_reports(self, only_journalled: bool = False) -> None:
        """Give MLflow the ranking and the report of each study whose results have changed.

        Each takes some seconds, which is why workers leave those of cheap studies to `sync`.
        """
        self._sum_up(only_journalled, with_reports=True)

    def _sum_up(self, only_journalled: bool, with_reports: bool) -> None:
        """Give each study whose results have changed its overview, and then perhaps its report."""
        with self.database.read() as connection:
            carriers = publishing.stale_reports(connection, only_journalled)
        if not carriers:
            return
        from feasilab.service.report.overview import overview
        from feasilab.service.report.page import report
        from feasilab.service.tracking.reports import Summary, attach

        def page(study: str) -> str | None:
            return (
                report(self.database, Selection.of(study), None, ALPHA)[0] if with_reports else None
            )

        summaries = [
            Summary(each.parent_id, overview(self.database, each), page(each.study))
            for each in carriers
        ]
        if attach(self.tracking_uri, summaries) and with_reports:
            for each in carriers:
                self.database.transact(
                    partial(publishing.note_report, carrier=each), PATIENCE_SECONDS
                )

    def work_with(self, options: WorkOptions) -> "Tally":
        tally = super().work_with(options)
        if options.mlflow and tally.done and not tally.unpublished:
            self.publish_reports(only_journalled=True)
        return tally

    def _publish(self, rebuild: bool, on_progress: Callable[[int], None] | None) -> int:
        if rebuild:
            self.database.transact(outbox.note_everything, PATIENCE_SECONDS)
        self.database.transact(publishing.add_due_checks, PATIENCE_SECONDS)
        with self.database.read() as connection:
            backlog = outbox.backlog(connection)
        if not backlog:
            return 0
        publisher = PublisherProcess(self.database, self.tracking_uri, self.home, warn=False)
        try:
            publisher.start()
            left = publisher.finish(threading.Event(), on_progress)
        finally:
            publisher.close()
        if left:
            with self.database.read() as connection:
                cause = outbox.failures(connection)[1] or "MLflow does not answer"
            raise FeasilabError(
                f"{cause.rstrip('.')}. The results are safe in SQL, with a backlog of {left:,}. "
                "Run `feasilab sync` again once that is mended."
            )
        return backlog

    def _has_fronts(self, study: str) -> bool:
        with self.database.read() as connection:
            return any(group.objectives for group in groups_of(connection, study))

    def ui(self, port: int | None = None) -> "Ui":
        """Serve MLflow's UI on loopback until the result is closed. It has a study's `links`."""
        from feasilab.service.tracking.ui import Ui

        self._check_tracking()
        self._sum_up(only_journalled=False, with_reports=False)
        with self.database.read() as connection:
            studies = publishing.published_studies(connection)
        return Ui(self.tracking_uri, studies, port)
