"""The problems that a worker passes over, since its processes for runs lack their suite's data."""

import logging
import time

from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.specs import Spec
from feasilab.service.studies.versions.digests import problem_digest

log = logging.getLogger(__name__)

RETRY_SECONDS = 15
"""How soon a worker sees that the data has been fetched. Our own choice."""


class LackingData:
    """Only a run's own process can tell, since it may be on a node of a cluster."""

    def __init__(self) -> None:
        self.passed_over: set[str] = set()
        """The digests of the problems that are not to be claimed now."""
        self.stored: str | None = None
        """For `workers.lacks`. The heartbeat reads it."""
        self._suites: dict[str, str] = {}
        self._told: set[str] = set()
        self._retry_at = 0.0

    def note(self, outcome: Outcome) -> None:
        if suite := outcome.lacking_suite:
            if suite not in self._told:
                self._told.add(suite)
                log.warning("Some runs stay queued, since this worker lacks %s.", outcome.detail)
            self.passed_over.add(problem := _problem(outcome.claim))
            self._suites[problem] = suite
            self._retry_at = time.monotonic() + RETRY_SECONDS
        elif self._suites and outcome.result:
            self._suites.pop(_problem(outcome.claim), None)
        self.stored = to_json(self._suites) if self._suites else None

    def retry_if_due(self) -> None:
        if time.monotonic() >= self._retry_at:
            self.passed_over.clear()


def _problem(claim: Claim) -> str:
    return problem_digest(Spec.loads(claim.spec))
