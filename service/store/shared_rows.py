"""The rows that carry a study to another database: its finished runs, and its campaigns.

A table's first column is the id of its row's owner, or the row's own id. Those ids hold only among
these rows. What follows from a spec, and what belongs to one queue or one MLflow, is left behind.
"""

from collections.abc import Callable, Generator, Iterator
from typing import Any

from sqlalchemy import Column, Connection, Select, Table, func, select

from feasilab.service.store import campaign_models, models
from feasilab.service.store.bulk import read_rows
from feasilab.service.store.campaign_models import IS_CAMPAIGN, campaigns
from feasilab.service.store.groups import study_id
from feasilab.service.store.models import IS_NOT_DONE, attempts, results, run_groups, runs, studies

Batch = list[tuple[Any, ...]]
Reader = Callable[[str], Iterator[Batch]]
"""Gives the rows of one of `COLUMNS`."""

OF_RUNS = (
    *(results, models.result_details, models.curve_points, models.front_points),
    *(models.front_curves, models.evaluations, models.explanations, models.explanation_calls),
    *(attempts, models.best_so_far),
)
OF_CAMPAIGNS = (campaign_models.trials, campaign_models.replaced_trials)


def _all_but(table: Table, *names: str) -> list[Column[Any]]:
    return [each for each in table.c if each.name not in names]


_OF_A_GROUP = ("id", "problem", "method", "spec", "maximize", "best_known", "outline", "model")
_OF_A_QUEUE = ("priority", "needs", "failure", "claim_token", "worker_id", "lease_until")
COLUMNS: dict[str, list[Column[Any]]] = {
    "run_groups": [*run_groups.c[*_OF_A_GROUP, "captions", "first_queued_at", "last_queued_at"]],
    "runs": _all_but(runs, *_OF_A_QUEUE, "mlflow_run_id"),
    "environments": _all_but(models.environments),
    "workers": _all_but(models.workers, "alive_until", "lacks"),
    **{table.name: _all_but(table, "id", "group_id", "paying_token") for table in OF_RUNS},
    "campaigns": _all_but(campaigns, "study_id"),
    "campaign_runs": _all_but(campaign_models.campaign_runs),
    **{table.name: _all_but(table, "id") for table in OF_CAMPAIGNS},
}
"""A change to these is a new format of pack."""
NAMES = {table: [each.name for each in columns] for table, columns in COLUMNS.items()}

_IS_SHARED = (runs.c.status == "done") | IS_CAMPAIGN


def study_names(connection: Connection) -> list[str]:
    return list(connection.scalars(select(studies.c.name).order_by(studies.c.id)))


def rows(connection: Connection, study: str, table: str) -> Generator[Batch, None, None]:
    return read_rows(connection, _query(study_id(connection, study), table))


def left_behind(connection: Connection, study: str) -> dict[str, int]:
    """How many of the study's runs have no result, by their status."""
    query = select(runs.c.status, func.count()).join(run_groups).group_by(runs.c.status)
    query = query.where(run_groups.c.study_id == study_id(connection, study))
    counts = connection.execute(query.where(IS_NOT_DONE, ~IS_CAMPAIGN).order_by(runs.c.status))
    return dict(counts.all())


def _query(study: int, name: str) -> Select[*tuple[Any, ...]]:
    table = COLUMNS[name][0].table
    shared = select(runs.c.id).join(run_groups).where(run_groups.c.study_id == study, _IS_SHARED)
    shared = shared.correlate(None)
    own_campaigns = select(campaigns.c.id).where(campaigns.c.study_id == study).correlate(None)
    if table in OF_CAMPAIGNS or table is campaigns:
        owners = own_campaigns
    elif table is run_groups:
        owners = shared.with_only_columns(runs.c.group_id)
    elif table is models.environments:
        owners = select(results.c.environment_id).where(results.c.run_id.in_(shared))
    elif table is models.workers:
        owners = select(attempts.c.worker_id).where(attempts.c.run_id.in_(shared))
    else:
        owners = shared
    query = select(*COLUMNS[name]).where(COLUMNS[name][0].in_(owners))
    return query.order_by(*table.primary_key)
