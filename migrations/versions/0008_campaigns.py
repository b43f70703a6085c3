"""Campaigns: trials that a person carries out, and the runs that show them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

RUN_TRIALS = """
CREATE VIEW run_trials AS
SELECT c.run_id, t.trial, t.status, t.x{json} AS x, t.outputs{json} AS outputs, t.asked_at,
       t.told_at, t.note, t.variables{json} AS variables, t.proposed{json} AS proposed
FROM trials t JOIN campaigns c ON c.id = t.campaign_id
"""

RUN_CORRECTIONS = """
CREATE VIEW run_corrections AS
SELECT c.run_id, t.trial, t.status, t.variables{json} AS variables, t.outputs{json} AS outputs,
       t.told_at, t.replaced_at, t.note
FROM replaced_trials t JOIN campaigns c ON c.id = t.campaign_id
"""


def upgrade() -> None:
    op.create_table(
        "campaigns",
        sa.Column("id", Id, primary_key=True),
        _owner("study_id", "studies"),
        sa.Column("problem", sa.Text, nullable=False),
        sa.Column("run_id", Id, sa.ForeignKey("runs.id", ondelete="SET NULL")),
        sa.Column("token", sa.Text, nullable=False),
        sa.Column("learnt", sa.Text),
        sa.UniqueConstraint("study_id", "problem", name="campaigns_problem"),
        sa.Index("campaigns_run", "run_id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "campaign_runs",
        _owner("run_id", "runs", primary_key=True, autoincrement=False),
        _owner("campaign_id", "campaigns"),
        sa.Column("edition", sa.Integer, nullable=False),
        sa.Column("result", sa.Text),
    )
    op.create_table(
        "trials",
        _owner("campaign_id", "campaigns", primary_key=True, autoincrement=False),
        sa.Column("trial", sa.BigInteger, primary_key=True, autoincrement=False),
        *_result(),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("x", "revision")),
        sa.Column("proposed", sa.Text),
        sa.Column("turn", sa.BigInteger),
        sa.Column("asked_at", sa.Double),
        sa.CheckConstraint(
            "status IN ('pending', 'told', 'failed', 'abandoned')", name="trials_status"
        ),
    )
    op.create_table(
        "replaced_trials",
        sa.Column("id", Id, primary_key=True),
        _owner("campaign_id", "campaigns"),
        sa.Column("trial", sa.BigInteger, nullable=False),
        *_result(),
        sa.Column("replaced_at", sa.Double, nullable=False),
    )
    bind = op.get_bind()
    for view in (RUN_TRIALS, RUN_CORRECTIONS):
        bind.exec_driver_sql(view.format(json="" if bind.dialect.name == "sqlite" else "::jsonb"))


def _owner(name: str, table: str, **options: Any) -> sa.Column[Any]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, Id, key, nullable=False, **options)


def _result() -> list[sa.Column[Any]]:
    return [
        *(sa.Column(name, sa.Text, nullable=False) for name in ("status", "variables")),
        *(sa.Column(name, sa.Text) for name in ("outputs", "note")),
        sa.Column("told_at", sa.Double),
    ]
