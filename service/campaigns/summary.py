"""How a campaign stands after a `tell`: as data, and in words."""

import json
from collections.abc import Iterator
from typing import Any

from feasilab.algorithms.campaigns.telling import Receipt
from feasilab.algorithms.campaigns.trials import Trial, are_same, in_words, named, spelt
from feasilab.service.analysis.designs import with_limits
from feasilab.service.campaigns.session import Outcome
from feasilab.service.tables.amounts import with_unit
from feasilab.service.words import counted, listing, shortfall, with_error
from feasilab.service.worker.result_rows import result_rows

MOST_CHANGES = 5


def as_data(outcome: Outcome[Receipt]) -> dict[str, Any]:
    campaign, counts, best = outcome.campaign, outcome.campaign.counts, _best(outcome)
    trial = campaign.standing.best_trial
    return {
        "run_id": outcome.run_id,
        "changed": sorted(outcome.value.changed),
        **{status: counts[status] for status in ("told", "failed", "abandoned")},
        "pending": [each.number for each in campaign.pending],
        "budget": campaign.budget,
        "left": campaign.left,
        "best_trial": trial and trial.number,
        "best_f": best and best["f"],
        "f_error": best and best.get("f_error"),
        "feasible": bool(best and best["feasible"]),
        "variables": best and best["variables"],
        "outputs": best and best["outputs"],
    }


def in_lines(outcome: Outcome[Receipt]) -> Iterator[str]:
    campaign = outcome.campaign
    if changes := list(_what_changed(outcome)):
        yield from (*changes, "")
    yield from _best_lines(outcome)
    pending = [each.number for each in campaign.pending]
    yield f"Pending: {named(pending) if pending else 'none'}."
    failed = f" ({count:,} failed)" if (count := campaign.counts["failed"]) else ""
    yield (
        f"Budget: {campaign.spent:,} of {campaign.budget:,} done{failed}, "
        f"{len(pending):,} pending, {campaign.left:,} left."
    )
    if outcome.status == "done":
        yield f"The campaign is finished: feasilab show {outcome.run_id}"
    elif outcome.status == "cancelled":
        yield f"The campaign is cancelled. `feasilab retry {outcome.run_id}` opens it again."
    elif campaign.spent >= campaign.budget:
        yield "The budget is only a plan: ask for more, or end the campaign with `tell --finish`."


def _what_changed(outcome: Outcome[Receipt]) -> Iterator[str]:
    receipt, needed = outcome.value, outcome.campaign.needed
    kinds: dict[str, list[int]] = {}
    for trial in receipt.changed.values():
        kind = "Corrected" if trial.number in receipt.corrected else trial.status.capitalize()
        if trial.status == "pending":
            lacking = listing(name for name in needed if name not in trial.values)
            kind = f"Noted, but still without {lacking or 'a result'}"
        kinds.setdefault(kind, []).append(trial.number)
    kinds |= {"Known already": sorted(receipt.repeated)} if receipt.repeated else {}
    for kind, numbers in kinds.items():
        yield f"{kind}: {named(numbers)}."
    if not kinds and outcome.status != "done":
        yield "Nothing new was told."
    moved = [(each.number, text) for each in receipt.changed.values() if (text := _moves(each))]
    for number, text in moved[:MOST_CHANGES]:
        yield f"Trial {number} counts with {text}."
    if rest := moved[MOST_CHANGES:]:
        yield f"Settings differ from those proposed in {counted(len(rest), 'more trial')}."


def _moves(trial: Trial) -> str:
    return ", ".join(
        f"{name} = {spelt(trial.settings[name])} in place of {spelt(value)}"
        for name, value in (trial.proposed or {}).items()
        if name in trial.settings and not are_same(trial.settings[name], value)
    )


def _best_lines(outcome: Outcome[Receipt]) -> Iterator[str]:
    if (best := _best(outcome)) is None:
        yield "Best so far: none."
        return
    trial = outcome.campaign.standing.best_trial
    which = f"trial {trial.number}" if trial else "a past result that the campaign learnt from"
    if (means := outcome.campaign.standing.means) and means.trials:
        which = "the mean of " * (len(means.trials) > 1) + named(t.number for t in means.trials)
    problem = outcome.campaign.problem
    best = with_limits(best, problem._outline, problem.units)
    units = best.get("units", {})
    value = with_unit(with_error(best["f"], best.get("f_error")), best.get("f_unit"))
    start = f"Best so far: {value}, by {which}."
    broken = listing(filter(None, map(shortfall, best["constraints"])))
    if best["feasible"]:
        yield f"{start} It is feasible."
    elif means:
        yield f"{start} It is not shown to be feasible, and breaks {broken}."
    else:
        yield f"{start} It is infeasible, and breaks {broken}."
    if means and not means.is_fresh:
        yield "  It may be a lucky draw. The last trials of the budget will repeat the best point."
    for values in (best["variables"], best["outputs"]):
        known = {name: value for name, value in values.items() if value is not None}
        yield "  " + ", ".join(with_unit(in_words({k: v}), units.get(k)) for k, v in known.items())


def _best(outcome: Outcome[Receipt]) -> dict[str, Any] | None:
    campaign = outcome.campaign
    if not campaign.standing.has_answer:
        return None
    rows = result_rows(campaign.problem, campaign.standing.judge, campaign.result(), 0.0)
    return json.loads(rows.details["point"]) | {"feasible": rows.summary["feasible"]}
