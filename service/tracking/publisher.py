"""Empties the outbox into MLflow, taking turns with other publishers."""

import gc
import logging
import time
from functools import partial
from typing import TYPE_CHECKING

from feasilab.service.store import publisher_lease, publishing
from feasilab.service.store.database import Database, Unavailable
from feasilab.service.store.publishing import Batch
from feasilab.service.tracking import settings

if TYPE_CHECKING:
    from feasilab.service.tracking.client import Client

log = logging.getLogger(__name__)

BATCH_SIZE = 50
POLL_SECONDS = 0.5
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.25, 4.0


class LostTurn(Exception):
    """This publisher was held up past its lease, and another has had a turn."""


class Publisher:
    def __init__(self, database: Database, uri: str, token: str) -> None:
        self._database, self._uri, self._token = database, uri, token
        self._client: Client | None = None
        self._renewed_at = 0.0

    def run(self, warn: bool) -> None:
        """Publish for as long as this process can, waiting out whatever is down."""
        pause, told = FIRST_PAUSE_SECONDS, False
        while not (self._client and self._client.file_is_gone()):
            try:
                if not self.step():
                    time.sleep(POLL_SECONDS)
                    continue
            except Unavailable:
                time.sleep(POLL_SECONDS)
            except Exception as error:
                cause = settings.explain(error, self._uri)
                self._database.transact(
                    partial(publisher_lease.note_failure, token=self._token, cause=cause)
                )
                if warn and not told:
                    log.warning("warning: publishing is held up. %s", cause)
                time.sleep(pause)
                pause, told = min(2 * pause, LONGEST_PAUSE_SECONDS), True
            else:
                pause, told = FIRST_PAUSE_SECONDS, False

    def step(self) -> bool:
        """Publish one batch. False if there is none, or it is another publisher's turn."""
        with self._database.read() as connection:
            if not publishing.has_work(connection, self._token):
                return False
        if self._client is None:
            # The lease keeps the other publishers from paying for the import as well.
            if not self._database.transact(partial(publisher_lease.acquire, token=self._token)):
                return False
            self._client = self._connect()
        self._renewed_at = time.monotonic()
        batch = self._database.transact(
            partial(publishing.take, token=self._token, size=BATCH_SIZE)
        )
        if batch is None:
            return False
        self._publish(self._client, batch)
        return True

    def _connect(self) -> "Client":
        # What the import makes lives for ever, so collecting it would only cost time.
        gc.disable()
        try:
            from feasilab.service.tracking.client import Client

            return Client(self._uri, self._hold)
        finally:
            gc.freeze()
            gc.enable()

    def _publish(self, client: "Client", batch: Batch) -> None:
        from feasilab.service.tracking import mirror

        published = None
        try:
            published = mirror.publish(client, self._database, batch)
        except LostTurn:
            pass
        finally:
            self._database.transact(
                partial(publishing.finish, token=self._token, batch=batch, published=published)
            )

    def _hold(self) -> None:
        """Keep the lease, or raise. No thread does this, so a hung publisher loses its turn."""
        if time.monotonic() - self._renewed_at > publisher_lease.SECONDS / 4:
            self._renewed_at = time.monotonic()
            if not self._database.transact(partial(publisher_lease.renew, token=self._token)):
                raise LostTurn
