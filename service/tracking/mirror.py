"""Brings one group in MLflow into line with SQL.

MLflow has no transactions, and chooses the ids itself. So each step here may be broken off at any
point: the next try finds by their tags the runs that were made, completes them, and deletes any
that are surplus.
"""

from collections import defaultdict

from feasilab.service.store import originals
from feasilab.service.store.database import Database
from feasilab.service.store.publishing import Batch, Published
from feasilab.service.tracking import content, experiments
from feasilab.service.tracking.client import Client, Run
from feasilab.service.tracking.content import KIND, PARENT, RESULTS, RUN_ID


def publish(client: Client, database: Database, batch: Batch) -> Published:
    return _Mirror(client, database, batch).publish()


class _Mirror:
    def __init__(self, client: Client, database: Database, batch: Batch) -> None:
        self.client, self.database, self.batch = client, database, batch
        self.key = f"{batch.study_uid}-{batch.group_id}"
        self.published = Published()
        self.begun: dict[int, str] = {}
        self.summary = None
        with database.read() as connection:
            self.group = originals.group_state(connection, batch.group_id)
            self.results = originals.results_with_curves(connection, batch.run_ids)
            if self.group and self.group.complete and batch.last:
                self.summary = originals.summary_with_curves(connection, batch.study, self.group)

    def publish(self) -> Published:
        batch, group, client = self.batch, self.group, self.client
        if group is None:
            self._remove()
            return self.published
        parent = client.run(batch.parent_id) if batch.parent_id and not batch.search else None
        if parent is None or not _is_current(parent, group):
            parent = self._search(group)
        self.published.parent_id = parent.id

        copies, new = self.published.copies, {}
        for result, curve in self.results:
            if (run_id := result["run_id"]) in copies:
                continue
            child = content.child(group, self.key, parent.id, result, curve)
            if run_id in self.begun:
                client.complete(self.begun[run_id], child)
                copies[run_id] = self.begun[run_id]
            else:
                new[run_id] = child
        ids = client.add_runs(parent.experiment_id, list(new.values()))
        copies.update(zip(new, ids, strict=True))

        if self.summary and not (parent.finished and RESULTS in parent.tags):
            # The tag goes first: a parent without it is sure to hold no statistics.
            client.tag(parent.id, RESULTS, group.results_key)
            client.complete(parent.id, content.parent(group, self.key, *self.summary))
        return self.published

    def _remove(self) -> None:
        if experiment_id := experiments.find(self.client, self.database, self.batch):
            for run in list(self.client.runs_of(experiment_id, self.key)):
                self.client.discard(run)
            experiments.retire(self.client, self.database, self.batch, experiment_id)

    def _search(self, group: originals.GroupState) -> Run:
        """Leave one current parent, with at most one child for each result, and return it."""
        client, batch = self.client, self.batch
        experiment_id = experiments.find(client, self.database, batch)
        found = list(client.runs_of(experiment_id, self.key)) if experiment_id else []
        parents = [run for run in found if run.tags.get(KIND) == "group"]
        current = [run for run in parents if _is_current(run, group)]
        opening = content.parent(group, self.key)
        if current:
            parent = _choose(current, batch.parent_id)
        else:
            parent = client.begin(experiment_id or experiments.create(client, batch), opening)
        if not (parent.finished or self.summary):
            client.log(parent.id, opening)
        self._sort_out([run for run in found if run.tags.get(KIND) == "run"], parent)
        for run in parents:
            if run is not parent:
                client.discard(run)
        return parent

    def _sort_out(self, children: list[Run], parent: Run) -> None:
        by_run = defaultdict(list)
        for run in children:
            by_run[run.tags.get(RUN_ID)].append(run)
        with self.database.read() as connection:
            recorded = originals.recorded_copies(connection, self.batch.group_id)
        in_hand = {result["run_id"] for result, _ in self.results}
        kept = set()
        for run_id, copy in recorded.items():
            twins = by_run[str(run_id)]
            best = _choose(twins, copy) if twins else None
            if best and (best.finished or run_id in in_hand):
                kept.add(best.id)
                (self.published.copies if best.finished else self.begun)[run_id] = best.id
                if best.tags.get(PARENT) != parent.id:
                    self.client.tag(best.id, PARENT, parent.id)
            elif run_id not in in_hand:
                self.published.missing.add(run_id)
        for run in children:
            if run.id not in kept:
                self.client.discard(run)


def _is_current(parent: Run, group: originals.GroupState) -> bool:
    """Metrics cannot be rewritten, so a parent with the statistics of other results is replaced."""
    return parent.tags.get(RESULTS, group.results_key) == group.results_key


def _choose(twins: list[Run], recorded_id: str | None) -> Run:
    return min(twins, key=lambda run: (not run.finished, run.id != recorded_id, run.id))
