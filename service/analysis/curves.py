"""Runs over time: their curves, their results at a smaller budget, and the targets they hit."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.recfunctions import append_fields

from feasilab.problems.accuracy import short
from feasilab.problems.errors import InputError
from feasilab.service.analysis.data import Array, Data, Sample, to_array
from feasilab.service.store import analysis as store
from feasilab.service.store import fronts
from feasilab.service.words import listing

_COUNTS, _VALUES = store.CURVE_COLUMNS[:2], store.CURVE_COLUMNS[2:]
_POINT = [*((name, np.int64) for name in _COUNTS), *((name, np.float64) for name in _VALUES)]
_OF_FRONTS = ("hypervolume", "igd_plus", "front_points")
MOST_KEPT = 30_000
"""Runs whose curves stay in memory, at about 3 kB each."""


def of_runs(data: Data, sample: Sample) -> dict[int, Array]:
    """The curve of each run that has one, by the run's id."""
    if (kept := data.curves.get(sample.group_ids[0])) is not None:
        return kept
    with data.database.read() as connection:
        points = to_array(store.curves(connection, sample.group_ids), np.dtype(_POINT))
    points = points[np.isin(points["run_id"], sample.runs["run_id"])]
    if not len(points):
        return {}
    points["violation"] = np.nan_to_num(points["violation"], nan=np.inf)
    if sample.objectives:
        points = append_fields(points, _OF_FRONTS, _of_fronts(data, sample, points), usemask=False)
    parts = np.split(points, np.flatnonzero(np.diff(points["run_id"])) + 1)
    curves = {int(each["run_id"][0]): each for each in parts}
    if sum(map(len, data.curves.values())) < MOST_KEPT:
        data.curves[sample.group_ids[0]] = curves
    return curves


def aligned(data: Data, sample: Sample) -> tuple[Array, Array]:
    """The evaluations, and a matrix of curve points with a row for each run that has a curve.

    A run that stopped early keeps its last point.
    """
    if not (curves := of_runs(data, sample).values()):
        return np.empty(0, np.int64), np.empty((0, 0), _POINT)
    # The longest curve has every point of the grid. The others differ only in where they end.
    grid = max(curves, key=lambda curve: curve["evaluations"][-1])["evaluations"]
    rows = [each[np.searchsorted(each["evaluations"], grid, "right") - 1] for each in curves]
    return grid, np.stack(rows)


def _of_fronts(data: Data, sample: Sample, points: Array) -> list[Array]:
    """The columns `_OF_FRONTS` for these points of the sample's curves."""
    keys = points[["run_id", "evaluations"]].tolist()
    wanted: dict[Any, tuple[float | None, ...]] = dict.fromkeys(keys, (None,) * len(_OF_FRONTS))
    with data.database.read() as connection:
        for run_id, curve in fronts.curves(connection, sample.group_ids):
            own = [each for each in curve if (run_id, each.evaluations) in wanted]
            volumes = sample.reference.along(own) if sample.reference else [None] * len(own)
            for each, volume in zip(own, volumes, strict=True):
                size = None if each.f is None else len(each.f)
                wanted[run_id, each.evaluations] = volume, each.igd_plus, size
    return list(np.array([*wanted.values()], float).T)


def at_budget(data: Data, at: int) -> Data:
    """The runs as they stood after `at` evaluations, or at the last point of the grid before."""
    asked = at = int(at)
    points = _points_at(data, at)
    # Off the grid, a run that ended just there would be a step ahead of those that went on.
    went_on = [sample.runs["run_id"][spent(sample) > at] for sample in data.samples]
    cut = points["evaluations"][np.isin(points["run_id"], np.concatenate([[], *went_on]))]
    if len(cut) and cut.min() < at:
        at = int(cut.min())
        points = _points_at(data, at)
        data.warn(f"Curves have no point at {asked:,} evaluations, so they are read at {at:,}.")

    if doubtful := [s.problem for s in data.samples if s.doubt_of_curves and (spent(s) > at).any()]:
        data.warn(
            f"On {listing(doubtful)}, a value before a run's end is a lucky draw, or is not "
            "sampled for scatter, and may well be infeasible. To compare at this budget, run at it."
        )
    read = [(sample, _read_at(data, sample, points, at)) for sample in data.samples]
    if lacking := [sample.method for sample, earlier in read if earlier is None]:
        data.warn(f"Left out, with no curve to read at {at:,} evaluations: {listing(lacking)}.")
    samples = [earlier for _, earlier in read if earlier is not None]
    return replace(data, samples=samples, view_rows=None, at=at)


def hits(data: Data, sample: Sample) -> Array:
    """For each run and each of the sample's targets, the first evaluation at which it was reached.

    Infinite where it never was, and NaN where an imported run does not say when.
    """
    runs = sample.runs
    when = np.full((len(runs), len(sample.targets)), np.inf)
    if sample.imported:
        when[runs["feasible"][:, None] & (runs["error"][:, None] <= sample.targets)] = np.nan
        success = runs["success"] == 1
        when[success, sample.targets.index(sample.accuracy)] = runs["evaluations_to_success"][
            success
        ]
        return when
    for row, reached in zip(when, data.documents(sample, "targets"), strict=True):
        row[: len(reached or ())] = reached or ()
    when[when > sample.budget] = np.inf
    return when


def hits_or_ends(data: Data, sample: Sample, plot: str) -> Array:
    """As `hits`, and where an imported run does not say when, by its curve or else its end."""
    when = hits(data, sample)
    logged = of_runs(data, sample) if np.isnan(when).any() else {}
    for row, run_id in zip(when, sample.runs["run_id"].tolist(), strict=True):
        if (curve := logged.get(run_id)) is not None:
            errors = sample.sign * (curve["best_f"] - sample.best_known)
            is_there = (curve["violation"] == 0) & (errors <= np.c_[list(sample.targets)])
            firsts = np.where(is_there, curve["evaluations"], np.inf).min(axis=1)
            row[np.isnan(row)] = firsts[np.isnan(row)]
    if np.isnan(when).any():
        data.warn(f"In {plot}, {sample.method} reaches a target at a run's end, unless it says.")
    when = np.where(np.isnan(when), spent(sample)[:, None], when)
    # Whoever reached a harder target had reached the easier ones.
    return np.minimum.accumulate(when[:, ::-1], axis=1)[:, ::-1]


def check_target_exists(data: Data, target: float | None) -> None:
    if target and data.samples and not any(target in each.targets for each in data.samples):
        first, *_, last = map(short, data.samples[0].targets)
        raise InputError(
            f"--target must go from {first} to {last} in powers of ten, not {target:g}."
        )


def spent(sample: Sample) -> Array:
    return np.nan_to_num(sample.runs["evaluations"], nan=sample.budget)


def _points_at(data: Data, at: int) -> Array:
    with data.database.read() as connection:
        points = to_array(store.values_at(connection, data.group_ids, at), np.dtype(_POINT[:4]))
    return points[points["run_id"].argsort()]


def _read_at(data: Data, sample: Sample, points: Array, at: int) -> Sample | None:
    runs = sample.runs.copy()
    cut = spent(sample) > at
    if cut.any():
        ids = runs["run_id"][cut]
        found = np.searchsorted(points["run_id"], ids)
        if found.max() == len(points) or (points["run_id"][found] != ids).any():
            return None
        runs["best_f"][cut] = points["best_f"][found]
        runs["violation"][cut] = np.nan_to_num(points["violation"][found], nan=np.inf)
        runs["feasible"] = runs["violation"] == 0
        runs["evaluations"][cut] = at
        runs["constraint_evaluations"][cut & (runs["constraint_evaluations"] > 0)] = np.nan
        runs["seconds"][cut] = np.nan
        runs["evaluations_to_success"][runs["evaluations_to_success"] > at] = np.nan
        if sample.objectives:
            for name, own in zip(_OF_FRONTS, _of_fronts(data, sample, points[found]), strict=True):
                runs[name][cut] = own
        if sample.best_known is not None:
            runs["error"] = sample.sign * (runs["best_f"] - sample.best_known)
            runs["success"] = runs["evaluations_to_success"] <= at
    return replace(sample, runs=runs, budget=min(sample.budget, at))
