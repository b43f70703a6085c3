"""The queue, the results, and the public views."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _create_queue()
    _create_results()
    on_sqlite = op.get_bind().dialect.name == "sqlite"
    for view in (RUN_RESULTS, RUN_CURVES, RUN_ATTEMPTS, METHOD_SUMMARY):
        op.get_bind().exec_driver_sql(view.format(**(SQLITE if on_sqlite else POSTGRESQL)))


def _required(name: str, kind: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, **options)


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def _owner(name: str, table: str, **options: Any) -> sa.Column[Any]:
    key = sa.ForeignKey(f"{table}.id", ondelete="CASCADE")
    return sa.Column(name, Id, key, nullable=False, **options)


def _create_queue() -> None:
    op.create_table(
        "studies",
        _required("id", Id, primary_key=True),
        _required("name", sa.Text, unique=True),
        _required("uid", sa.Text),
        _required("created_at", sa.Double),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "run_groups",
        _required("id", Id, primary_key=True),
        _owner("study_id", "studies"),
        *(_required(name, sa.Text) for name in ("spec_key", "spec", "problem", "method")),
        *_optional(sa.Text, "engine", "handler"),
        _required("settings", sa.Text),
        _required("budget", sa.BigInteger),
        _required("maximize", sa.Boolean),
        *_optional(sa.Double, "best_known"),
        _required("imported", sa.Boolean),
        _required("needs", sa.Text),
        _required("size", sa.BigInteger),
        sa.UniqueConstraint("study_id", "spec_key", name="run_groups_spec"),
        sa.UniqueConstraint("study_id", "problem", "method", "budget", name="run_groups_label"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "workers",
        _required("id", sa.Text, primary_key=True),
        _required("host", sa.Text),
        _required("pid", sa.Integer),
        _required("version", sa.Text),
        _required("slots", sa.Integer),
        _required("started_at", sa.Double),
        _required("alive_until", sa.Double),
    )
    op.create_index("workers_alive", "workers", ["alive_until"])
    op.create_table(
        "runs",
        _required("id", Id, primary_key=True),
        _owner("group_id", "run_groups"),
        _required("seed", sa.BigInteger),
        _required("status", sa.Text),
        _required("priority", sa.Integer),
        _required("needs", sa.Text),
        _required("queued_at", sa.Double),
        *(
            _required(name, sa.Integer, server_default="0")
            for name in ("attempts", "crashes", "losses")
        ),
        *_optional(sa.Text, "failure", "claim_token", "worker_id"),
        *_optional(sa.Double, "claimed_at", "lease_until"),
        *_optional(sa.BigInteger, "progress"),
        *_optional(sa.Text, "mlflow_run_id"),
        sa.UniqueConstraint("group_id", "seed", name="runs_seed"),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'done', 'failed', 'cancelled')", name="runs_status"
        ),
        sa.CheckConstraint("(status = 'running') = (claim_token IS NOT NULL)", name="runs_claim"),
        sqlite_autoincrement=True,
    )
    partial_indexes: list[tuple[str, list[Any], str]] = [
        ("runs_queued", ["needs", sa.text("priority DESC"), "id"], "status = 'queued'"),
        ("runs_running", ["claimed_at"], "status = 'running'"),
        ("runs_not_done", ["group_id", "status"], "status <> 'done'"),
    ]
    for name, columns, condition in partial_indexes:
        where = sa.text(condition)
        op.create_index(name, "runs", columns, sqlite_where=where, postgresql_where=where)
    op.create_table(
        "attempts",
        _required("id", Id, primary_key=True),
        _owner("run_id", "runs"),
        _required("worker_id", sa.Text),
        _required("started_at", sa.Double),
        _required("ended_at", sa.Double),
        _required("outcome", sa.Text),
        *_optional(sa.Text, "detail"),
        sa.CheckConstraint(
            "outcome IN ('done', 'raised', 'crashed', 'timeout', 'lost', 'released', 'cancelled')",
            name="attempts_outcome",
        ),
    )
    op.create_index("attempts_run", "attempts", ["run_id"])


def _create_results() -> None:
    op.create_table(
        "environments",
        _required("id", sa.Text, primary_key=True),
        *(_required(name, sa.Text) for name in ("host", "version", "libraries")),
    )
    op.create_table(
        "results",
        _owner("run_id", "runs", primary_key=True, autoincrement=False),
        _required("group_id", Id),
        _required("feasible", sa.Boolean),
        *_optional(sa.Double, "best_f", "violation", "error"),
        *_optional(sa.Boolean, "success"),
        *_optional(sa.BigInteger, "evaluations", "constraint_evaluations"),
        *_optional(sa.BigInteger, "evaluations_to_feasible", "evaluations_to_success"),
        *_optional(sa.Text, "targets"),
        *_optional(sa.Double, "seconds"),
        _required("finished_at", sa.Double),
        sa.Column("environment_id", sa.Text, sa.ForeignKey("environments.id")),
    )
    op.create_index("results_group", "results", ["group_id", "feasible", "best_f"])
    op.create_index("results_finished", "results", ["finished_at"])
    op.create_table(
        "result_details",
        _owner("run_id", "runs", primary_key=True, autoincrement=False),
        *_optional(sa.Text, "best_x", "checkpoints", "point", "note"),
    )
    op.create_table(
        "curve_points",
        _owner("run_id", "runs", primary_key=True, autoincrement=False),
        _required("evaluations", sa.BigInteger, primary_key=True, autoincrement=False),
        *_optional(sa.Double, "best_f", "violation", "feasible_ratio", "diversity"),
        sqlite_with_rowid=False,
    )


RUN_RESULTS = """
CREATE VIEW run_results AS
SELECT r.id AS run_id, s.name AS study, g.problem, g.method, g.engine, g.handler,
       g.settings{json} AS settings, r.seed, g.budget, r.status, r.attempts, r.failure,
       x.feasible, x.best_f, x.violation, x.error, x.success, d.best_x{json} AS best_x,
       x.evaluations, x.constraint_evaluations, x.evaluations_to_feasible,
       x.evaluations_to_success, x.seconds, e.version, r.mlflow_run_id,
       g.imported, e.host, e.libraries{json} AS libraries, r.queued_at, x.finished_at
FROM runs r
JOIN run_groups g ON g.id = r.group_id
JOIN studies s ON s.id = g.study_id
LEFT JOIN results x ON x.run_id = r.id
LEFT JOIN result_details d ON d.run_id = r.id
LEFT JOIN environments e ON e.id = x.environment_id
"""

RUN_CURVES = """
CREATE VIEW run_curves AS
SELECT run_id, evaluations, best_f, violation, feasible_ratio, diversity FROM curve_points
"""

RUN_ATTEMPTS = """
CREATE VIEW run_attempts AS
SELECT a.run_id, w.host, w.pid, a.started_at, a.ended_at, a.outcome, a.detail
FROM attempts a LEFT JOIN workers w ON w.id = a.worker_id
UNION ALL
SELECT r.id, w.host, w.pid, r.claimed_at, NULL, 'running', NULL
FROM runs r LEFT JOIN workers w ON w.id = r.worker_id
WHERE r.status = 'running'
"""

# PostgreSQL raises an error where a float overflows or underflows, and one such value would break
# the view for every study. So sums take magnitudes below 1e-305 as 0, and above 1e300 as 1e300.
_BOUNDED = (
    "CASE WHEN abs(best_f) < 1e-305 THEN 0 WHEN best_f > 1e300 THEN 1e300 "
    "WHEN best_f < -1e300 THEN -1e300 ELSE best_f END"
)
_FEASIBLE = f"(SELECT {_BOUNDED} AS f FROM results WHERE group_id = t.id AND feasible = true) v"

# The variance, in a second pass, of values divided by their range: a number from 0 to 1.
_SCALED_VARIANCE = f"""(
    SELECT sum(CASE WHEN t.spread < 1e-200 THEN (d / t.spread) * (d / t.spread)
                    WHEN abs(d) < t.spread * 1e-100 THEN 0
                    ELSE (d / t.spread) * (d / t.spread) END) / (t.n - 1)
    FROM (SELECT (f - t.low) - CASE WHEN sum(f - t.low) OVER () < 1e-310 THEN 0
                                    ELSE sum(f - t.low) OVER () / t.n END AS d
          FROM {_FEASIBLE}) deviations
)"""

# The mean is taken from the lowest value, so that equal values have exactly that mean. The CROSS
# JOIN makes SQLite go from groups to results, so that a query for one study reads only its rows.
METHOD_SUMMARY = f"""
CREATE VIEW method_summary AS
SELECT study, problem, method, budget, runs,
       CAST(n AS DOUBLE PRECISION) / runs AS feasible_rate,
       CAST(successes AS DOUBLE PRECISION) / runs AS success_rate,
       CASE WHEN maximize THEN highest ELSE lowest END AS best,
       (SELECT CASE WHEN count(*) = 1 THEN min(best_f) ELSE sum({_BOUNDED}) / 2 END
        FROM (SELECT best_f, row_number() OVER (ORDER BY best_f) AS place
              FROM results WHERE group_id = t.id AND feasible = true) ordered
        WHERE 2 * place BETWEEN t.n AND t.n + 2) AS median,
       mean,
       CASE WHEN maximize THEN lowest ELSE highest END AS worst,
       CASE WHEN n < 2 THEN NULL WHEN spread = 0 THEN 0.0
            ELSE spread * {{root_of}}{_SCALED_VARIANCE}{{root_end}} END AS std,
       to_success * runs / nullif(successes, 0) AS success_performance
FROM (
    SELECT t.*, high - low AS spread,
           low + (SELECT CASE WHEN sum(f - t.low) < 1e-310 THEN 0 ELSE sum(f - t.low) / t.n END
                  FROM {_FEASIBLE}) AS mean
    FROM (
        SELECT g.id, s.name AS study, g.problem, g.method, g.budget, g.maximize,
               count(*) AS runs,
               count(CASE WHEN feasible THEN 1 END) AS n,
               sum(CASE WHEN success THEN 1 WHEN NOT success THEN 0 END) AS successes,
               min(CASE WHEN feasible THEN best_f END) AS lowest,
               max(CASE WHEN feasible THEN best_f END) AS highest,
               min(CASE WHEN feasible THEN {_BOUNDED} END) AS low,
               max(CASE WHEN feasible THEN {_BOUNDED} END) AS high,
               avg(CAST(evaluations_to_success AS DOUBLE PRECISION)) AS to_success
        FROM studies s JOIN run_groups g ON g.study_id = s.id CROSS JOIN results x
        WHERE x.group_id = g.id
        GROUP BY s.name, g.id
    ) t
) t
"""

# SQLite has sqrt only as a build option, so there it is 40 steps of Newton's method.
SQLITE = {
    "json": "",
    "root_of": "(WITH RECURSIVE newton(square, root, step) AS (SELECT ",
    "root_end": """, 1.0, 0
        UNION ALL SELECT square, (root + square / root) / 2, step + 1 FROM newton WHERE step < 40)
        SELECT root FROM newton WHERE step = 40)""",
}
POSTGRESQL = {"json": "::jsonb", "root_of": "sqrt(", "root_end": ")"}
