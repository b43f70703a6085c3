"""What MLflow's first page says of a study: its methods by mean rank, and each problem's curves."""

import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from feasilab.service.analysis import curves, ranking
from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import Array, Data, Row, Sample
from feasilab.service.analysis.options import ALPHA, Selection
from feasilab.service.analysis.reading import read
from feasilab.service.report.finding import finding
from feasilab.service.report.plots import errors
from feasilab.service.report.plots.style import Look
from feasilab.service.store.database import Database
from feasilab.service.store.publishing import Carrier
from feasilab.service.tracking import content, saved_view
from feasilab.service.tracking.content import Content, Overview, Points
from feasilab.service.words import counted

_ACROSS_PROBLEMS = ("mean_rank", "success_rate", "feasible_rate")
_LONGEST_PROBLEM, _LONGEST_WARNINGS = 60, 1500
_LEAST = 1e-12
"""Where a logarithmic chart ends, if the problem has no accuracy."""


@dataclass(frozen=True)
class _Measure:
    """One problem's column of the table, or one of its charts."""

    metric: str
    by_method: dict[str, Points]
    views: tuple[str, ...]


def overview(database: Database, carrier: Carrier) -> Overview | None:
    """None if the study has no finished run."""
    data = read(database, Selection.of(carrier.study), None)
    if not data.samples:
        return None
    contest = Contest(data, None, ALPHA)
    rows = ranking.method_rows(contest)
    measures = [
        measure
        for name, block in zip(_metric_names(data), data.by_problem.values(), strict=True)
        for measure in _measures(data, name, block)
    ]
    methods = [
        _method(data, row, place, measures, carrier.finished_at) for place, row in enumerate(rows)
    ]
    doubtful = [sample for sample in data.samples if sample.doubt_of_curves]
    runs = counted(sum(len(sample.runs) for sample in data.samples), "run")
    return Overview(
        study=carrier.study,
        study_uid=carrier.study_uid,
        headline=finding(contest)[0],
        explanation=" ".join(
            [
                f'This page covers {runs}, and the command "feasilab sync" renews it.',
                "A problem's column has the median run's error, or its value where none is known "
                "as the best, and is empty if that run is infeasible.",
                *{f"On {s.problem}, curves are {s.doubt_of_curves}.": 0 for s in doubtful},
                textwrap.shorten(" ".join(data.warnings), _LONGEST_WARNINGS),
            ]
        ),
        methods=methods,
        views=_views(methods, measures),
        colours={key: Look(group.colour).colour for key, group in data.groups.items()},
    )


def _metric_names(data: Data) -> list[str]:
    """For each problem, a name of its own in the characters that MLflow allows."""
    names: dict[str, None] = {}
    for problem in data.by_problem:
        name = re.sub(r"[^\w\- ]+", "_", problem)[:_LONGEST_PROBLEM]
        while name in names:
            name += "_"
        names[name] = None
    return [*names]


def _measures(data: Data, name: str, block: list[Sample]) -> Iterator[_Measure]:
    first = block[0]
    results = {each.method: _median(each, each.runs[:, None])[0] for each in block}
    lines = {each.method: (each, *curves.aligned(data, each)) for each in block}
    lines = {method: line for method, line in lines.items() if len(line[1])}

    def chart(title: str, values: dict[str, Array], views: tuple[str, ...]) -> _Measure:
        # A run that made no evaluation needs a place on a logarithmic axis.
        steps = {method: np.maximum(lines[method][1], 1).tolist() for method in values}
        points = {m: dict(zip(steps[m], values[m].tolist(), strict=True)) for m in values}
        return _Measure(f"{name}/{title}", points, views)

    def middle(column: str) -> dict[str, Array]:
        return {
            method: errors.quartiles(np.nan_to_num(points[column], nan=np.inf, posinf=np.inf))[1]
            for method, (_, _, points) in lines.items()
        }

    medians = {method: _median(each, points) for method, (each, _, points) in lines.items()}
    plain, both = (saved_view.CURVES,), (saved_view.CURVES, saved_view.FRONTS)
    if first.objectives:
        what, digits = "hypervolume", 4
        yield chart("median hypervolume", medians, both)
        yield chart("median igd_plus", middle("igd_plus"), (saved_view.FRONTS,))
    elif (known := first.best_known) is None:
        what, digits = "best_f", 7
        yield chart("median objective", medians, plain)
    else:
        what, digits = "error", 2
        results = {method: first.sign * (f - known) for method, f in results.items()}
        results = {method: 0.0 if abs(e) < first.tie else e for method, e in results.items()}
        # On its own logarithmic axis, the UI labels all that is below 1e-6 as 0.
        logs = {m: _log10(first.sign * (f - known), first.tie) for m, f in medians.items()}
        yield chart("log10 error", logs, plain)
    if not all(map(math.isfinite, results.values())):
        logs = {m: _log10(v, first.tie) for m, v in middle("violation").items()}
        yield chart("log10 violation", logs, plain)
    rounded: dict[str, Points] = {m: {0: _rounded(each, digits)} for m, each in results.items()}
    yield _Measure(f"{name} {what}", rounded, (saved_view.METHODS,))


def _median(sample: Sample, points: Array) -> Array:
    """Down each column, the middle run's value. It is infinite where that run is infeasible."""
    costs = np.where(points["violation"] == 0, sample.sign * points[sample.measure], np.inf)
    return sample.sign * errors.quartiles(costs)[1]


def _log10(values: Array, least: float) -> Array:
    return np.log10(np.maximum(values, least or _LEAST)).round(3)


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else float(f"{value:.{digits}g}")


def _method(data: Data, row: Row, place: int, measures: list[_Measure], end: float) -> Content:
    name = row["method"]
    points: dict[str, Points] = {key: {0: _rounded(row[key], 3)} for key in _ACROSS_PROBLEMS}
    points |= {each.metric: each.by_method.get(name, {}) for each in measures}
    # Without a saved view, the UI lists the latest run first.
    when = content.milliseconds(end) - place
    return Content(
        name=name[: content.LONGEST_NAME],
        start=when,
        end=when,
        tags={content.ORDER: f"{place:06d}", content.COLOUR: Look(data.colours[name]).colour},
        params={"method": name[: content.LONGEST_VALUE]},
        metrics=content.metrics(points),
    )


def _views(methods: list[Content], measures: list[_Measure]) -> dict[str, saved_view.State]:
    longest: dict[str, int] = {}
    for name, value, _ in (metric for each in methods for metric in each.metrics):
        # The UI writes 1.2e-06 as 0.0000012.
        longest[name] = max(longest.get(name, 9), len(str(value)))

    def of(view: str) -> list[_Measure]:
        return [each for each in measures if view in each.views and each.metric in longest]

    columns = [*_ACROSS_PROBLEMS, *(each.metric for each in of(saved_view.METHODS))]
    characters = {name: longest[name] for name in columns if name in longest}
    table = saved_view.table("", characters, max(len(each.name) for each in methods))
    return {saved_view.METHODS: table} | {
        view: saved_view.charts("Median run by evaluations", "", [each.metric for each in of(view)])
        for view in (saved_view.CURVES, saved_view.FRONTS)
        if view == saved_view.CURVES or of(view)
    }
