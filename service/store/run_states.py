"""The status of single runs, for a command that waits for them."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from feasilab.service.store.analysis import batches
from feasilab.service.store.models import runs


def of(connection: Connection, group_ids: Sequence[int]) -> dict[tuple[int, int], str]:
    """By group and seed."""
    query = select(*runs.c["group_id", "seed", "status"])
    found = batches(connection, query, runs.c.group_id, group_ids)
    return {(group, seed): status for batch in found for group, seed, status in batch}
