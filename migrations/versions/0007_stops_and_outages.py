"""Why each run stopped, and the outage in which a run waits."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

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
       x.stopped_by
FROM runs r
JOIN run_groups g ON g.id = r.group_id
JOIN studies s ON s.id = g.study_id
LEFT JOIN results x ON x.run_id = r.id
LEFT JOIN result_details d ON d.run_id = r.id
LEFT JOIN environments e ON e.id = x.environment_id
"""

# An outage shows only if the attempt under way has reported it.
RUN_PROGRESS = """
{create} run_progress AS
SELECT r.id AS run_id, coalesce(s.evaluations, 0) AS evaluations, s.best_f, s.violation,
       coalesce(s.violation = 0, false) AS feasible, s.best_x{json} AS best_x,
       coalesce(s.updated_at, r.claimed_at) AS updated_at,
       CASE WHEN r.status = 'running' THEN s.seconds_left END AS seconds_left,
       CASE WHEN s.updated_at >= r.claimed_at THEN s.outage END AS outage,
       CASE WHEN s.updated_at >= r.claimed_at THEN s.outage_since END AS outage_since
FROM runs r LEFT JOIN standings s ON s.run_id = r.id
WHERE r.status <> 'done' AND (r.attempts > 0 OR s.run_id IS NOT NULL)
"""


def upgrade() -> None:
    op.add_column("results", sa.Column("stopped_by", sa.Text))
    op.add_column("standings", sa.Column("outage", sa.Text))
    op.add_column("standings", sa.Column("outage_since", sa.Double))
    bind = op.get_bind()
    for name, view in (("run_results", RUN_RESULTS), ("run_progress", RUN_PROGRESS)):
        if bind.dialect.name == "sqlite":
            bind.exec_driver_sql(f"DROP VIEW {name}")
            bind.exec_driver_sql(view.format(create="CREATE VIEW", json=""))
        else:  # replacing a view keeps the grants on it, and the users' views that read it
            bind.exec_driver_sql(view.format(create="CREATE OR REPLACE VIEW", json="::jsonb"))
