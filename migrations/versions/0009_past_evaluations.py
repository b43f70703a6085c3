"""Each group's model, and the frozen past evaluations from which groups learn."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

RUN_RESULTS = """
{create} run_results AS
SELECT r.id AS run_id, s.name AS study, g.problem, g.method, g.engine, g.handler,
       g.settings{json} AS settings, r.seed, g.budget, r.status, r.attempts, r.failure,
       x.feasible, x.best_f, x.violation, x.error, x.success, d.best_x{json} AS best_x,
       x.evaluations, x.constraint_evaluations, x.evaluations_to_feasible,
       x.evaluations_to_success, x.seconds, e.version, r.mlflow_run_id,
       g.imported, e.host, e.libraries{json} AS libraries, r.queued_at, x.finished_at,
       g.revision, g.problem_digest, g.method_digest,
       coalesce(x.failed_evaluations,
                (SELECT failed_evaluations FROM standings WHERE run_id = r.id))
           AS failed_evaluations,
       x.stopped_by, g.past_digest, x.past_evaluations, x.is_from_past
FROM runs r
JOIN run_groups g ON g.id = r.group_id
JOIN studies s ON s.id = g.study_id
LEFT JOIN results x ON x.run_id = r.id
LEFT JOIN result_details d ON d.run_id = r.id
LEFT JOIN environments e ON e.id = x.environment_id
"""

# Only a problem of the user's own has needs, so the runs of benchmarks are not written again.
OLDER_RUNS = """
UPDATE runs SET spares_calls = false WHERE needs <> '{}'
"""


def upgrade() -> None:
    for name in ("model", "model_digest", "past_digest"):
        op.add_column("run_groups", sa.Column(name, sa.Text))
    op.add_column("results", sa.Column("past_evaluations", sa.BigInteger))
    op.add_column("results", sa.Column("is_from_past", sa.Boolean))
    op.add_column(
        "runs", sa.Column("spares_calls", sa.Boolean, nullable=False, server_default=sa.true())
    )
    op.create_table(
        "past_sets",
        _owner("study_id", "studies"),
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "past_requests",
        _owner("group_id", "run_groups"),
        sa.Column("request", sa.Text, primary_key=True),
        sa.Column("asked_at", sa.Double, nullable=False),
    )
    bind = op.get_bind()
    bind.exec_driver_sql(OLDER_RUNS)
    if bind.dialect.name == "sqlite":
        bind.exec_driver_sql("DROP VIEW run_results")
        bind.exec_driver_sql(RUN_RESULTS.format(create="CREATE VIEW", json=""))
    else:  # replacing a view keeps the grants on it, and the users' views that read it
        bind.exec_driver_sql(RUN_RESULTS.format(create="CREATE OR REPLACE VIEW", json="::jsonb"))


def _owner(name: str, table: str) -> sa.Column[Any]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, Id, key, primary_key=True, autoincrement=False, nullable=False)
