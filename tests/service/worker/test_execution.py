"""Attempts that are executed in this process, and settled through the real queue."""

import math
from contextlib import suppress

import pytest

from feasilab.problems import Problem
from feasilab.service.store import updates
from feasilab.service.store.attempts import Outcome
from feasilab.service.worker.execution import Executor
from feasilab.service.worker.runner import Setup
from feasilab.service.worker.serving import _attempt
from support import stored
from support.in_process import said

calls = []


class Died(BaseException):
    pass


@pytest.fixture(autouse=True)
def no_calls_yet():
    calls.clear()


def claim_next(lab):
    (needs,) = lab.sql("SELECT needs FROM runs")["needs"]
    (claim,) = stored.claim(lab, needs=[needs])
    return claim


def save(lab, claim, sent):
    lab.database.transact(lambda connection: updates.save(connection, [(claim, u) for u in sent]))


def attempt(lab):
    claim, messages = claim_next(lab), []
    outcome = _attempt(Executor(Setup.here([]), lambda: 0.0), claim, messages.append, "")
    save(lab, claim, [update for _, update in messages])
    return stored.settle(lab, outcome)[0]


def dies_late(x):
    calls.append(x)
    if len(calls) == 4000:
        raise Died
    return x[0]


@pytest.mark.parametrize("per_commit", [100, 10_000])
def test_a_run_whose_journal_is_dropped_as_cheap_fails_at_its_third_crash(lab, per_commit):
    lab.enqueue("s", Problem("p", [(0, 1)], dies_late), "de+feasibility", 1, budget=5000)
    statuses = []
    for _ in range(3):
        calls.clear()
        claim, sent = claim_next(lab), []
        with suppress(Died):  # on this clock the first call takes 3 s, and the others none
            Executor(Setup.here([]), lambda: 3.0 * bool(calls)).execute(claim, sent.append)
        assert any(update.rows for update in sent)
        for start in range(0, len(sent), per_commit):
            save(lab, claim, sent[start : start + per_commit])
        statuses += stored.settle(lab, Outcome(claim, "crashed", "it died"))
    assert statuses == ["queued", "queued", "failed"]


def broken_until_mended(x):
    if calls:
        return x[0]
    return math.nan if x[0] < 0.5 else math.sqrt(-1)


@pytest.mark.parametrize("budget", [1, 30])
def test_a_run_in_which_every_point_failed_fails_and_its_retry_calls_again(any_lab, budget):
    problem = Problem("p", [(0, 1)], broken_until_mended, on_error="infeasible")
    any_lab.enqueue("s", problem, "de+feasibility", 1, budget=budget, keep_evaluations=True)
    assert attempt(any_lab) == "failed"
    (failure,) = any_lab.sql("SELECT failure FROM runs")["failure"]
    x = any_lab.sql("SELECT failure FROM run_evaluations")["failure"]
    raised, not_finite = x.notna().sum(), x.isna().sum()
    assert failure.startswith("every evaluation failed: ") and len(x) == budget
    assert (f"{not_finite} × the objective or a constraint is NaN" in failure) == bool(not_finite)
    assert (f"{raised} × ValueError: math domain error" in failure) == bool(raised)
    assert "Best point" not in said(any_lab, "show", 1)
    calls.append("mended")
    any_lab.retry("s")
    assert attempt(any_lab) == "done"
