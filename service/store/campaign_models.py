"""The tables of campaigns, whose trials a person carries out."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    Table,
    Text,
    UniqueConstraint,
    exists,
)

from feasilab.service.store.models import Id, _owner, metadata, runs

A_PERSON = "campaign"
"""The `needs` of a campaign's run. No worker can meet them, so none claims it or waits for it."""
IS_CAMPAIGN = runs.c.needs == A_PERSON


def _result() -> list[Column[Any]]:
    return [
        Column("status", Text, nullable=False),
        # JSON by name, as are the outputs, so that both outlast any edit of the problem.
        Column("variables", Text, nullable=False),
        Column("outputs", Text),
        Column("note", Text),
        Column("told_at", Double),
    ]


# One for each measured problem of a study, whatever its version.
campaigns = Table(
    "campaigns",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("study_id", "studies"),
    Column("problem", Text, nullable=False),
    # The run that holds the trials now.
    Column("run_id", Id, ForeignKey("runs.id", ondelete="SET NULL")),
    # New with each change, so that whoever computed from an older state notices.
    Column("token", Text, nullable=False),
    # JSON: which past evaluations it learns from, and how they were named.
    Column("learnt", Text),
    UniqueConstraint("study_id", "problem", name="campaigns_problem"),
    Index("campaigns_run", "run_id"),
    sqlite_autoincrement=True,
)

# A campaign has a run for each version of its problem.
campaign_runs = Table(
    "campaign_runs",
    metadata,
    _owner("run_id", "runs", primary_key=True, autoincrement=False),
    _owner("campaign_id", "campaigns"),
    # Rises when what the run showed is no longer true. MLflow's copy is then made anew.
    Column("edition", Integer, nullable=False),
    # JSON: the `ResultRows` that the run gets if it ends now. NULL while it has no best point.
    Column("result", Text),
)

trials = Table(
    "trials",
    metadata,
    _owner("campaign_id", "campaigns", primary_key=True, autoincrement=False),
    Column("trial", BigInteger, primary_key=True, autoincrement=False),
    *_result(),
    # JSON: the variables as a point of the present problem, with null for any that is unknown.
    Column("x", Text, nullable=False),
    # The model's revision when the trial was told.
    Column("revision", Text, nullable=False),
    # NULL for a trial of the user's own choosing.
    Column("proposed", Text),
    # Its place in the order of telling.
    Column("turn", BigInteger),
    Column("asked_at", Double),
    CheckConstraint("status IN ('pending', 'told', 'failed', 'abandoned')", name="trials_status"),
)

# What each correction replaced.
replaced_trials = Table(
    "replaced_trials",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("campaign_id", "campaigns"),
    Column("trial", BigInteger, nullable=False),
    *_result(),
    Column("replaced_at", Double, nullable=False),
)

HOLDS_TRIALS = exists().where(campaigns.c.run_id == runs.c.id).correlate(runs)
