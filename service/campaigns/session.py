"""One `ask` or one `tell`: read the campaign, change it, and store that if nobody came first."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from feasilab.algorithms.campaigns.campaign import Campaign
from feasilab.algorithms.campaigns.trials import Trial
from feasilab.problems.errors import InputError
from feasilab.service.analysis.selection import edits_behind
from feasilab.service.campaigns import run_rows
from feasilab.service.campaigns.learning import Learnt, learnt_by
from feasilab.service.campaigns.options import CampaignOptions
from feasilab.service.campaigns.plan import CampaignPlan
from feasilab.service.campaigns.trial_rows import replaced_rows, rows_of, trials_in
from feasilab.service.learning.offers import tell_of_past
from feasilab.service.store import campaign_runs, campaigns
from feasilab.service.store.campaigns import Change, Overtaken, Stored
from feasilab.service.store.database import Database
from feasilab.service.tables.cells import printable
from feasilab.service.words import counted, listing

log = logging.getLogger(__name__)

Value = TypeVar("Value")
PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    value: Value
    campaign: Campaign
    run_id: int | None
    """None while nothing is stored."""
    status: str | None
    """The run's."""


class Session:
    def __init__(
        self,
        open_database: Callable[[], Database],
        exists: bool,
        plan: CampaignPlan,
        options: CampaignOptions,
    ) -> None:
        """Unless the database `exists`, it is opened only once there is something to store."""
        self.plan, self._options = plan, options
        self._open, self._exists = open_database, exists

    def look(self) -> Campaign:
        """The campaign under the file as it is now. Nothing is stored."""
        campaign = self._campaign(self._read(), Learnt(self.plan.group))
        for text in (*campaign.evidence.warnings, *campaign.misfits()):
            log.warning("%s", printable(text))
        return campaign

    def change(
        self, act: Callable[[Campaign], Value], *, is_asking: bool = False, finish: bool = False
    ) -> Outcome[Value]:
        """`act` may be called several times, each time on the latest trials."""
        while True:
            stored = self._read()
            database = self._open() if self._exists else None
            learnt = learnt_by(database, self.plan, self._options, stored)
            head, is_current = stored.head, stored.is_under(learnt.group)
            if is_asking and head and is_current and head.status == "cancelled":
                raise InputError(
                    f"this campaign was cancelled. `feasilab retry {head.run_id}` opens it again."
                )
            campaign = self._campaign(stored, learnt)
            try:
                value = act(campaign)
            except InputError as error:
                raise InputError(f"{error}{'' if head else self._other_campaigns()}") from None
            change = self._change(stored, learnt, campaign, finish)
            run_id, status = (head.run_id, head.status) if head else (None, None)
            if change:
                if database and not head:
                    request = replace(
                        self.plan.request,
                        learn_from=self._options.learn_from or self.plan.request.learn_from,
                    )
                    tell_of_past(database, [self.plan.problem], request, is_queued=False)
                self._exists, save = True, partial(campaigns.save, change=change)
                try:
                    run_id = self._open().transact(save, PATIENCE_SECONDS)
                except Overtaken:
                    continue
                is_cancelled = is_current and status == "cancelled"
                status = "done" if finish else "cancelled" if is_cancelled else "running"
                self._tell_of_run(stored, run_id, status)
            misfits = [] if is_current else campaign.misfits()
            for text in (*campaign.warnings, *campaign.evidence.warnings, *misfits):
                log.warning("%s", printable(text))
            return Outcome(value, campaign, run_id, status)

    def _read(self) -> Stored:
        if not self._exists:
            return Stored()
        with self._open().read() as connection:
            return campaigns.read(connection, self.plan.study, self.plan.problem.name)

    def _campaign(self, stored: Stored, learnt: Learnt) -> Campaign:
        group = self.plan.group
        return Campaign(
            self.plan.problem,
            trials_in(stored).values(),
            seed=group.seeds[0],
            budget=group.spec.budget,
            tolerance=self.plan.tolerance,
            prior=learnt.prior,
        )

    def _change(
        self, stored: Stored, learnt: Learnt, campaign: Campaign, finish: bool
    ) -> Change | None:
        head, before = stored.head, trials_in(stored)
        changed = [each for each in campaign.trials.values() if each != before.get(each.number)]
        is_current = stored.is_under(learnt.group)
        is_done = bool(head and head.status == "done")
        if finish and not campaign.standing.has_answer:
            raise InputError("no trial within the bounds has a result yet, so there is no answer.")
        is_same = (is_current and head.learnt == learnt.record) if head else not learnt.record
        if is_same and not changed and (is_done or not finish):
            return None
        was_spent = any(_is_spent(before.get(each.number)) for each in changed)
        is_restated = bool(head) and (was_spent or is_done or not is_current)
        is_shown = is_restated or not head or finish or any(map(_is_spent, changed))
        # After an edit, every trial's point is laid out anew.
        written = changed if is_current else list(campaign.trials.values())
        is_spent = campaign.spent >= campaign.budget
        return Change(
            study=self.plan.study,
            group=learnt.group,
            basis=stored,
            trials=list(rows_of(campaign, written, stored)),
            replaced=list(replaced_rows(changed, stored)),
            shown=run_rows.shown(campaign, is_restated) if is_shown else None,
            learnt=learnt.record,
            finish=None if not finish else "budget" if is_spent else "finish",
        )

    def _tell_of_run(self, stored: Stored, run_id: int, status: str) -> None:
        head, plan = stored.head, self.plan
        if head is None:
            log.info("%s", f'Began a campaign: run {run_id} of study "{plan.study}".')
        elif head.run_id != run_id:
            with self._open().read() as connection:
                group_id = campaign_runs.group_of(connection, run_id)
                edits = edits_behind(connection, plan.study, {group_id})
            trials = counted(len(stored.trials), "trial")
            handover = f"Run {head.run_id} has ended, and run {run_id} takes over its {trials}."
            cause = edits or ["The study was edited."]
            log.info("%s", printable(" ".join([*cause, handover])))
        elif head.status == "done" and status != "done":
            log.info("%s", f"The campaign was finished, and run {run_id} is now open again.")

    def _other_campaigns(self) -> str:
        """A file or a problem that was renamed is the likeliest reason that there is none."""
        if not self._exists:
            return ""
        with self._open().read() as connection:
            found = campaigns.elsewhere(connection)
        others = listing(f'"{problem}" in study "{study}"' for study, problem in found)
        return f" The database has campaigns on {others}." if others else ""


def _is_spent(trial: Trial | None) -> bool:
    return trial is not None and trial.is_spent
