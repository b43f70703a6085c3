"""A study's overview in MLflow: a run for each method, with its rank and a curve for each problem.

It is an experiment of its own, so that a program which reads the study's finds only groups and
runs. Metrics cannot be rewritten, so its runs are all replaced when the study's results change.
"""

import time
from dataclasses import replace

from feasilab.service.studies.json_text import digest
from feasilab.service.tracking import experiments, saved_view
from feasilab.service.tracking.client import Client
from feasilab.service.tracking.content import (
    COLOUR,
    GROUP,
    KIND,
    Content,
    Overview,
    group_key,
    overview_uid,
)

KEY = "feasilab.overview"
"""On the experiment: a digest of what it shows. Set last, so a broken-off try is repeated."""
BEGUN = "feasilab.begun"
"""On a run: when its publisher began. Of two that publish at once, the later one's runs stay."""


def publish(client: Client, overview: Overview, study_id: str, report: str) -> None:
    """`study_id` is the study's own experiment, and `report` the link to its report."""
    uid = overview_uid(overview.study_uid)
    own, key = client.experiment_of(uid), digest([repr(overview), study_id, report])
    if own and not own.deleted and own.tags.get(KEY) == key:
        present = list(client.runs_with(own.id, KIND, "method"))
        if len(present) == len(overview.methods):
            return
    views = saved_view.tags(overview.views)
    if own is None:
        own_id = experiments.create(client, f"{overview.study}: methods", uid, views)
    else:
        own_id = own.id
        if own.deleted:
            client.restore_experiment(own_id)
        client.tag_experiment(own_id, views, own.tags)
    _replace_runs(client, own_id, overview.methods)
    _colour_groups(client, study_id, overview)
    links = {
        "Methods": saved_view.link(own_id, saved_view.METHODS),
        "Curves": saved_view.link(own_id, saved_view.CURVES),
        "Problems": saved_view.link(study_id, saved_view.GROUPS),
        "The study's report": report,
    }
    line = " · ".join(f"[{name}]({address})" for name, address in links.items())
    # The UI shows one line of a description, until it is unfolded.
    headline, explanation = _literal(overview.headline), _literal(overview.explanation)
    client.describe(study_id, f"{line}\n\n{headline}")
    client.describe(own_id, f"{headline}\n\n{line}\n\n{explanation}")
    client.tag_experiment(own_id, {KEY: key})


def _replace_runs(client: Client, experiment_id: str, methods: list[Content]) -> None:
    begun = f"{time.time_ns():020d}"
    old = {run.id for run in client.runs_with(experiment_id, KIND, "method")}
    client.add_runs(
        experiment_id,
        [replace(each, tags=each.tags | {KIND: "method", BEGUN: begun}) for each in methods],
    )
    found = list(client.runs_with(experiment_id, KIND, "method"))
    newest = max((run.tags[BEGUN] for run in found if run.id not in old), default=begun)
    for run in found:
        if run.tags.get(BEGUN) != newest:
            client.discard(run)


def _colour_groups(client: Client, experiment_id: str, overview: Overview) -> None:
    colours = {
        group_key(overview.study_uid, group): each for group, each in overview.colours.items()
    }
    for run in list(client.runs_with(experiment_id, KIND, "group")):
        if (colour := colours.get(run.tags.get(GROUP, ""))) and run.tags.get(COLOUR) != colour:
            client.tag(run.id, COLOUR, colour)


def _literal(text: str) -> str:
    """Text in which the UI finds neither Markdown nor HTML."""
    return "".join(each if each.isalnum() or each in " ,." else f"&#{ord(each)};" for each in text)
