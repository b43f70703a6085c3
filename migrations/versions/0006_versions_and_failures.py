"""Which version of its problem and method each group has, and the evaluations that failed."""

import hashlib
import json
import re
from collections import Counter, defaultdict
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

MOST_REASONS = 10
NUMBER = re.compile(r'(?P<kept>exited with code \d+|output "[^"]*")|[-+]?\d[\d.]*(e[-+]?\d+)?')
"""Reasons that differ only in their numbers count as one, but for exit codes and outputs' names."""


def upgrade() -> None:
    for name in ("problem_digest", "method_digest", "outline"):
        op.add_column("run_groups", sa.Column(name, sa.Text))
    for name in ("first_queued_at", "last_queued_at"):
        op.add_column("run_groups", sa.Column(name, sa.Double))
    for table in ("results", "standings"):
        op.add_column(table, sa.Column("failed_evaluations", sa.BigInteger))
        op.add_column(table, sa.Column("failures", sa.Text))
    op.add_column("standings", sa.Column("constraint_evaluations", sa.BigInteger))
    bind = op.get_bind()
    _fill_versions(bind)
    _fill_failures(bind)
    where = sa.text("failures IS NOT NULL")
    op.create_index(
        "results_failing", "results", ["group_id"], sqlite_where=where, postgresql_where=where
    )
    on_sqlite = bind.dialect.name == "sqlite"
    for name, view in (("run_results", RUN_RESULTS), ("method_summary", METHOD_SUMMARY)):
        if on_sqlite:
            bind.exec_driver_sql(f"DROP VIEW {name}")
        bind.exec_driver_sql(view.format(**(SQLITE if on_sqlite else POSTGRESQL)))


def _fill_versions(bind: sa.Connection) -> None:
    op.execute(
        "UPDATE run_groups SET "
        "first_queued_at = (SELECT min(queued_at) FROM runs WHERE group_id = run_groups.id), "
        "last_queued_at = (SELECT max(queued_at) FROM runs WHERE group_id = run_groups.id)"
    )
    presets: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    rows = []
    stored = bind.exec_driver_sql("SELECT id, method, spec FROM run_groups ORDER BY id")
    for group, label, text in stored.all():
        spec = {"needs": {}, "revisions": {}, "definition": None} | json.loads(text)
        method = _method_digest(spec, label, presets)
        rows.append({"id": group, "problem": _problem_digest(spec), "method": method})
    if rows:
        fill = "UPDATE run_groups SET problem_digest = :problem, method_digest = :method"
        bind.execute(sa.text(f"{fill} WHERE id = :id"), rows)


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def _is_built_in(spec: dict[str, Any]) -> bool:
    return spec.get("definition") is None and f"problem:{spec['problem']}" not in spec["needs"]


def _problem_digest(spec: dict[str, Any]) -> str:
    raised = [[kind, each] for kind, each in spec["revisions"].items() if kind == "problem"]
    found = _digest([spec["fingerprint"], spec["needs"].get(f"problem:{spec['problem']}"), *raised])
    return (_digest([spec["problem"], found]) if _is_built_in(spec) else found)[:16]


def _method_digest(
    spec: dict[str, Any], label: str, presets: dict[str, dict[str, dict[str, Any]]]
) -> str:
    """That of its code, unless the settings that it took from a preset show an edit of that."""
    name, engine, handler = spec["method"], spec["engine"], spec["handler"]
    plugins = {key: each for key, each in spec["needs"].items() if not key.startswith("problem:")}
    revisions = [spec["revisions"].get(kind, 1) for kind in ("engine", "handler")]
    code = _digest([name, engine, handler, plugins, revisions])[:16]
    if engine is None or name == f"{engine}+{handler}":
        return code
    in_label = re.findall(r"[\[,](\w+)=", label)
    own = {key: value for key, value in spec["settings"].items() if key not in in_label}
    for found, known in presets[code].items():
        if all(known.get(key, value) == value for key, value in own.items()):
            known.update(own)
            return found
    found = _digest([code, own])[:16] if presets[code] else code
    presets[code][found] = own
    return found


def _fill_failures(bind: sa.Connection) -> None:
    """From the journals. A result whose journal lacks an evaluation keeps NULL, for unknown."""
    reasons: dict[int, Counter[str]] = defaultdict(Counter)
    examples: dict[tuple[int, str], str] = {}
    for run, text, count in bind.exec_driver_sql(FAILED_ENTRIES):
        reason = text or "a value is not finite"
        kind = NUMBER.sub(lambda found: found["kept"] or "#", reason)
        reasons[run][examples.setdefault((run, kind), reason)] += count
    for table, query in (("results", WHOLE_JOURNALS), ("standings", BEGUN_JOURNALS)):
        rows = []
        for run, spec in bind.exec_driver_sql(query).all():
            # Built-in problems are not finite at some points by design. That needs no reason.
            named = None
            if reasons[run] and not _is_built_in({"needs": {}} | json.loads(spec)):
                named = json.dumps(dict(reasons[run].most_common(MOST_REASONS)))
            rows.append({"run": run, "count": reasons[run].total(), "reasons": named})
        if rows:
            fill = f"UPDATE {table} SET failed_evaluations = :count, failures = :reasons"
            bind.execute(sa.text(f"{fill} WHERE run_id = :run"), rows)


FAILED_ENTRIES = """
SELECT run_id, failure, count(*) FROM run_evaluations
WHERE failure IS NOT NULL OR f IS NULL OR violation IS NULL
GROUP BY run_id, failure ORDER BY run_id, min(evaluation)
"""

WHOLE_JOURNALS = """
SELECT x.run_id, g.spec FROM results x JOIN run_groups g ON g.id = x.group_id
JOIN (SELECT run_id, count(*) AS entries FROM run_evaluations GROUP BY run_id) j
  ON j.run_id = x.run_id AND j.entries >= x.evaluations
"""

BEGUN_JOURNALS = """
SELECT s.run_id, g.spec FROM standings s JOIN runs r ON r.id = s.run_id
JOIN run_groups g ON g.id = r.group_id WHERE r.progress IS NOT NULL
"""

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
           AS failed_evaluations
FROM runs r
JOIN run_groups g ON g.id = r.group_id
JOIN studies s ON s.id = g.study_id
LEFT JOIN results x ON x.run_id = r.id
LEFT JOIN result_details d ON d.run_id = r.id
LEFT JOIN environments e ON e.id = x.environment_id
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
# The digests have other names than in run_results, so that a join of the two has no name twice.
METHOD_SUMMARY = f"""
{{create}} method_summary AS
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
       to_success * runs / nullif(successes, 0) AS success_performance,
       problem_digest AS group_problem_digest, method_digest AS group_method_digest
FROM (
    SELECT t.*, high - low AS spread,
           low + (SELECT CASE WHEN sum(f - t.low) < 1e-310 THEN 0 ELSE sum(f - t.low) / t.n END
                  FROM {_FEASIBLE}) AS mean
    FROM (
        SELECT g.id, s.name AS study, g.problem, g.method, g.budget, g.maximize,
               g.problem_digest, g.method_digest,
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
    "create": "CREATE VIEW",
    "json": "",
    "root_of": "(WITH RECURSIVE newton(square, root, step) AS (SELECT ",
    "root_end": """, 1.0, 0
        UNION ALL SELECT square, (root + square / root) / 2, step + 1 FROM newton WHERE step < 40)
        SELECT root FROM newton WHERE step = 40)""",
}
# Replacing a view keeps the grants on it, and the users' views that read it.
POSTGRESQL = {
    "create": "CREATE OR REPLACE VIEW",
    "json": "::jsonb",
    "root_of": "sqrt(",
    "root_end": ")",
}
