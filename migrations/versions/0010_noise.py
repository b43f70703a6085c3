"""A result's standard error, and which runs look for noise."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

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
       x.stopped_by, g.past_digest, x.past_evaluations, x.is_from_past, x.f_error
FROM runs r
JOIN run_groups g ON g.id = r.group_id
JOIN studies s ON s.id = g.study_id
LEFT JOIN results x ON x.run_id = r.id
LEFT JOIN result_details d ON d.run_id = r.id
LEFT JOIN environments e ON e.id = x.environment_id
"""

# A run that has begun must ask for the same points again. Only Python code or a program can be
# noisy, and a run of those has needs.
BEGUN_RUNS = """
UPDATE runs SET looks_for_noise = false WHERE needs <> '{}' AND (attempts > 0 OR progress > 0)
"""


def upgrade() -> None:
    op.add_column("results", sa.Column("f_error", sa.Double))
    op.add_column(
        "runs", sa.Column("looks_for_noise", sa.Boolean, nullable=False, server_default=sa.true())
    )
    bind = op.get_bind()
    bind.exec_driver_sql(BEGUN_RUNS)
    if bind.dialect.name == "sqlite":
        bind.exec_driver_sql("DROP VIEW run_results")
        bind.exec_driver_sql(RUN_RESULTS.format(create="CREATE VIEW", json=""))
    else:  # replacing a view keeps the grants on it, and the users' views that read it
        bind.exec_driver_sql(RUN_RESULTS.format(create="CREATE OR REPLACE VIEW", json="::jsonb"))
