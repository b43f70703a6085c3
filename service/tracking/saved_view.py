"""A saved view for MLflow's UI: each group's median curves, on logarithmic axes.

By itself the UI draws linear axes, on which every run has converged in the first pixel.
"""

import json
import time

from feasilab.service.tracking.content import KIND

KEY = "convergence"

_SCALES = {"error": "log", "violation": "log", "best_f": "linear"}

_STATE = json.dumps(
    {
        "searchFilter": f"tags.{KIND} = 'group'",
        "orderByKey": "tags.`mlflow.runName`",
        "orderByAsc": True,
        "runsHiddenMode": "FIRST_20_RUNS",
        "compareRunSections": [
            {"uuid": KEY, "name": "Median convergence", "display": True, "isReordered": True}
            | {"columns": 1, "cardHeight": 500}
        ],
        "compareRunCharts": [
            {
                "uuid": metric,
                "metricSectionId": KEY,
                "type": "LINE",
                "metricKey": metric,
                "xAxisKey": "step",
                "xAxisScaleType": "log",
                "scaleType": scale,
                "lineSmoothness": 0,
                "runsCountToCompare": 100,
                "isGenerated": False,
                "deleted": False,
            }
            for metric, scale in _SCALES.items()
        ],
    }
)


def tags() -> dict[str, str]:
    """What an experiment needs to offer the view."""
    view = {"name": "Convergence", "createdAt": int(1000 * time.time()), "state": _STATE}
    return {f"mlflow.sharedViewState.{KEY}": json.dumps(view)}
