"""Gives MLflow what sums studies up: their overviews and reports.

It runs as a process of its own, so that its caller keeps neither MLflow's memory nor its settings.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from feasilab.service.processes import Supervised
from feasilab.service.tracking import settings
from feasilab.service.tracking.content import Overview

NAME = "report.html"


@dataclass(frozen=True)
class Summary:
    parent_id: str
    """The MLflow run that carries the report."""
    overview: Overview | None
    report: str | None


def attach(uri: str, summaries: Sequence[Summary]) -> bool:
    """Whether all of them arrived. What went wrong is on stderr."""
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(pickle.dumps(summaries))
        environment = {**settings.environment(), "MLFLOW_TRACKING_URI": uri}
        child = Supervised(__name__, [file.name], environment)
        try:
            return child.process.wait() == 0
        finally:
            child.kill()


def attach_here(uri: str, summaries: Sequence[Summary]) -> bool:
    from feasilab.service.tracking import overview
    from feasilab.service.tracking.client import Client

    client, arrived = Client(uri), True
    for each in summaries:
        if not (run := client.run(each.parent_id)):
            arrived = False
            continue
        if each.overview:
            page = f"#/experiments/{run.experiment_id}/runs/{run.id}/artifacts/{NAME}"
            overview.publish(client, each.overview, run.experiment_id, page)
        if each.report:
            arrived &= client.attach(run.id, {NAME: each.report.encode()})
    return arrived


if __name__ == "__main__":
    uri = os.environ["MLFLOW_TRACKING_URI"]
    try:
        sys.exit(not attach_here(uri, pickle.loads(Path(sys.argv[1]).read_bytes())))
    except Exception as error:
        sys.exit(f"warning: {settings.explain(error, uri)}")
