"""`Lab`: whatever the commands do, from Python."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feasilab.service.lab.campaigns import Campaigns
from feasilab.service.lab.core import PathLike, frame
from feasilab.service.lab.exchange import Exchange
from feasilab.service.lab.explanations import Explanations
from feasilab.service.lab.publications import Publications
from feasilab.service.lab.results import Analysis, warn
from feasilab.service.lab.runs import Runs
from feasilab.service.lab.sharing import Sharing
from feasilab.service.lab.tracking import Tracking
from feasilab.service.lab.tuning import Tuning
from feasilab.service.studies.options import takes
from feasilab.service.studies.request import Problems, StudyOptions, StudyRequest
from feasilab.service.worker.options import WorkOptions

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class RunOptions(WorkOptions, StudyOptions):
    """Those of `enqueue`, then those of `work`."""


class Lab(
    Runs, Explanations, Campaigns, Analysis, Exchange, Sharing, Tracking, Publications, Tuning
):
    """A database of studies, with the MLflow that mirrors it. Tables come back as DataFrames."""

    @takes(RunOptions)
    def run(self, options: RunOptions) -> "DataFrame":
        """`enqueue`, `work` and `compare` in one."""
        queued = frame(self.enqueue_request(StudyRequest.of(options, {})))
        if options.dry_run:
            return queued
        self.work_with(options)
        table = self.compare(study := queued["study"][0])
        if words := self._closing_words(study, recommends=False):
            table.attrs["warnings"].append(text := "\n".join(words))
            warn([text])
        return table

    def evaluate(
        self,
        file: PathLike,
        values: Mapping[str, float | str] | None = None,
        *,
        problem: str | None = None,
        trust: bool = False,
    ) -> dict[str, Any]:
        """One point of a study file's problem, described as by `show`. Nothing is stored.

        A variable that `values` lacks is as in the problem's start, or else in the middle.
        """
        from feasilab.service.worker.trial import trial

        return trial(Path(file), values or {}, problem, trust, self.home)

    def problems(self, names: Problems = None) -> "DataFrame":
        """The problems on offer, or those of some names, ranges or suites."""
        from feasilab.service.studies import listings

        self.load()
        return frame(listings.problems(names))

    def data(self, *archives: str | Path) -> "DataFrame":
        """Fetch the data of CEC 2020 and CEC 2017, or take it from zip files, folders or URLs."""
        from feasilab.service.exchange.suite_data import fill

        return frame(fill(archives))

    def methods(self, name: str | None = None) -> "DataFrame":
        """The presets, engines and handlers on offer, or each setting of one of them."""
        from feasilab.service.studies import listings

        self.load()
        return frame(listings.methods() if name is None else listings.settings(name))
