"""Direct writes to an MLflow store that is a SQLite file, as the embedded one is.

MLflow's client takes six transactions and some 30 times the CPU for a run (see docs/speed.md).
So on a schema that is known here, finished runs are inserted in bulk, as the rows that the client
would have made. A test compares the two. Any other schema is written through the client.
"""

import fcntl
import glob
import os
import sqlite3
import uuid
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from feasilab.service.store.database import sqlite_url
from feasilab.service.tracking.content import Content

KNOWN_SCHEMAS = ("f4a9b2c7d1e6", "a8f7c2d654e9")  # MLflow 3.18 and 3.19
BUSY_SECONDS = 20
USER = "unknown"

_INSERTS = {
    "runs": "INSERT INTO runs (run_uuid, name, start_time, end_time, artifact_uri, experiment_id, "
    "user_id, status, lifecycle_stage, source_type, source_name, entry_point_name, source_version) "
    f"VALUES (?, ?, ?, ?, ?, ?, '{USER}', 'FINISHED', 'active', 'UNKNOWN', '', '', '')",
    **{
        table: f"INSERT INTO {table} (run_uuid, key, value) VALUES (?, ?, ?)"
        for table in ("tags", "params")
    },
    **{
        table: f"INSERT INTO {table} (run_uuid, key, value, step, timestamp, is_nan) "
        "VALUES (?, ?, ?, ?, ?, 0)"
        for table in ("metrics", "latest_metrics")
    },
}


def create(
    path: Path, migrate: Callable[[str], object], newest: Callable[[], str] | None = None
) -> None:
    """Give the file MLflow's schema, which `migrate` makes or renews at the URI given to it.

    MLflow's migrations can be neither run twice at once nor resumed after a kill. So they run on a
    copy, under a lock, and the result is copied back in one transaction. A file that is not empty
    is migrated only if `newest` is given and names another schema, and a backup of it is kept.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        with closing(sqlite3.connect(path, timeout=BUSY_SECONDS)) as file:
            if not file.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                name = f"file:{uuid.uuid4().hex}?mode=memory&cache=shared"
                with closing(sqlite3.connect(name, uri=True)) as memory:
                    migrate(f"sqlite:///{name}&uri=true")
                    # So that the UI's reading never blocks the publisher.
                    file.execute("PRAGMA journal_mode = WAL")
                    memory.backup(file)
            elif newest and (schema := _schema(file)) not in (None, newest()):
                _renew(path, file, str(schema), migrate)
    finally:
        os.close(folder)


def _schema(file: sqlite3.Connection) -> str | None:
    with suppress(sqlite3.OperationalError, TypeError):
        return file.execute("SELECT version_num FROM alembic_version").fetchone()[0]
    return None


def _renew(
    path: Path, file: sqlite3.Connection, schema: str, migrate: Callable[[str], object]
) -> None:
    draft, backup = (
        path.with_name(f"{path.name}.{end}") for end in ("draft", f"schema-{schema}.bak")
    )
    for left in path.parent.glob(f"{glob.escape(draft.name)}*"):  # by a try that was broken off
        left.unlink()
    with closing(sqlite3.connect(draft)) as copy:
        file.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
    try:
        migrate(sqlite_url(draft))
        with closing(sqlite3.connect(backup)) as kept, closing(sqlite3.connect(draft)) as copy:
            file.backup(kept)
            copy.backup(file)
    finally:
        draft.unlink()


def fold_log(path: Path) -> None:
    """Move into the file what a killed process left in the log beside it, if nobody has it open."""
    with suppress(sqlite3.Error), closing(_open(path, timeout=0)) as file:
        file.execute("PRAGMA wal_checkpoint")


def add_runs(path: Path, experiment_id: str, contents: Sequence[Content]) -> list[str] | None:
    """Add finished runs, all or none, and return their ids. None if the client must do it."""
    with closing(_open(path, BUSY_SECONDS)) as file, file:
        file.execute("BEGIN IMMEDIATE")
        schema = _schema(file)
        experiment = file.execute(
            "SELECT artifact_location FROM experiments "
            "WHERE experiment_id = ? AND lifecycle_stage = 'active'",
            [int(experiment_id)],
        ).fetchone()
        if schema not in KNOWN_SCHEMAS or experiment is None:
            return None
        folder = urlsplit(experiment[0])
        if folder.scheme not in ("", "file") and any(each.files for each in contents):
            return None
        ids = [uuid.uuid4().hex for _ in contents]
        rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in _INSERTS}
        for run, each in zip(ids, contents, strict=True):
            artifacts = f"{experiment[0].rstrip('/')}/{run}/artifacts"
            rows["runs"].append((run, each.name, each.start, each.end, artifacts, experiment_id))
            for name, content in each.files.items():
                target = Path(url2pathname(folder.path), run, "artifacts", name)
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)
            tags = {**each.tags, "mlflow.runName": each.name}
            rows["tags"] += [(run, *tag) for tag in tags.items()]
            rows["params"] += [(run, *param) for param in each.params.items()]
            points = [(run, *metric, each.end) for metric in each.metrics]
            rows["metrics"] += points
            # A metric's points are in the order of their steps, so the last one stays.
            rows["latest_metrics"] += {point[1]: point for point in points}.values()
        for table, statement in _INSERTS.items():
            file.executemany(statement, rows[table])
    return ids


def _open(path: Path, timeout: float) -> sqlite3.Connection:
    """Never creates the file."""
    return sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True, timeout=timeout)
