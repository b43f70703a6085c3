"""Brings one group in MLflow into line with SQL.

MLflow has no transactions, and chooses the ids itself. So each step here may be broken off at any
point: the next try finds by their tags the runs that were made, completes them, and deletes any
that are surplus.
"""

import json
import threading
from collections import defaultdict
from dataclasses import replace
from itertools import chain, islice

from feasilab.service.store import journal_tables, originals
from feasilab.service.store.database import Database
from feasilab.service.store.publishing import Batch, Published
from feasilab.service.tracking import content, experiments, fronts, saved_view
from feasilab.service.tracking.client import Client, Run
from feasilab.service.tracking.content import GROUP, KIND, ORDER, PARENT, RESULTS, RUN_ID, Content

EDITION = "feasilab.edition"
"""On a campaign's run. Metrics cannot be rewritten, so a correction replaces the run."""
MOST_ROWS = 100_000
"""Of a journal, as an artifact. SQL and `export` have the rest."""
# Groups are published side by side, and those of one study must not each create its experiment.
_experiments = threading.Lock()


def publish(client: Client, database: Database, batch: Batch) -> Published:
    return _Mirror(client, database, batch).publish()


class _Mirror:
    def __init__(self, client: Client, database: Database, batch: Batch) -> None:
        self.client, self.database, self.batch = client, database, batch
        self.key = content.group_key(batch.study_uid, batch.group_id)
        self.published = Published()
        self.begun: dict[int, Run] = {}
        """MLflow's runs that are not FINISHED, by our id."""
        self.summary: tuple[originals.Row, list[originals.Curve], fronts.Curves] | None = None
        self.indicators: dict[int, fronts.Curves] = {}
        with database.read() as connection:
            self.group = originals.group_state(connection, batch.group_id)
            self.results = originals.results_with_curves(connection, batch.run_ids)
            self.live = originals.live_runs(connection, batch.group_id)
            if self.group and self.group.spec.objectives:
                self.indicators = {run: fronts.of_run(connection, run) for run in batch.run_ids}
            if self.group and self.group.complete and batch.last:
                row, curves = originals.summary_with_curves(connection, batch.study, self.group)
                self.summary = row, curves, {}
                if row and self.group.spec.objectives:
                    statistics, medians = fronts.of_group(connection, self.group)
                    self.summary = {**row, **statistics}, curves, medians

    def publish(self) -> Published:
        batch, group, client = self.batch, self.group, self.client
        if group is None:
            self._remove()
            return self.published
        # A run that was shown under way must be found again, to be completed and not doubled.
        search = batch.search or any(result["mlflow_run_id"] for result, _ in self.results)
        parent = client.run(batch.parent_id) if batch.parent_id and not search else None
        if parent is None or not _is_current(parent, group):
            parent = self._search(group)
        self.published.parent_id = parent.id
        self._publish_results(group, parent)
        for run_id in self.live.keys() & batch.run_ids:
            self._publish_live(group, parent, self.live[run_id])
        if self.summary:
            whole = content.parent(group, self.key, *self.summary)
            if parent.status == "RUNNING" or RESULTS not in parent.tags:
                # The tag goes first: a parent without it is sure to hold no statistics.
                client.tag(parent.id, RESULTS, group.results_key)
                client.complete(parent.id, whole)
            elif ORDER not in parent.tags:  # an earlier release made it
                client.tag(parent.id, ORDER, whole.tags[ORDER])
        return self.published

    def _publish_results(self, group: originals.GroupState, parent: Run) -> None:
        client, copies, new = self.client, self.published.copies, {}
        for result, curve in self.results:
            run_id = result["run_id"]
            own = self.indicators.get(run_id, {})
            child = content.child(group, self.key, parent.id, result, curve, own)
            child = self._with_files(_of_edition(child, group), group, result)
            if run_id in copies:  # its artifacts may be what was lost
                client.attach(copies[run_id], child.files)
            elif begun := self.begun.get(run_id):
                client.complete(begun.id, client.go_on(begun.id, child))
                copies[run_id] = begun.id
            else:
                new[run_id] = child
        ids = client.add_runs(parent.experiment_id, list(new.values()))
        copies.update(zip(new, ids, strict=True))

    def _publish_live(self, group: originals.GroupState, parent: Run, row: originals.Row) -> None:
        client, child = (
            self.client,
            _of_edition(content.live(group, self.key, parent.id, row), group),
        )
        run = self.begun.get(row["run_id"]) or (
            row["mlflow_run_id"] and client.run(row["mlflow_run_id"])
        )
        if not (run and _is_of_edition(run, group)):
            run = client.begin(parent.experiment_id, child)
        self.published.live[row["run_id"]] = run.id
        # A campaign may stay open for weeks, so its files do not wait for its end.
        if child.status != "RUNNING" or group.spec.is_campaign:
            child = self._with_files(child, group, {**row, "progress": True})
            client.log(run.id, replace(child, metrics=[]))
            client.attach(run.id, child.files)
        client.show_under_way(run, child)

    def _with_files(
        self, child: Content, group: originals.GroupState, row: originals.Row
    ) -> Content:
        if (group.spec.is_built_in and not group.spec.objectives) or not row["point"]:
            return child
        point, tables = json.loads(row["point"]), {}
        if group.spec.objectives:
            with self.database.read() as connection:
                if front := fronts.table(connection, group, row["run_id"], point):
                    tables["front.json"] = front
        if row["progress"]:
            with self.database.read() as connection:
                for run in journal_tables.journalled(connection, [group.id], row["run_id"]):
                    rows = chain.from_iterable(journal_tables.rows_of(connection, run))
                    data = list(islice(rows, MOST_ROWS))
                    tables["evaluations.json"] = {"columns": run.columns, "data": data}
        return content.with_files(child, point, tables)

    def _remove(self) -> None:
        if experiment_id := experiments.find(self.client, self.database, self.batch):
            for run in list(self.client.runs_with(experiment_id, GROUP, self.key)):
                self.client.discard(run)
            experiments.retire(self.client, self.database, self.batch, experiment_id)

    def _search(self, group: originals.GroupState) -> Run:
        """Leave one current parent, with at most one child for each result, and return it."""
        client, batch = self.client, self.batch
        with _experiments:
            experiment_id = experiments.find(client, self.database, batch)
            is_new = experiment_id is None
            experiment_id = experiment_id or experiments.create(
                client, batch.study, batch.study_uid, saved_view.OF_STUDY
            )
        found = [] if is_new else list(client.runs_with(experiment_id, GROUP, self.key))
        parents = [run for run in found if run.tags.get(KIND) == "group"]
        current = [run for run in parents if _is_current(run, group)]
        opening = content.parent(group, self.key)
        if current:
            parent = _choose(current, batch.parent_id)
        else:
            parent = client.begin(experiment_id, opening)
        if parent.status == "RUNNING" and not self.summary:
            client.log(parent.id, opening)
        children = [run for run in found if run.tags.get(KIND) == "run"]
        outdated = [run for run in children if not _is_of_edition(run, group)]
        self._sort_out([run for run in children if _is_of_edition(run, group)], parent)
        for run in (*outdated, *parents):
            if run is not parent:
                client.discard(run)
        return parent

    def _sort_out(self, children: list[Run], parent: Run) -> None:
        by_run = defaultdict(list)
        for run in children:
            by_run[run.tags.get(RUN_ID)].append(run)
        with self.database.read() as connection:
            recorded = originals.recorded_copies(connection, self.batch.group_id)
            live = originals.live_runs(connection, self.batch.group_id)
        in_hand = {result["run_id"] for result, _ in self.results}
        kept = set()
        for run_id, copy in (
            {key: row["mlflow_run_id"] for key, row in live.items()} | recorded
        ).items():
            twins = by_run[str(run_id)]
            if best := _choose(twins, copy) if twins else None:
                kept.add(best.id)
                if best.finished:
                    self.published.copies[run_id] = best.id
                else:
                    self.begun[run_id] = best
                    self.published.live[run_id] = best.id
                if best.tags.get(PARENT) != parent.id:
                    self.client.tag(best.id, PARENT, parent.id)
            if run_id in recorded and run_id not in in_hand and not (best and best.finished):
                self.published.missing.add(run_id)
        for run in children:
            if run.id not in kept:
                self.client.discard(run)


def _is_current(parent: Run, group: originals.GroupState) -> bool:
    """Metrics cannot be rewritten, so a parent with the statistics of other results is replaced."""
    return parent.tags.get(RESULTS, group.results_key) == group.results_key


def _of_edition(child: Content, group: originals.GroupState) -> Content:
    tags = {EDITION: str(group.edition)} if group.edition else {}
    return replace(child, tags=child.tags | tags)


def _is_of_edition(run: Run, group: originals.GroupState) -> bool:
    return run.tags.get(EDITION, "0") == str(group.edition)


def _choose(twins: list[Run], recorded_id: str | None) -> Run:
    return min(twins, key=lambda run: (not run.finished, run.id != recorded_id, run.id))
