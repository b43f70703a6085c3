"""Trials as rows of the database, and back."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from feasilab.algorithms.campaigns.campaign import Campaign
from feasilab.algorithms.campaigns.evidence import point_of
from feasilab.algorithms.campaigns.trials import Trial
from feasilab.service.passwords import storable
from feasilab.service.store.campaigns import Stored
from feasilab.service.studies.json_text import to_json


def trials_in(stored: Stored) -> dict[int, Trial]:
    replaced = defaultdict(list)
    for row in stored.replaced:
        replaced[row.trial].append(_trial(row))
    return {
        row.trial: _trial(
            row,
            proposed=row.proposed and json.loads(row.proposed),
            revision=row.revision,
            turn=row.turn,
            replaced=tuple(replaced[row.trial]),
        )
        for row in stored.trials
    }


def rows_of(campaign: Campaign, trials: list[Trial], stored: Stored) -> Iterator[dict[str, Any]]:
    """A time is `True` where it is to be now."""
    before = {row.trial: row for row in stored.trials}
    for trial in trials:
        row, old = _result(trial), before.get(trial.number)
        is_same = old and (old.status, old.outputs) == (row["status"], row["outputs"])
        has_result = trial.status != "pending" or bool(trial.values)
        x = point_of(campaign.problem.box, trial.settings)
        yield row | {
            "x": to_json([None if math.isnan(value) else value for value in x]),
            "proposed": trial.proposed and to_json(trial.proposed),
            "revision": trial.revision,
            "turn": trial.turn,
            "asked_at": old.asked_at if old else bool(trial.proposed) or None,
            "told_at": old.told_at if old and is_same else has_result or None,
        }


def replaced_rows(trials: list[Trial], stored: Stored) -> Iterator[dict[str, Any]]:
    known = defaultdict(list)
    for row in stored.replaced:
        known[row.trial].append(row)
    told_at = {row.trial: row.told_at for row in stored.trials}
    for trial in trials:
        for old in trial.replaced[len(known[trial.number]) :]:
            yield _result(old) | {"told_at": told_at.get(trial.number)}


def _trial(row: Any, **more: Any) -> Trial:
    return Trial(
        number=row.trial,
        status=row.status,
        settings=json.loads(row.variables),
        values=json.loads(row.outputs or "{}"),
        note=row.note,
        **more,
    )


def _result(trial: Trial) -> dict[str, Any]:
    return {
        "trial": trial.number,
        "status": trial.status,
        "variables": to_json(trial.settings),
        "outputs": to_json(trial.values) if trial.values else None,
        "note": trial.note and storable(trial.note),
    }
