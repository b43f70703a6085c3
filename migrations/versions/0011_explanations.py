"""Explanations, the calls that they paid for, and each problem's units and description."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

VIEW = """
CREATE VIEW run_explanation_calls AS
SELECT run_id, number, x{json} AS x, f, violation, g{json} AS g, h{json} AS h,
       outputs{json} AS outputs, seconds, failure
FROM explanation_calls
"""


def upgrade() -> None:
    op.add_column("run_groups", sa.Column("captions", sa.Text))
    op.create_table("explanations", _run(), sa.Column("findings", sa.Text, nullable=False))
    op.create_table(
        "explanation_calls",
        _run(),
        sa.Column("number", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("x", sa.Text),
        sa.Column("f", sa.Double),
        sa.Column("violation", sa.Double),
        *(sa.Column(name, sa.Text) for name in ("g", "h", "outputs")),
        sa.Column("seconds", sa.Double, nullable=False),
        sa.Column("failure", sa.Text),
        sa.Column("floats", sa.LargeBinary, nullable=False),
        sa.Column("format", sa.Integer, nullable=False),
        sa.Column("waited", sa.Double),
    )
    bind = op.get_bind()
    bind.exec_driver_sql(VIEW.format(json="" if bind.dialect.name == "sqlite" else "::jsonb"))


def _run() -> sa.Column[Any]:
    key = sa.ForeignKey("runs.id", ondelete="CASCADE")
    return sa.Column("run_id", Id, key, primary_key=True, autoincrement=False, nullable=False)
