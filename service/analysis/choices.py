"""The designs that a user chooses among: points of the fronts of one run or of several."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from feasilab.problems.arrays import Matrix
from feasilab.problems.fronts import indicators, landmarks
from feasilab.problems.fronts.objectives import Objectives
from feasilab.service.analysis import order
from feasilab.service.analysis.data import Data, Sample
from feasilab.service.analysis.designs import Design
from feasilab.service.analysis.front_points import variables_at
from feasilab.service.analysis.fronts import objectives_of
from feasilab.service.analysis.selection import StoredGroup
from feasilab.service.store import fronts
from feasilab.service.store.fronts import StoredFront
from feasilab.service.words import counted

MOST_POOLED = 300
"""The designs of several runs that no other dominates are thinned to this many."""
KNEE = "knee"


@dataclass(frozen=True)
class Choice:
    run_id: int
    number: int
    """Its point in that run's front."""
    objectives: dict[str, float]
    variables: dict[str, float | str]


@dataclass(frozen=True, eq=False)
class Choices:
    """Of one problem, from the best to the worst in its first objective. There is at least one."""

    designs: list[Choice]
    objectives: Objectives
    example: Design
    """One of them in full, which has the problem's units. Of several runs' fronts, the knee."""
    groups: Mapping[int, StoredGroup]
    """By run. Empty for the front of a single run."""
    origin: str
    """Which fronts they are, in words."""

    @cached_property
    def f(self) -> Matrix:
        return np.array([[*each.objectives.values()] for each in self.designs])

    @cached_property
    def marked(self) -> dict[int, list[str]]:
        """The rows of the ends and the knee, in order, each with what it is: "least mass"."""
        costs = self.objectives.signs * self.f
        # Only the fronts of several runs can have rows that others dominate.
        rows = np.flatnonzero(indicators.nondominated(costs)) if self.groups else range(len(costs))
        found = defaultdict(list)
        goals = zip(self.objectives.names, self.objectives.maximized, strict=True)
        for (name, is_maximized), end in zip(goals, landmarks.ends(costs[rows]), strict=True):
            found[int(rows[end])].append(f"{'most' if is_maximized else 'least'} {name}")
        found[int(rows[landmarks.knee(costs[rows]) or 0])].insert(0, KNEE)
        return dict(sorted(found.items()))

    @property
    def knee(self) -> int:
        return next(row for row, roles in self.marked.items() if KNEE in roles)

    def listed(self) -> list[dict[str, Any]]:
        """The ends and the knee, as JSON can hold them."""
        return [
            {"point": each.number, "is": roles}
            | {"objectives": each.objectives, "variables": each.variables}
            for row, roles in self.marked.items()
            for each in [self.designs[row]]
        ]

    @property
    def problem(self) -> str:
        group = self.groups[self.designs[0].run_id]
        return group.problem + group.problem_version.remark


def of_run(design: Design) -> Choices | None:
    """None with one objective, or with no feasible point."""
    if not (design.front and design.point and (objectives := objectives_of(design.spec))):
        return None
    run_id, front = design.run["run_id"], design.front
    designs = [_choice(design, run_id, front, row) for row in range(len(front))]
    return Choices(designs, objectives, design, {}, f"the front of run {run_id}")


def of_problem(data: Data, problem: str) -> Choices | None:
    """The designs that none of any selected run beats. Unfinished runs count too."""
    samples = data.by_problem.get(problem, ())
    pairs = [pair for each in samples for pair in each.runs[["run_id", "group_id"]].tolist()]
    pairs += [(row.run_id, row.group_id) for row in data.unfinished if row.front_points]
    groups = {run: data.groups[own] for run, own in pairs if data.groups[own].problem == problem}
    with data.database.read() as connection:
        found = _fronts(connection, groups)
        if not found or not (objectives := objectives_of(groups[next(iter(found))].spec)):
            return None
        points = [(run_id, row) for run_id, front in found.items() for row in range(len(front))]
        origin = f"the front of run {points[0][0]}"
        if len(found) > 1:
            costs = objectives.signs * np.concatenate([front.f for front in found.values()])
            best = np.flatnonzero(indicators.nondominated(costs))
            points = [points[k] for k in best[spread_out(costs[best], MOST_POOLED)]]
            origin = f"the best of the fronts of {counted(len(found))}"
            origin += f", thinned from {len(best):,}" * (len(points) < len(best))
        return _choices(connection, found, points, groups, origin)


def of_median_runs(data: Data, block: Sequence[Sample]) -> Choices | None:
    """Each sample's median run, or of two the better. None if none of those is feasible."""
    groups = {}
    for sample, places in zip(block, order.run_places(block), strict=True):
        middle = sample.runs[np.argsort(places, kind="stable")[(len(places) - 1) // 2]]
        groups[int(middle["run_id"])] = data.groups[int(middle["group_id"])]
    with data.database.read() as connection:
        if not (found := _fronts(connection, groups)):
            return None
        points = [(run_id, row) for run_id, front in found.items() for row in range(len(front))]
        origin = "each method's median run"
        if absent := len(groups) - len(found):
            origin += f", {absent} infeasible"
        return _choices(connection, found, points, groups, origin)


def spread_out(costs: Matrix, count: int) -> list[int]:
    """At most `count` rows: the ends, the knee, and then always the farthest from those taken."""
    if len(costs) <= count:
        return list(range(len(costs)))
    shares, taken = landmarks.in_unit_cube(costs), set[int]()
    distances = np.full(len(costs), np.inf)
    first = [*landmarks.ends(costs), landmarks.knee(costs) or 0]
    for _ in range(count):
        taken.add(row := first.pop() if first else int(distances.argmax()))
        distances = np.minimum(distances, ((shares - shares[row]) ** 2).sum(axis=1))
    return sorted(taken)


def _fronts(connection: Any, run_ids: Iterable[int]) -> dict[int, StoredFront]:
    return {run_id: own for run_id in run_ids if (own := fronts.front(connection, run_id))}


def _choices(
    connection: Any,
    found: Mapping[int, StoredFront],
    points: Sequence[tuple[int, int]],
    groups: Mapping[int, StoredGroup],
    origin: str,
) -> Choices | None:
    """`points` are pairs of a run and a row of its front."""
    example = Design.read(connection, points[0][0])
    if not (example.point and (objectives := objectives_of(example.spec))):
        return None
    designs = [_choice(example, run_id, found[run_id], row) for run_id, row in points]
    first, sign = objectives.names[0], objectives.signs[0]
    designs.sort(key=lambda each: sign * each.objectives[first])
    choices = Choices(designs, objectives, example, groups, origin)
    knee = designs[choices.knee]
    # A run under way may have another front by now, with other numbers.
    whole = replace(Design.read(connection, knee.run_id), front=found[knee.run_id])
    return replace(choices, example=whole.at(knee.number))


def _choice(example: Design, run_id: int, front: StoredFront, row: int) -> Choice:
    names = [each["name"] for each in example.spec.objectives or ()]
    objectives = dict(zip(names, front.f[row].tolist(), strict=True))
    variables = variables_at(front.x[row], example.run["point"], example.spec)
    return Choice(run_id, row + 1, objectives, variables)
