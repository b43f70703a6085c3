"""What a campaign learns from. The set is frozen once, and stays through later edits."""

import json
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.problems.past.evaluations import PastEvaluations
from feasilab.service.campaigns.options import CampaignOptions
from feasilab.service.campaigns.plan import CampaignPlan
from feasilab.service.learning.freezing import PastSet, learning, with_past
from feasilab.service.learning.journals import laid_out
from feasilab.service.learning.sources import key_of, names_in
from feasilab.service.store import past_sets
from feasilab.service.store.campaigns import Stored
from feasilab.service.store.database import Database
from feasilab.service.studies.frozen_past import Columns, columns_in, digest_of, freeze, thaw
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.request import at_place
from feasilab.service.studies.specs import Group
from feasilab.service.words import listing

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Learnt:
    group: Group
    record: str | None = None
    """For `campaigns.learnt`."""

    @property
    def prior(self) -> PastEvaluations | None:
        return thaw(self.group.frozen) if self.group.frozen else None


def learnt_by(
    database: Database | None, plan: CampaignPlan, options: CampaignOptions, stored: Stored
) -> Learnt:
    """A set is taken anew when the flag or the file's key names other sources than before."""
    with at_place(plan.request.place("learn_from")):
        in_file = names_in(plan.request.learn_from)
    with at_place("--learn-from"):
        flagged = names_in(options.learn_from)
    # By their names alone, since two people may keep the study's folder in different places.
    said = sorted(each.name if isinstance(each, Path) else each for each in in_file)
    record = json.loads(stored.head.learnt) if stored.head and stored.head.learnt else None
    is_same = record and record["in_file"] == said
    is_same = is_same and record and (not flagged or record["request"] == key_of(flagged))
    if record and database and is_same and not options.relearn:
        return _kept(database, plan, record)
    if not (names := flagged or in_file):
        return Learnt(plan.group)
    place = "--learn-from" if flagged else plan.request.place("learn_from")
    if stored.head and {plan.study, f"study:{plan.study}"} & set(names):
        raise InputError(f"{place}: a campaign knows its own trials already. Name another study.")
    request = replace(plan.request, learn_from=names, relearn=True, places={"learn_from": place})
    (group,) = with_past(database, plan.study, [(plan.problem, plan.group)], request)
    model = {"revision": plan.problem.revision, "past": group.spec.past}
    return Learnt(group, to_json({"in_file": said, "request": key_of(names), **model}))


def _kept(database: Database, plan: CampaignPlan, record: dict[str, Any]) -> Learnt:
    summary, own = record["past"], Columns.of(plan.problem)
    with database.read() as connection:
        frozen = past_sets.of_study(connection, plan.study, summary["digest"])
    theirs = frozen and columns_in(frozen)
    if not (frozen and theirs):
        why = "the run that held them was deleted"
    elif record["revision"] != plan.problem.revision or not _serve(theirs, own):
        why = "the model has changed since"
    else:
        warnings: list[str] = []
        past = laid_out(thaw(frozen), theirs, own, warnings)
        for text in warnings:
            log.warning("%s", text)
        frozen = freeze(past, own)
        now = summary | {"digest": digest_of(frozen), "evaluations": len(past)}
        group = learning(plan.group, PastSet(now, frozen), record["request"])
        return Learnt(group if len(past) else plan.group, to_json(record))
    log.warning(
        "The past results of %s are not used, since %s. --relearn reads the sources anew, or "
        "forgets them if none is named.",
        *(listing(summary["sources"]), why),
    )
    return Learnt(plan.group, to_json(record))


def _serve(theirs: Columns, own: Columns) -> bool:
    has_same_variables = (set(theirs.variables), set(theirs.texts)) == (
        set(own.variables),
        set(own.texts),
    )
    return has_same_variables and set(theirs.outputs) >= set(own.outputs)
