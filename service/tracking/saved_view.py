"""Saved views for MLflow's UI: tables of methods and of groups, and charts of curves.

By itself the UI shows no metric, fills its first page with single runs, cuts numbers short, and
draws linear axes, on which every run has converged in the first pixel.
"""

import base64
import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from feasilab.service.tracking.content import KIND, ORDER

METHODS, GROUPS, CURVES, LIVE, FRONTS = "methods", "groups", "convergence", "live", "fronts"
WHOLE_NUMBER = 24
"""The characters of the longest float. The UI cuts off the end of a cell, and so its exponent."""
_MADE_AT = 1_700_000_000_000
"""The UI wants a date. With a fixed one, a view that has not changed need not be sent again."""

State = dict[str, Any]


def table(search: str, characters: Mapping[str, int], longest_name: int) -> State:
    """A row for each run that `search` finds. `characters` gives each metric's longest value."""
    widths = {"attributes.`Run Name`": 70 + 7 * min(max(longest_name, 14), 45)} | {
        f"metrics.`{name}`": 22 + 8 * max(len(name), longest)
        for name, longest in characters.items()
    }
    return {
        "searchFilter": search,
        "orderByKey": f"tags.`{ORDER}`",
        "orderByAsc": True,
        "selectedColumns": [*widths][1:],
        "columnOrder": [*widths],
        "columnWidths": widths,
    }


def charts(heading: str, search: str, metrics: Sequence[str], order_by: str = ORDER) -> State:
    return {
        "searchFilter": search,
        # In the default order, by date, runs are folded away under their parents.
        "orderByKey": f"tags.`{order_by}`",
        "orderByAsc": True,
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunSections": [
            {"uuid": CURVES, "name": heading, "display": True, "isReordered": True}
            | {"columns": 1, "cardHeight": 400}
        ],
        "compareRunCharts": [
            {
                "uuid": f"chart-{number}",
                "metricSectionId": CURVES,
                "type": "LINE",
                "metricKey": metric,
                "xAxisKey": "step",
                "xAxisScaleType": "log",
                "scaleType": "linear",
                "lineSmoothness": 0,
                "runsCountToCompare": 100,
                "isGenerated": False,
                "deleted": False,
            }
            for number, metric in enumerate(metrics)
        ],
    }


def tags(views: Mapping[str, State]) -> dict[str, str]:
    """What an experiment needs to offer these views."""
    return {
        f"mlflow.sharedViewState.{key}": json.dumps(
            {"name": key.capitalize(), "createdAt": _MADE_AT, "state": _compressed(state)}
        )
        for key, state in views.items()
    }


def _compressed(state: State) -> str:
    """As the UI stores a long view. A tag holds too little for a whole suite's charts otherwise."""
    return "deflate;" + base64.b64encode(zlib.compress(json.dumps(state).encode())).decode()


def link(experiment_id: str, view: str) -> str:
    """Relative to the UI's address."""
    mode = "" if view in (METHODS, GROUPS) else "&compareRunsMode=CHART"
    page = f"#/experiments/{experiment_id}/runs?workflowType=machine_learning"
    return f"{page}{mode}&viewStateShareKey={view}"


OF_STUDY = tags(
    {
        GROUPS: table(
            f"tags.{KIND} = 'group'",
            dict.fromkeys(("error", "hypervolume", "igd_plus", "median"), WHOLE_NUMBER)
            | dict.fromkeys(("feasible_rate", "success_rate"), 0),
            longest_name=26,
        ),
        LIVE: charts(
            "Best so far",
            f"attributes.status = 'RUNNING' and tags.{KIND} = 'run'",
            ["best_f", "violation"],
            order_by="mlflow.runName",
        ),
    }
)
