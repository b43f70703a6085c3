"""The finished runs of a selection, as one array for each problem and method."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feasilab.problems.accuracy import DEFAULT_ACCURACY, error_targets
from feasilab.problems.errors import InputError
from feasilab.service.analysis.fronts import Reference, objectives_of, pooled
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.patterns import matching
from feasilab.service.analysis.selection import (
    StoredGroup,
    method_candidates,
    select,
    version_notes,
)
from feasilab.service.store import analysis as store
from feasilab.service.store import campaigns
from feasilab.service.store.database import Database
from feasilab.service.studies.specs import Spec
from feasilab.service.words import LUCKY_DRAWS, UNSAMPLED, listing

Array = NDArray[Any]
Row = dict[str, Any]

MOST_REFERENCES = 3
"""That a warning spells out."""

# What does not exist is NaN.
RUN = np.dtype(
    [
        *((name, np.int64) for name in ("seed", "run_id", "group_id")),
        ("feasible", np.bool_),
        *((name, np.float64) for name in ("best_f", "violation", "error", "success")),
        *((name, np.float64) for name in ("evaluations", "constraint_evaluations")),
        *((name, np.float64) for name in ("evaluations_to_success", "seconds", "f_error")),
        *((name, np.float64) for name in ("front_points", "hypervolume", "igd_plus")),
    ]
)


@dataclass
class Sample:
    """The finished runs of one spec, each seed once, from the studies that hold it."""

    groups: list[StoredGroup]
    runs: Array
    budget: int
    reference: Reference | None = None
    """Of its hypervolumes. None with one objective, or if there is no front to take one from."""

    def __post_init__(self) -> None:
        first = self.groups[0]
        self.problem, self.method, self.colour = first.problem, first.method, first.colour
        self.spec: Spec = first.spec
        self.best_known: float | None = first.row.best_known
        self.imported: bool = first.row.imported
        self.accuracy = first.spec.accuracy or DEFAULT_ACCURACY
        self.targets = error_targets(self.accuracy)
        self.objectives = objectives_of(first.spec)
        self.measure = "hypervolume" if self.objectives else "best_f"
        """The column of `runs` by which feasible runs are compared."""
        self.tie = 0.0 if self.objectives else self.targets[-1]
        """Errors that differ by less than this are the same."""
        self.sign = -1.0 if first.row.maximize or self.objectives else 1.0

    @property
    def study(self) -> str:
        return ", ".join(group.study for group in self.groups)

    @property
    def group_ids(self) -> list[int]:
        return [group.row.id for group in self.groups]

    @property
    def is_noisy(self) -> bool:
        return bool(np.isfinite(self.runs["f_error"]).any())

    @property
    def doubt_of_curves(self) -> str | None:
        """Why its curves promise more than its results, if they do."""
        if self.is_noisy:
            return LUCKY_DRAWS
        outline = self.groups[0].problem_version.outline or {}
        return UNSAMPLED if outline.get("reliability") else None

    @property
    def feasible_f(self) -> Array:
        """The objective or hypervolume of each feasible run, from best to worst."""
        return self.sign * np.sort(self.sign * self.runs[self.measure][self.runs["feasible"]])


@dataclass
class Data:
    database: Database
    studies: tuple[str, ...]
    samples: list[Sample]
    not_done: dict[str, int]
    """The number of selected runs in each other status."""
    warnings: list[str] = field(default_factory=list)
    view_rows: list[dict[str, Any]] | None = None
    """For each sample, its row of `method_summary`."""
    at: int | None = None
    """The smaller budget at which the runs were read, if any."""
    groups: dict[int, StoredGroup] = field(default_factory=dict)
    """All that were selected, by id."""
    unfinished: list[Any] = field(default_factory=list)
    """Rows of `best_so_far`. They count in no statistic."""

    campaigns: list[Row] = field(default_factory=list)
    """Those whose trials are held by a selected run."""
    omissions: list[str] = field(default_factory=list)
    """Which problems a plot leaves out, and why. A report says so under that plot."""
    curves: dict[int, dict[int, Array]] = field(default_factory=dict)
    """Those that were read, by a sample's first group and by run. Several plots share them."""

    @cached_property
    def by_problem(self) -> dict[str, list[Sample]]:
        blocks = defaultdict(list)
        for sample in self.samples:
            blocks[sample.problem].append(sample)
        return dict(blocks)

    @cached_property
    def colours(self) -> dict[str, int]:
        """The methods in their order of arrival, each with the number of its colour."""
        pairs = sorted({(sample.colour, sample.method) for sample in self.samples})
        return {method: colour for colour, method in pairs}

    @property
    def problems(self) -> list[str]:
        """With those that have only unfinished runs."""
        going = (self.groups[row.group_id].problem for row in self.unfinished)
        return list(dict.fromkeys([*self.by_problem, *going]))

    @property
    def group_ids(self) -> list[int]:
        return [group_id for sample in self.samples for group_id in sample.group_ids]

    @property
    def pending(self) -> int:
        return self.not_done.get("queued", 0) + self.not_done.get("running", 0)

    @property
    def name(self) -> str:
        return ", ".join(self.studies) + (" (unfinished)" if self.pending else "")

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def leave_out(self, problems: Collection[str], why: str) -> None:
        if names := [name for name in self.problems if name in problems]:
            self.omissions.append(f"Left out, {why}: {listing(names)}.")

    def require_runs(self, finished: bool = True) -> None:
        if not self.samples and (finished or not self.unfinished):
            raise InputError(
                f'"{", ".join(self.studies)}" has no finished run to show. '
                + (" ".join(self.warnings) or "`feasilab worker --drain` executes queued runs.")
            )

    def part(self, has_several: bool) -> "Data":
        """The problems with several objectives, or those with one."""
        every: list[Sample | StoredGroup] = [*self.samples, *self.groups.values()]
        return self.only({e.problem for e in every if bool(e.spec.objectives) == has_several})

    def only(self, problems: Collection[str]) -> "Data":
        """It shares the warnings."""
        kept = [k for k, each in enumerate(self.samples) if each.problem in problems]
        rows = self.view_rows and [self.view_rows[k] for k in kept]
        groups = {k: group for k, group in self.groups.items() if group.problem in problems}
        going = [row for row in self.unfinished if row.group_id in groups]
        samples = [self.samples[k] for k in kept]
        return replace(self, samples=samples, view_rows=rows, groups=groups, unfinished=going)

    def with_one_objective(self, what: str) -> "Data":
        """For a table or a plot that cannot serve several. It says what it leaves out."""
        left, rest = self.part(has_several=True), self.part(has_several=False)
        if not (several := left.problems):
            return self
        lack = f"{what} needs one objective, and {listing(several)} {_has(several)} several."
        if not (rest.samples or rest.unfinished):
            raise InputError(
                f"{lack} The summary of `compare`, `rank`, `report` and `plot --kind front` "
                "serve those."
            )
        self.warn(f"Left out: {lack}")
        return rest

    def one_method(self, pattern: str) -> str:
        names = method_candidates(group for sample in self.samples for group in sample.groups)
        found = sorted(matching("method", [pattern], names, self.warn))
        if len(found) > 1:
            raise InputError(f'"{pattern}" could be {listing(found, "or")}. Name one of them.')
        return found[0]

    def documents(self, sample: Sample, name: str) -> list[Any]:
        """For each run, its targets, checkpoints, point or best_x. None where it has none."""
        with self.database.read() as connection:
            texts = store.documents(connection, sample.group_ids, name)
        return [json.loads(texts.get(run) or "null") for run in sample.runs["run_id"].tolist()]


def load(database: Database, selection: Selection, *, from_view: bool = False) -> Data:
    """Read the runs. With `from_view`, each study's groups stay apart, as in `method_summary`."""
    with database.read() as connection:
        data = Data(database, selection.studies, [], {})
        groups = select(connection, selection, data.warn)
        ids = [group.row.id for group in groups]
        runs = to_array(store.finished(connection, ids, (RUN.names or ())[1:]), RUN)
        data.not_done = store.not_done(connection, ids)
        data.groups = {group.row.id: group for group in groups}
        data.unfinished = store.unfinished(connection, ids) if data.not_done else []
        data.campaigns = campaigns_among(connection, groups)
        data.warnings += [*version_notes(groups), *store.warnings(connection, ids)]
        view = {
            (study, row["problem"], row["method"], row["budget"]): row
            for study in (selection.studies if from_view else ())
            for row in store.summary(connection, study)
        }
    runs["violation"] = np.nan_to_num(runs["violation"], nan=np.inf)
    runs = runs[np.lexsort((runs["seed"], runs["group_id"]))]
    held, starts = np.unique(runs["group_id"], return_index=True)
    by_group = dict(zip(held.tolist(), np.split(runs, starts)[1:], strict=True))

    pools = defaultdict(list)
    for group in groups:
        if group.row.id in by_group:
            pools[group.row.id if from_view else group.row.spec_key].append(group)
    for pool in pools.values():
        own = _each_seed_once(data, [by_group[group.row.id] for group in pool])
        data.samples.append(Sample(pool, own, pool[0].spec.budget))
    _measure_fronts(data)
    if from_view:
        data.view_rows = [_view_row(view, sample.groups[0]) for sample in data.samples]
    warn_of_missing_runs(data, len(runs))
    return data


def _view_row(view: dict[Any, Row], group: StoredGroup) -> Row:
    row = view[group.study, group.row.problem, group.row.method, group.row.budget]
    if group.problem != group.original.problem:
        row["problem"] = group.problem
    if group.label != group.original.label:
        row["method"] = group.label
    return row


def _measure_fronts(data: Data) -> None:
    """Give each problem that has several objectives a reference, and its runs a hypervolume."""
    taken = {}
    for problem, block in data.by_problem.items():
        if not (objectives := block[0].objectives):
            continue
        if not (reference := Reference.stated(objectives)):
            ids = [group_id for sample in block for group_id in sample.group_ids]
            with data.database.read() as connection:
                reference, volumes = pooled(connection, objectives, ids)
            for runs in (sample.runs for sample in block if reference):
                runs["hypervolume"] = [volumes.get(run, 0) for run in runs["run_id"].tolist()]
                taken[problem] = reference
        for sample in block:
            sample.reference = reference
    if taken:
        values = [str(each) + f" on {name}" * (len(taken) > 1) for name, each in taken.items()]
        data.warn(
            f"{listing(taken)} {_has(taken)} no reference for the hypervolume, so it is taken from "
            f"the pooled fronts: {listing(values, most=MOST_REFERENCES)}. It moves with the runs "
            "that are selected, unless the problem states its own `reference`."
        )


def _has(names: Collection[str]) -> str:
    return "has" if len(names) == 1 else "have"


def campaigns_among(connection: Any, groups: Iterable[StoredGroup]) -> list[Row]:
    return campaigns.of_groups(connection, [g.row.id for g in groups if g.spec.is_campaign])


def to_array(batches: Iterable[Sequence[Any]], dtype: np.dtype[Any]) -> Array:
    parts = [np.array([tuple(row) for row in batch], dtype) for batch in batches]
    return np.concatenate(parts) if parts else np.empty(0, dtype)


def _each_seed_once(data: Data, parts: list[Array]) -> Array:
    if len(parts) == 1:
        return parts[0]
    runs = np.concatenate(parts)
    _, first, inverse = np.unique(runs["seed"], return_index=True, return_inverse=True)
    values = np.column_stack([runs["best_f"], runs["hypervolume"]])
    if not np.array_equal(values, values[first][inverse], equal_nan=True):
        data.warn(
            "Some runs of the same spec and seed differ between the studies. "
            "Those of the study named first are used."
        )
    return runs[first]


def warn_of_missing_runs(data: Data, done: int) -> None:
    total = done + sum(data.not_done.values())
    by_hand = [row for row in data.campaigns if row["status"] == "running"]
    for row in by_hand:
        data.warn(
            f"The campaign on {row['problem']} is open, after {row['told'] + row['failed']:,} of "
            f"{row['budget']:,} trials. `feasilab show {row['run_id']}` has its best so far, and "
            "`feasilab tell --finish` makes that its result."
        )
    if data.pending > len(by_hand):
        data.warn(
            f"The study is unfinished: {done:,} of {total:,} runs are done, "
            f"and {data.pending:,} queued or running."
        )
    for status, verb in (("failed", "failed"), ("cancelled", "were cancelled")):
        if count := data.not_done.get(status):
            data.warn(f"{count:,} of {total:,} runs {verb}, and have no result to count.")


def identity(sample: Sample) -> Row:
    """The columns that name a sample. They have the budget, so the label need not."""
    return {
        "study": sample.study,
        "problem": sample.problem,
        "method": sample.groups[0].label,
        "budget": sample.budget,
        "runs": len(sample.runs),
        "problem_digest": sample.groups[0].problem_version.digest,
        "method_digest": sample.groups[0].method_version.digest,
    }


IDENTITY = ("study", "problem", "method", "budget", "runs")


def has_probes(data: Data) -> bool:
    return any((sample.runs["constraint_evaluations"] > 0).any() for sample in data.samples)
