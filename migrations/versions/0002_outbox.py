"""The outbox, and the publishers' records."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

Id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "outbox",
        sa.Column("id", Id, primary_key=True),
        sa.Column("group_id", Id, nullable=False),
        sa.Column("run_id", Id),
        sa.Column("search", sa.Boolean, nullable=False),
        sa.Column("tries", sa.Integer, nullable=False, server_default="0"),
        sa.Column("due_at", sa.Double),
        sqlite_autoincrement=True,
    )
    op.create_index("outbox_order", "outbox", ["tries", "id"])
    op.create_index("outbox_group", "outbox", ["group_id", "run_id"])
    op.create_table(
        "mlflow_groups",
        sa.Column("group_id", Id, primary_key=True, autoincrement=False),
        sa.Column("study", sa.Text, nullable=False),
        sa.Column("study_uid", sa.Text, nullable=False),
        sa.Column("parent_id", sa.Text),
    )
    op.create_index("mlflow_groups_study", "mlflow_groups", ["study_uid"])
    op.create_table(
        "publisher_lease",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("token", sa.Text),
        sa.Column("lease_until", sa.Double, nullable=False),
        sa.Column("failures", sa.BigInteger, nullable=False),
        sa.Column("failure", sa.Text),
    )
    op.execute("INSERT INTO publisher_lease (id, lease_until, failures) VALUES (1, 0, 0)")
    op.execute(
        "INSERT INTO outbox (group_id, run_id, search) "
        "SELECT group_id, run_id, false FROM results ORDER BY run_id"
    )
