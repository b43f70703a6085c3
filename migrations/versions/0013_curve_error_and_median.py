"""The error at each point of a curve, and an aggregate `median` on PostgreSQL."""

from alembic import op

revision = "0013"
down_revision = "0012"

# `run_results` has an `error` already, so a column of that name would make their join ambiguous.
# PostgreSQL raises an error where a float overflows. With a best-known value below 1e290, which is
# under half the gap between the largest floats, the difference cannot.
# The joins are outer ones, so that a query which does not read `curve_error` skips them.
RUN_CURVES = """
{create} run_curves AS
SELECT c.run_id, c.evaluations, c.best_f, c.violation, c.feasible_ratio, c.diversity,
       CASE WHEN abs(g.best_known) >= 1e290 THEN NULL
            WHEN g.maximize THEN g.best_known - c.best_f
            ELSE c.best_f - g.best_known END AS curve_error
FROM curve_points c
LEFT JOIN runs r ON r.id = c.run_id
LEFT JOIN run_groups g ON g.id = r.group_id
"""

MEDIAN_OF_ARRAY = """
CREATE FUNCTION feasilab_median(double precision[]) RETURNS double precision
LANGUAGE sql IMMUTABLE PARALLEL SAFE
AS 'SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY v) FROM unnest($1) AS v'
"""
MEDIAN = """
CREATE AGGREGATE median(double precision) (
    SFUNC = array_append, STYPE = double precision[], FINALFUNC = feasilab_median, INITCOND = '{}'
)
"""
VISIBLE_MEDIAN = "SELECT 1 FROM pg_proc WHERE proname = 'median' AND pg_function_is_visible(oid)"


def upgrade() -> None:
    bind = op.get_bind()
    if bind.dialect.name == "sqlite":
        bind.exec_driver_sql("DROP VIEW run_curves")
        bind.exec_driver_sql(RUN_CURVES.format(create="CREATE VIEW"))
        return
    # Replacing a view keeps the grants on it, and the users' views that read it.
    bind.exec_driver_sql(RUN_CURVES.format(create="CREATE OR REPLACE VIEW"))
    if bind.exec_driver_sql(VISIBLE_MEDIAN).first() is None:  # the user's own stays
        bind.exec_driver_sql(MEDIAN_OF_ARRAY)
        bind.exec_driver_sql(MEDIAN)
