"""The part of `Lab` that asks for trials and is told their results."""

import os
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.campaigns.options import CampaignOptions, SheetOptions
from feasilab.service.lab.core import LabCore, PathLike
from feasilab.service.studies.request import Sources

if TYPE_CHECKING:
    from pandas import DataFrame

    from feasilab.algorithms.campaigns.campaign import Campaign
    from feasilab.algorithms.campaigns.telling import Receipt
    from feasilab.algorithms.campaigns.trials import Trial
    from feasilab.problems.past.cells import Cells
    from feasilab.problems.past.headings import Headings
    from feasilab.service.campaigns.session import Outcome, Session


class Campaigns(LabCore):
    """`file` is a study file with a measured problem. `problem` names one of several."""

    def ask(
        self,
        file: PathLike,
        count: int | None = None,
        *,
        output: PathLike | None = None,
        pending: bool = False,
        study: str | None = None,
        problem: str | None = None,
        learn_from: Sources = None,
        relearn: bool = False,
    ) -> "DataFrame":
        """A row for each new trial, by default one: its number, the variables and NaN to fill in.

        With `pending`, those that await a result instead. `output` names a CSV or .xlsx sheet.
        """
        from feasilab.algorithms.campaigns.entries import as_frame

        options = CampaignOptions(
            study=study, problem=problem, learn_from=learn_from, relearn=relearn
        )
        campaign, trials = self._ask(file, options, count, output, pending)
        return as_frame(campaign.problem.box, campaign.headings, trials)

    def tell(
        self,
        file: PathLike,
        rows: Any = (),
        *,
        correct: bool = False,
        finish: bool = False,
        study: str | None = None,
        problem: str | None = None,
        learn_from: Sources = None,
        relearn: bool = False,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> dict[str, Any]:
        """Store all of `rows` or, if one is in error, none. Returns how the campaign stands.

        `rows` is a DataFrame, a list of dicts or the path of a sheet. A NaN is a value that is
        still to come. `failed="why"` or `status="abandoned"` ends a trial without a result.
        `correct` replaces what was told before, and `finish` then ends the campaign.
        """
        from feasilab.problems.past.cells import Records
        from feasilab.service.campaigns import summary
        from feasilab.service.campaigns.sheets import read_sheet

        def read(headings: "Headings") -> "Cells":
            if not isinstance(rows, str | os.PathLike):
                return Records(rows, headings)
            how = SheetOptions(sheet=sheet, decimal=decimal, encoding=encoding)
            return read_sheet(Path(rows).expanduser(), headings, how)

        options = CampaignOptions(
            study=study, problem=problem, learn_from=learn_from, relearn=relearn
        )
        return summary.as_data(self._tell(file, options, read, correct, finish))

    def _ask(
        self,
        file: PathLike,
        options: CampaignOptions,
        count: int | None,
        output: PathLike | None,
        pending: bool,
    ) -> tuple["Campaign", list["Trial"]]:
        from feasilab.algorithms.campaigns.trials import named
        from feasilab.service.campaigns.sheets import check_may_write, write_sheet

        session = self._session(file, options)
        path = None if output is None else Path(output).expanduser()
        if pending:
            if count is not None or options.learn_from or options.relearn:
                raise InputError("--pending only lists trials. Leave out --count and --learn-from.")
            campaign = session.look()
            trials = sorted(
                [*campaign.pending, *campaign.evidence.incomplete], key=lambda t: t.number
            )
            if path:
                write_sheet(path, campaign, trials)
            return campaign, trials

        def act(campaign: "Campaign") -> list["Trial"]:
            if path:
                check_may_write(path, campaign)
            return campaign.ask(1 if count is None else count)

        outcome = session.change(act, is_asking=True)
        try:
            if path:
                write_sheet(path, outcome.campaign, outcome.value)
        except FeasilabError as error:
            issued = named(each.number for each in outcome.value)
            raise FeasilabError(
                f"{error} Nothing is lost. For a sheet of {issued}: "
                f"feasilab ask {shlex.quote(str(file))} --pending -o FILE"
            ) from None
        return outcome.campaign, outcome.value

    def _tell(
        self,
        file: PathLike,
        options: CampaignOptions,
        read: Callable[["Headings"], "Cells"],
        correct: bool,
        finish: bool,
    ) -> "Outcome[Receipt]":
        from feasilab.algorithms.campaigns.entries import trial_headings

        session = self._session(file, options)
        cells = read(trial_headings(session.plan.problem))
        return session.change(lambda campaign: campaign.tell(cells, correct), finish=finish)

    def _session(self, file: PathLike, options: CampaignOptions) -> "Session":
        from feasilab.service.campaigns.plan import read_plan
        from feasilab.service.campaigns.session import Session

        plan = read_plan(Path(file).expanduser(), options)
        self._check_tracking()
        return Session(lambda: self.database, self.exists, plan, options)
