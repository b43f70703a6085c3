"""A publication's rows as groups of an ordinary study, and their results read back."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from feasilab.algorithms.interface.component import spell
from feasilab.algorithms.methods.method import Method
from feasilab.problems import get_problem
from feasilab.service.reproduce.programme import Programme
from feasilab.service.reproduce.published import Row
from feasilab.service.reproduce.verdict import Runs, Verdict, judge
from feasilab.service.store import analysis as store
from feasilab.service.studies import plan
from feasilab.service.studies.specs import Group


@dataclass(frozen=True)
class Outcome:
    """A published row, with as many of our runs as have finished."""

    row: Row
    planned: int
    ours: Runs
    verdict: Verdict | None
    """None until a run has finished."""

    @property
    def method(self) -> str:
        """The method with the settings that the publication gives for this row."""
        words = ",".join(f"{k}={spell(v)}" for k, v in sorted(self.row.settings.items()))
        return f"{self.row.method}[{words}]" if words else self.row.method

    @property
    def remarks(self) -> list[str]:
        row, remarks = self.row, []
        if row.our_defaults:
            names = ", ".join(row.our_defaults)
            remarks.append(f"The text gives no value for {names}: this row takes our default.")
        if row.figures.keys() == {"best"}:
            remarks.append(
                "Only their best run is published, from which no test can show ours worse."
            )
        if self._beats_the_optimum():
            remarks.append("A published figure is better than the best-known feasible value.")
        if self.ours.count < self.planned:
            remarks.append("Not all of its runs have finished.")
        return remarks

    def _beats_the_optimum(self) -> bool:
        figures, optimum = self.row.figures, get_problem(self.row.problem).best_known
        floors = {} if optimum is None else {"best": optimum, "median_error": 0.0}
        return any(figures[name].interval[1] < floors[name] for name in figures.keys() & floors)


@dataclass(frozen=True)
class Experiments(Programme):
    """Rows of one publication in one study. Each runs on seeds 1 to `runs`, or to its own count."""

    rows: list[Row]

    def stages(self) -> Iterator[list[Group]]:
        yield self.first_stage()
        yield self.second_stage()

    def first_stage(self) -> list[Group]:
        """The rows that stand alone, and those that the others start from."""
        groups = [self._group(row.earlier or row) for row in self.rows]
        return list({each.spec.key: each for each in groups}.values())

    def second_stage(self) -> list[Group]:
        """The rows that start from another's best point, where all of that one's runs are done."""
        return [group for row in self.rows if row.earlier and (group := self._ready(row))]

    def unfinished(self) -> list[tuple[Group, int]]:
        left = super().unfinished()
        for row in self.rows:
            if row.earlier:
                done = len(self.finished(group)) if (group := self._ready(row)) else 0
                left.append((self._group(row, reference="first"), (self.runs or row.runs) - done))
        return left

    def outcomes(self) -> list[Outcome]:
        found = []
        for row in self.rows:
            group = self._ready(row)
            finished = self.finished(group) if group else []
            feasible = [run for run in finished if run.feasible]
            ours = Runs(
                len(finished),
                np.array([run.best_f for run in feasible]),
                np.array([run.error for run in feasible]),
                sum(bool(run.success) for run in finished),
            )
            verdict = judge(row, ours) if finished else None
            found.append(Outcome(row, self.runs or row.runs, ours, verdict))
        return found

    def _group(self, row: Row, **settings: Any) -> Group:
        method = Method.named(row.method, row.settings | settings)
        seeds = tuple(range(1, (self.runs or row.runs) + 1))
        return plan.group(get_problem(row.problem), method, seeds)

    def _ready(self, row: Row) -> Group | None:
        if row.earlier is None:
            return self._group(row)
        earlier = self._group(row.earlier)
        finished = self.finished(earlier)
        feasible = [run for run in finished if run.feasible]
        if len(finished) < len(earlier.seeds) or not feasible:
            return None
        best = min(feasible, key=lambda run: (run.best_f, run.seed))
        with self.lab.database.read() as connection:
            points = store.documents(connection, [best.group_id], "best_x")
        return self._group(row, reference=json.loads(str(points[best.run_id])))
