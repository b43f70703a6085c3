"""Each row of a journal gives its format's version, and how long its run waited for it."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column(
        "evaluations", sa.Column("format", sa.Integer, nullable=False, server_default="1")
    )
    op.add_column("evaluations", sa.Column("waited", sa.Double))
