"""One experiment for each study, found by a tag so that users may rename it."""

import logging
from collections.abc import Mapping

from feasilab.service.store import publishing
from feasilab.service.store.database import Database
from feasilab.service.store.publishing import Batch
from feasilab.service.tracking.client import STUDY_UID, Client
from feasilab.service.tracking.content import overview_uid

log = logging.getLogger(__name__)

DEFAULT_EXPERIMENT = "0"


def find(client: Client, database: Database, batch: Batch) -> str | None:
    """The id of the study's experiment, which is restored if a user has deleted it."""
    experiment = client.experiment_of(batch.study_uid)
    if experiment and experiment.deleted:
        if experiment.name == _retired_name(batch):
            return None
        # Restoring also brings back every run that was replaced or deleted before.
        database.transact(lambda connection: publishing.note_doubts(connection, batch.study_uid))
        client.restore_experiment(experiment.id)
        log.info('The MLflow experiment "%s" was deleted, and is restored.', experiment.name)
    return experiment.id if experiment else None


def create(client: Client, name: str, uid: str, views: Mapping[str, str]) -> str:
    """An experiment that a user has prepared is taken over. Another study's is not."""
    namesake = client.experiment_named(name)
    if namesake is None:
        return client.create_experiment(name, uid, views)
    if namesake.study_uid in (None, uid) and not namesake.deleted:
        client.tag_experiment(namesake.id, {**views, STUDY_UID: uid})
        return namesake.id
    unique = f"{name}@{uid[:6]}"
    log.info('MLflow has another experiment "%s", so this one is "%s".', name, unique)
    return client.create_experiment(unique, uid, views)


def retire(client: Client, database: Database, batch: Batch, experiment_id: str) -> None:
    """Delete a deleted study's overview, and its experiment once nothing is left in that."""
    with database.read() as connection:
        if publishing.study_exists(connection, batch.study_uid):
            return
    if (overview := client.experiment_of(overview_uid(batch.study_uid))) and not overview.deleted:
        client.delete_experiment(overview.id, f"{_retired_name(batch)}: methods")
    if experiment_id != DEFAULT_EXPERIMENT and client.is_empty(experiment_id):
        client.delete_experiment(experiment_id, _retired_name(batch))


def _retired_name(batch: Batch) -> str:
    return f"{batch.study} (deleted {batch.study_uid[:6]})"
