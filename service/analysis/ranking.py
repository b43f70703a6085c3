"""How each method fares across problems, and in each test."""

from collections import defaultdict

import numpy as np

from feasilab.service.analysis import moments
from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import RUN, Row, Sample, identity
from feasilab.service.analysis.summary import TEST_COLUMNS

RECORD = ("wins", "ties", "losses")
_COSTS = ("evaluations", "constraint_evaluations")
COLUMNS = (
    *("method", "mean_rank", "problems", "friedman_p", "baseline", "post_hoc_p"),
    *(*RECORD, "runs", "feasible_rate", "success_rate", *_COSTS),
)


def method_rows(contest: Contest) -> list[Row]:
    """Every column is over the same problems: those on which all the methods have runs."""
    samples = defaultdict(list)
    for problem in contest.shared:
        for sample in contest.data.by_problem[problem]:
            samples[sample.method].append(sample)
    return [_row(contest, name, samples[name]) for name in contest.mean_ranks or contest.methods]


def duel_rows(contest: Contest) -> list[Row]:
    return [
        {**identity(duel.sample), "baseline": contest.baseline}
        | {name: getattr(duel, name) for name in TEST_COLUMNS[1:]}
        for duel in contest.duels.values()
    ]


def _row(contest: Contest, method: str, samples: list[Sample]) -> Row:
    runs = np.concatenate([np.empty(0, RUN), *(sample.runs for sample in samples)])
    counts: list[int | None] = [None] * len(RECORD)
    if contest.shared and (record := contest.records.get(method)):
        counts = [len(set(problems) & set(contest.shared)) for problems in record.values()]
    return {
        "method": method,
        "mean_rank": contest.mean_ranks.get(method),
        "problems": len(contest.shared),
        "friedman_p": contest.friedman.p if contest.friedman and contest.post_hoc else None,
        "baseline": contest.baseline,
        "post_hoc_p": contest.post_hoc.get(method),
        **dict(zip(RECORD, counts, strict=True)),
        "runs": len(runs),
        "feasible_rate": float(runs["feasible"].mean()) if len(runs) else None,
        "success_rate": moments.mean(runs["success"]),
        **{name: moments.mean(runs[name]) for name in _COSTS},
    }
