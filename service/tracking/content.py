"""What an MLflow run holds: its name, tags, parameters and metrics."""

import json
import math
import re
import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from feasilab.service.store.originals import Curve, GroupState, Row
from feasilab.service.words import LUCKY_DRAWS, UNSAMPLED

KIND, GROUP, RUN_ID = "feasilab.kind", "feasilab.group", "feasilab.run_id"
RESULTS = "feasilab.results"
"""On a parent: a hash of the results whose statistics it holds, or is about to."""
ORDER = "feasilab.order"
"""On a parent: text that sorts by problem, and then from the best method to the worst."""
CURVES = "feasilab.curves"
"""Under noise or scatter: why the curves promise more than the result."""
NO_HYPERVOLUME = "feasilab.hypervolume"
"""With several objectives and no reference: why that metric is missing."""
PARENT, COLOUR = "mlflow.parentRunId", "mlflow.runColor"
FAILED = "failed_evaluations"

# MLflow's limits.
LONGEST_NAME, LONGEST_VALUE = 250, 6000

_FINAL = (
    *("feasible", "success", "evaluations", "constraint_evaluations"),
    *("evaluations_to_feasible", "evaluations_to_success", "seconds", "front_points"),
)

Metric = tuple[str, float, int]
"""Name, value and step."""
Points = dict[int, float | None]


@dataclass(frozen=True)
class Content:
    """Times are in milliseconds, and come from SQL.

    Metrics are stamped with `end`. So a metric that is sent again is the same, and MLflow drops it.
    """

    name: str
    start: int
    end: int
    tags: dict[str, str]
    params: dict[str, str]
    metrics: list[Metric] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    """Artifacts."""
    status: str = "FINISHED"


@dataclass(frozen=True)
class Overview:
    """What sums a study up, for an experiment of its own."""

    study: str
    study_uid: str
    headline: str
    explanation: str
    methods: list[Content]
    views: dict[str, dict[str, Any]]
    colours: dict[int, str]
    """For each of the study's groups by id, the colour of its method."""


def group_key(study_uid: str, group_id: int) -> str:
    """The tag `GROUP`, by which a group's runs are found."""
    return f"{study_uid}-{group_id}"


def overview_uid(study_uid: str) -> str:
    """What the experiment of a study's overview is found by."""
    return f"{study_uid}-overview"


def child(
    group: GroupState,
    key: str,
    parent_id: str,
    result: Row,
    curve: Curve,
    indicators: Mapping[str, Points] | None = None,
) -> Content:
    """`indicators` are the curves that several objectives have in place of `best_f`."""
    seed = result["seed"]
    last = group.spec.budget if result["evaluations"] is None else result["evaluations"]
    finals = (*_FINAL, *["is_from_past"] * bool(group.spec.past))
    tags = _tags(group, key, "run") | {RUN_ID: str(result["run_id"]), PARENT: parent_id}
    for name in ("version", "host", "best_x", "stopped_by"):
        if result[name] is not None and len(result[name]) <= LONGEST_VALUE:
            tags[f"feasilab.{name}"] = result[name]
    if result["f_error"] is not None:
        finals, tags[CURVES] = (*finals, "f_error"), LUCKY_DRAWS
    elif '"sampled":' in (result["point"] or "") and "sampled" in json.loads(result["point"]):
        tags[CURVES] = UNSAMPLED
    curves = _convergence(
        group, [(each.evaluations, each.best_f, each.violation) for each in curve]
    )
    curves |= indicators or {}
    for name, points in curves.items():
        points[last] = result[name]
    # At the last step, so that it is later than the counts that the run gave under way.
    curves[FAILED] = {last: result[FAILED]}
    for name in ("feasible_ratio", "diversity"):
        curves[name] = {
            point.evaluations: getattr(point, name)
            for point in curve
            if _is_round(point.evaluations) or point is curve[-1]
        }
    return Content(
        name=_name(group, f" seed {seed}"),
        start=milliseconds(result["finished_at"] - (result["seconds"] or 0)),
        end=milliseconds(result["finished_at"]),
        tags=tags,
        params=_params(group, seed=seed),
        metrics=metrics({name: {0: result[name]} for name in finals} | curves),
    )


def live(group: GroupState, key: str, parent_id: str, run: Row) -> Content:
    """A run that has no result, as far as it has come."""
    failed = {FAILED: {run["evaluations"]: run[FAILED]}}
    curves = _convergence(group, json.loads(run["curve"]))
    if group.spec.objectives:
        curves = {"hypervolume": curves["best_f"], "violation": curves["violation"]}
    return Content(
        name=_name(group, f" seed {run['seed']}"),
        start=milliseconds(run["started_at"]),
        end=milliseconds(run["updated_at"]),
        tags=_tags(group, key, "run") | {RUN_ID: str(run["run_id"]), PARENT: parent_id},
        params=_params(group, seed=run["seed"]),
        metrics=metrics(curves | failed),
        status={"failed": "FAILED", "cancelled": "KILLED"}.get(run["status"], "RUNNING"),
    )


def with_files(content: Content, point: Row, tables: Mapping[str, Any]) -> Content:
    """The best design by name, and by file name the `tables`, in the form that MLflow shows."""
    files = {"best.json": json.dumps(point, indent=2, ensure_ascii=False).encode()}
    if not tables:
        return replace(content, files=files)
    files |= {name: json.dumps(table).encode() for name, table in tables.items()}
    listed = json.dumps([{"path": name, "type": "table"} for name in tables])
    return replace(content, files=files, tags={**content.tags, "mlflow.loggedArtifacts": listed})


def order(group: GroupState, summary: Row | None) -> str:
    """By the share of feasible runs, then of successful ones, then by the median."""
    problem = re.sub(r"\d+", lambda digits: digits[0].zfill(4), group.problem)
    if not summary:
        return f"{problem} ~"
    failing = (f"{1 - (summary[name] or 0):.6f}" for name in ("feasible_rate", "success_rate"))
    cost = (summary["median"] or 0.0) * (-1 if group.maximize else 1)
    cost = -(summary["hypervolume"] or 0.0) if group.spec.objectives else cost
    (bits,) = struct.unpack(">q", struct.pack(">d", cost))
    # The bits of floats sort as the floats do, once those of negative ones are turned round.
    return f"{problem} {' '.join(failing)} {(~bits if bits < 0 else bits + 2**63):016x}"


def parent(
    group: GroupState,
    key: str,
    summary: Row | None = None,
    curves: Sequence[Curve] = (),
    indicators: Mapping[str, Points] | None = None,
) -> Content:
    scalars: dict[str, Points] = {name: {0: value} for name, value in (summary or {}).items()}
    scalars |= indicators or {}
    return Content(
        name=_name(group),
        start=milliseconds(group.started_at),
        end=milliseconds(group.finished_at),
        tags=_tags(group, key, "group") | {ORDER: order(group, summary)},
        status="FINISHED" if summary else "KILLED",
        params=_params(group),
        metrics=metrics(scalars | _convergence(group, list(_median(curves, group.maximize)))),
    )


def _tags(group: GroupState, key: str, kind: str) -> dict[str, str]:
    lacks_reference = any(each["reference"] is None for each in group.spec.objectives or ())
    why = "none, since the problem has no reference. `feasilab compare` pools one."
    return {
        **({NO_HYPERVOLUME: why} if lacks_reference else {}),
        KIND: kind,
        GROUP: key,
        "feasilab.problem_digest": group.problem_digest,
        "feasilab.method_digest": group.method_digest,
    }


def _name(group: GroupState, suffix: str = "") -> str:
    return f"{group.problem} {group.method}"[: LONGEST_NAME - len(suffix)] + suffix


def _params(group: GroupState, **more: int) -> dict[str, str]:
    spec = group.spec
    ours = {
        "problem": group.problem,
        "method": group.method,
        "engine": spec.engine,
        "handler": spec.handler,
        "budget": spec.budget,
        "stop_on_success": spec.stop_on_success,
        **spec.run_options,
        **more,
    }
    if goals := spec.objectives:
        ours["objectives"] = ", ".join(
            f"{'max' if e['maximize'] else 'min'} {e['name']}" for e in goals
        )
        if None not in (reference := [each["reference"] for each in goals]):
            ours["reference"] = reference
    if past := spec.past:
        ours |= {"learn_from": ", ".join(past["sources"]), "past_digest": past["digest"]}
        ours["past_evaluations"] = past["evaluations"]
    settings = {
        f"setting.{name}" if name in (*ours, "seed") else name: value
        for name, value in spec.settings.items()
    }
    return {
        name[:LONGEST_NAME]: str(value)[:LONGEST_VALUE] for name, value in (ours | settings).items()
    }


def _convergence(
    group: GroupState, points: Sequence[tuple[int, float | None, float | None]]
) -> dict[str, Points]:
    """From rows of evaluations, objective and violation. Only a feasible point has an error."""
    errors: Points = {}
    if (known := group.best_known) is not None:
        errors = {
            step: known - f if group.maximize else f - known
            for step, f, violation in points
            if f is not None and violation == 0
        }
    return {
        "best_f": {step: f for step, f, _ in points},
        "violation": {step: violation for step, _, violation in points},
        "error": errors,
    }


def _median(curves: Sequence[Curve], maximize: bool) -> Iterator[tuple[int, float, float]]:
    """At each step the middle run, or the mean of two, by violation and then objective.

    A run that stopped early keeps its last point.
    """
    sign = -1 if maximize else 1
    steps = [[point.evaluations for point in curve] for curve in curves]
    ranks = [
        [
            (
                math.inf if point.violation is None else point.violation,
                math.inf if point.best_f is None else sign * point.best_f,
            )
            for point in curve
        ]
        for curve in curves
    ]
    for step in max(steps, key=lambda each: each[-1], default=()):
        ranked = sorted(
            rank[bisect_right(own, step) - 1]
            for own, rank in zip(steps, ranks, strict=True)
            if own[0] <= step
        )
        low, high = ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2]
        yield step, sign * (low[1] / 2 + high[1] / 2), low[0] / 2 + high[0] / 2


def metrics(curves: dict[str, Points]) -> list[Metric]:
    """MLflow stores infinity as 1.8e308, which ruins a chart, so only finite values are kept."""
    return [
        (name, value, step)
        for name, points in curves.items()
        for step, value in _corners(
            (step, float(value))
            for step, value in sorted(points.items())
            if value is not None and math.isfinite(value)
        )
    ]


def _corners(curve: Iterable[tuple[int, float]]) -> list[tuple[int, float]]:
    """The same line from fewer points: of a flat stretch, only the ends."""
    kept: list[tuple[int, float]] = []
    for point in curve:
        if len(kept) > 1 and kept[-2][1] == kept[-1][1] == point[1]:
            kept.pop()
        kept.append(point)
    return kept


def _is_round(evaluations: int) -> bool:
    return str(evaluations).rstrip("0") in ("1", "2", "5")


def milliseconds(seconds: float) -> int:
    return round(1000 * seconds)
