"""How studies and workers stand. No query here reads through the finished runs."""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Connection, case, func, select, true

from feasilab.service.plugins import own_code
from feasilab.service.plugins.own_code import Need
from feasilab.service.store import campaigns, outbox
from feasilab.service.store.campaign_models import IS_CAMPAIGN
from feasilab.service.store.database import now
from feasilab.service.store.failures import Failures, by_group
from feasilab.service.store.groups import study_id
from feasilab.service.store.models import (
    IS_NOT_DONE,
    IS_RUNNING,
    best_so_far,
    results,
    run_groups,
    runs,
    studies,
    workers,
)
from feasilab.service.studies.versions.digests import as_labelled
from feasilab.service.words import listing

RATE_SECONDS = 600
RATE_RESULTS = 2_000
MOST_FAILURES = 1_000

Row = dict[str, Any]


@dataclass
class Status:
    studies: list[Row] = field(default_factory=list)
    workers: list[Row] = field(default_factory=list)
    running: list[Row] = field(default_factory=list)
    failed: list[Row] = field(default_factory=list)
    """The first `MOST_FAILURES`."""
    backlog: int = 0
    publishing_failure: str | None = None
    failing: dict[tuple[str, str], Failures] = field(default_factory=dict)
    """The failed evaluations by study and problem. What was queued last comes first."""
    campaigns: list[Row] = field(default_factory=list)
    """An open one counts among its study's running runs, but is not in `running`."""

    @property
    def failures(self) -> list[Row]:
        return [
            dict(zip(COLUMNS["failures"], (*place, *reason), strict=True))
            for place, own in self.failing.items()
            for reason in own.reasons(MOST_FAILURES)
        ]


COLUMNS = {
    "studies": (
        *("study", "runs", "queued", "running", "done", "failed", "cancelled"),
        *("runs_per_minute", "seconds_left", "waiting_for", "mlflow_backlog"),
        "failed_evaluations",
    ),
    "workers": ("host", "pid", "version", "slots", "running", "seconds_up"),
    "running": (
        *("run_id", "study", "problem", "method", "seed"),
        *("evaluations", "budget", "seconds", "host", "pid"),
        *("best_f", "violation", "seconds_left", "failed_evaluations", "constraint_evaluations"),
        *("outage", "outage_seconds", "front_points", "hypervolume"),
    ),
    "failed": (
        *("run_id", "study", "problem", "method", "seed", "attempts", "failure"),
        "failed_evaluations",
    ),
    "campaigns": (
        *("run_id", "study", "problem", "status", "budget", "best_f", "violation"),
        *campaigns.STATUSES,
        *("front_points", "hypervolume"),
    ),
    "failures": ("study", "problem", "evaluations", "reason", "run_id"),
}
_NAMED = (
    *(runs.c.id.label("run_id"), studies.c.name.label("study")),
    *(*run_groups.c["problem", "method"], runs.c.seed),
)
_JOINED = runs.join(run_groups).join(studies)
_IS_FRESH = best_so_far.c.updated_at >= runs.c.claimed_at
"""Whether the attempt under way, and not an earlier one, has reported the run's progress."""


def read(connection: Connection, study: str | None = None) -> Status:
    chosen = true() if study is None else studies.c.id == study_id(connection, study)
    running = _rows(
        connection,
        select(
            *_NAMED,
            func.coalesce(best_so_far.c.evaluations, 0).label("evaluations"),
            run_groups.c.budget,
        )
        .add_columns((now(connection) - runs.c.claimed_at).label("seconds"))
        .add_columns(
            *workers.c["host", "pid"], *best_so_far.c["best_f", "violation", "seconds_left"]
        )
        .add_columns(*best_so_far.c["failed_evaluations", "constraint_evaluations"])
        .add_columns(*best_so_far.c["front_points", "hypervolume"])
        .add_columns(
            case((_IS_FRESH, best_so_far.c.outage)).label("outage"),
            case((_IS_FRESH, now(connection) - best_so_far.c.outage_since)).label("outage_seconds"),
        )
        .select_from(
            _JOINED.outerjoin(best_so_far).outerjoin(workers, workers.c.id == runs.c.worker_id)
        )
        .where(IS_RUNNING, ~IS_CAMPAIGN, chosen)
        .order_by(runs.c.claimed_at),
    )
    failed = _rows(
        connection,
        select(*_NAMED, runs.c.attempts, runs.c.failure, best_so_far.c.failed_evaluations)
        .select_from(_JOINED.outerjoin(best_so_far))
        .where(IS_NOT_DONE, runs.c.status == "failed", chosen)
        .order_by(runs.c.group_id)
        .limit(MOST_FAILURES),
    )
    for row in failed:
        row["failure"] = row["failure"].partition("\n")[0]
    alive = _workers(connection)
    rows = _studies(connection, chosen)
    _add_rates(connection, rows, running, max((each["seconds_up"] for each in alive), default=0))
    backlog, failure = outbox.backlog(connection), outbox.failures(connection)[1]
    failing = _failing(connection, chosen)
    for row in rows:
        own = (each for (name, _), each in failing.items() if name == row["study"])
        row["failed_evaluations"] = sum(each.failed for each in own)
    by_hand = campaigns.overview(connection, chosen)
    return Status(rows, alive, running, failed, backlog, failure, failing, by_hand)


def _failing(
    connection: Connection, chosen: ColumnElement[bool]
) -> dict[tuple[str, str], Failures]:
    found = by_group(connection, chosen)
    named = select(run_groups.c.id, studies.c.name, run_groups.c.problem).join(studies)
    named = named.where(chosen).order_by(run_groups.c.last_queued_at.desc(), run_groups.c.id)
    parts = defaultdict(list)
    for group, study, problem in connection.execute(named) if found else ():
        if group in found:
            parts[study, problem].append(found[group])
    return {place: Failures.total(own) for place, own in parts.items()}


def _rows(connection: Connection, query: Any) -> list[Row]:
    return [dict(row) for row in connection.execute(query).mappings()]


def _workers(connection: Connection) -> list[Row]:
    held = select(func.count()).where(IS_RUNNING, runs.c.worker_id == workers.c.id)
    return _rows(
        connection,
        select(*workers.c["host", "pid", "version", "slots"])
        .add_columns(held.scalar_subquery().label("running"))
        .add_columns((now(connection) - workers.c.started_at).label("seconds_up"))
        .where(workers.c.alive_until > now(connection))
        .order_by(workers.c.host, workers.c.pid),
    )


def _studies(connection: Connection, chosen: ColumnElement[bool]) -> list[Row]:
    unfinished = (
        select(runs.c.group_id, runs.c.status, func.count().label("count"))
        .where(IS_NOT_DONE)
        .group_by(runs.c.group_id, runs.c.status)
        .subquery()
    )
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    needs: dict[tuple[int, str], set[str]] = defaultdict(set)
    shown: dict[str, set[Need]] = defaultdict(set)
    problems: dict[tuple[int, str], set[str]] = defaultdict(set)
    for owner, need, problem, method, status, count in connection.execute(
        select(*run_groups.c["study_id", "needs", "problem_digest", "method_digest"])
        .add_columns(*unfinished.c["status", "count"])
        .join_from(unfinished, run_groups, run_groups.c.id == unfinished.c.group_id)
    ):
        shown[need] |= as_labelled(json.loads(need), problem, method)
        counts[owner][status] += count
        needs[owner, status].add(need)
        problems[owner, status].add(problem)
    lacked = _lacked_by_all(connection)

    def waiting_for(owner: int) -> str | None:
        unserved = needs[owner, "queued"] - needs[owner, "running"]
        plugins = own_code.describe({need for each in unserved for need in shown[each]})
        unrun = problems[owner, "queued"] - problems[owner, "running"]
        suites = listing(sorted(lacked[each] for each in unrun & lacked.keys()))
        wanted = [plugins, suites and f"the data of {suites}, which `feasilab data` fetches"]
        return f"a worker with {' and '.join(filter(None, wanted))}" if any(wanted) else None

    backlogs = outbox.backlog_by_study(connection)
    sizes = (
        select(studies.c.id, studies.c.name, func.sum(run_groups.c.size))
        .join(run_groups)
        .where(chosen)
        .group_by(studies.c.id)
        .order_by(studies.c.id)
    )
    return [
        dict.fromkeys(COLUMNS["studies"])
        | {status: counts[owner][status] for status in ("queued", "running", "failed", "cancelled")}
        | {"study": name, "runs": int(size), "done": int(size) - counts[owner].total()}
        | {"waiting_for": waiting_for(owner)}
        | {"mlflow_backlog": backlogs.get(owner, 0)}
        for owner, name, size in connection.execute(sizes)
    ]


def _lacked_by_all(connection: Connection) -> dict[str, str]:
    """What all workers have in `lacks`. While none is alive, the last one that was counts."""
    latest = select(workers.c.lacks).order_by(workers.c.alive_until.desc())
    alive = connection.scalars(latest.where(workers.c.alive_until > now(connection))).all()
    found = [json.loads(e or "{}").items() for e in alive or connection.scalars(latest.limit(1))]
    return dict(set.intersection(*map(set, found))) if found else {}


def _add_rates(connection: Connection, rows: list[Row], running: list[Row], uptime: float) -> None:
    """Runs a minute of late, counting the finished share of runs under way, and the time left."""
    if not running or not uptime:
        return
    age = (now(connection) - results.c.finished_at).label("age")
    latest = connection.execute(
        select(studies.c.name, age, results.c.seconds)
        .select_from(results.join(run_groups, run_groups.c.id == results.c.group_id).join(studies))
        .where(results.c.finished_at > now(connection) - min(RATE_SECONDS, uptime))
        .where(~run_groups.c.imported)
        .order_by(results.c.finished_at.desc())
        .limit(RATE_RESULTS)
    ).all()
    for row in rows:
        ours = [each for each in running if each["study"] == row["study"]]
        ages = [each.age + each.seconds for each in latest if each.name == row["study"]]
        begun = sum(each["evaluations"] / each["budget"] for each in ours)
        span = max([*ages, *(each["seconds"] for each in ours)], default=0)
        if ours and span > 0 and (rate := (len(ages) + begun) / span):
            row["runs_per_minute"] = round(60 * rate, 4)
            row["seconds_left"] = round((row["queued"] + row["running"] - begun) / rate)
        # A run that went on from its journal has done far more than its time here suggests.
        if ours and None not in (own := [each["seconds_left"] for each in ours]):
            shares = [max(1 - each["evaluations"] / each["budget"], 1e-9) for each in ours]
            a_run = sum(own) / sum(shares)
            row["runs_per_minute"] = round(60 * len(ours) / max(a_run, 1e-3), 4)
            row["seconds_left"] = round(max(*own, (sum(own) + row["queued"] * a_run) / len(ours)))
