"""The rows of `method_summary`, and tests against a baseline."""

from typing import TYPE_CHECKING

from feasilab.service.analysis import moments
from feasilab.service.analysis.data import Data, Row, Sample, identity

if TYPE_CHECKING:
    from feasilab.service.analysis.contest import Contest

TEST_COLUMNS = ("baseline", "p", "p_holm", "a12", "outcome")


def summarise(sample: Sample) -> Row:
    """What the view computes, for runs that were pooled or read at a smaller budget."""
    runs = sample.runs
    success_rate = moments.mean(runs["success"])
    to_success = moments.mean(runs["evaluations_to_success"])
    # A run that learnt may succeed after 0 evaluations.
    performance = to_success / success_rate if to_success is not None and success_rate else None
    return {
        **identity(sample),
        "feasible_rate": float(runs["feasible"].mean()),
        "success_rate": success_rate,
        **moments.spread(sample.feasible_f),
        "success_performance": performance,
    }


def summary_rows(data: Data) -> list[Row]:
    return data.view_rows or [summarise(sample) for sample in data.samples]


def tested_rows(contest: "Contest") -> list[Row]:
    rows = []
    for sample in contest.data.samples:
        duel = contest.duels.get((sample.problem, sample.method))
        tests = {name: getattr(duel, name, None) for name in TEST_COLUMNS[1:]}
        rows.append({**summarise(sample), "baseline": contest.baseline, **tests})
    return rows
