"""The tables through which results reach MLflow.

None has a foreign key, since their rows must outlive a deleted run until its copy is deleted too.
"""

from sqlalchemy import Boolean, Column, Double, Index, Integer, Table, Text

from feasilab.service.store.models import Id, metadata

# Workers only append here, so they never wait for each other.
outbox = Table(
    "outbox",
    metadata,
    Column("id", Id, primary_key=True),
    Column("group_id", Id, nullable=False),
    # NULL where the entry is about the group as a whole.
    Column("run_id", Id),
    # MLflow may hold copies that SQL has no record of, so the publisher must search it first.
    Column("search", Boolean, nullable=False),
    Column("tries", Integer, nullable=False, server_default="0"),
    Index("outbox_order", "tries", "id"),
    Index("outbox_group", "group_id", "id"),
    sqlite_autoincrement=True,
)

# Each group that a publisher has begun on.
mlflow_groups = Table(
    "mlflow_groups",
    metadata,
    Column("group_id", Id, primary_key=True, autoincrement=False),
    Column("study", Text, nullable=False),
    Column("study_uid", Text, nullable=False),
    Column("experiment_id", Text),
    Column("parent_id", Text),
    # A hash of the statistics that the parent holds, or is about to. They cannot be rewritten.
    Column("summary_key", Text),
    # Set while a batch is under way. Whoever finds it set knows that a batch was broken off.
    Column("busy", Boolean, nullable=False),
    # When that last happened, and when to look again for copies that its requests made late.
    Column("broken_at", Double),
    Column("audit_at", Double),
    Index("mlflow_groups_study", "study_uid"),
    Index("mlflow_groups_audit", "audit_at"),
)

# One row: whose turn it is to publish, and how the last tries went.
publisher_lease = Table(
    "publisher_lease",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("token", Text),
    Column("lease_until", Double, nullable=False),
    Column("failures", Integer, nullable=False),
    Column("failed_at", Double),
    Column("failure", Text),
    # A hash of the tracking URI that failed.
    Column("destination", Text),
)
