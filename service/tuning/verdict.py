"""The winner against the defaults on the test problems: the numbers, a table, and plain words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from shlex import quote

import numpy as np

from feasilab.service.analysis.data import Array, Row
from feasilab.service.analysis.statistics import Friedman, rank_sum
from feasilab.service.sheets import sheet
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.labels import label_from
from feasilab.service.tables.table import Table
from feasilab.service.tuning.candidates import Candidate
from feasilab.service.tuning.plan import FEWEST_PAIRS, Plan
from feasilab.service.tuning.queued_runs import (
    Ended,
    failures,
    places,
    sample_of,
    with_hypervolumes,
)
from feasilab.service.words import counted, listing

SIDES = ("default", "tuned")
COLUMNS = (
    *("study", "problem", "default", "tuned", "runs", "measure"),
    *(f"{side}_{name}" for name in ("median", "feasible_rate", "failed") for side in SIDES),
    *("p", "a12", "outcome", "verdict", "verdict_p"),
)


@dataclass(frozen=True)
class Duel:
    """The test's runs on one problem: those of the defaults, and then any of the winner."""

    sides: list[Sequence[Ended]]
    places: Array
    """Among all of them, with a row for each side and a column for each seed."""

    @classmethod
    def of(cls, *sides: Sequence[Ended]) -> "Duel":
        runs, size = with_hypervolumes([run for side in sides for run in side]), len(sides[0])
        measured = [runs[start : start + size] for start in range(0, len(runs), size)]
        return cls(measured, places(runs).reshape(-1, size))

    def row(self, alpha: float) -> Row:
        first = self.sides[0][0].group
        row: Row = {"problem": first.problem, "runs": len(self.sides[0])}
        for name, runs, own in zip(SIDES, self.sides, self.places, strict=False):
            sample = sample_of(runs)
            middle = np.argsort(own, kind="stable")[[(len(own) - 1) // 2, len(own) // 2]]
            median = sample_of([runs[k] for k in middle]).feasible_f
            row |= {
                "measure": sample.measure,
                f"{name}_median": float(median.mean()) if len(median) == 2 else None,
                f"{name}_feasible_rate": len(sample.feasible_f) / len(runs),
                f"{name}_failed": failures(runs),
            }
        if len(self.sides) == 2:
            p, a12 = (float(each[0]) for each in rank_sum([self.places[1]], self.places[0]))
            outcome = "tie" if p >= alpha else "win" if a12 > 0.5 else "loss"
            row |= {"p": p, "a12": a12, "outcome": outcome}
        return row


@dataclass(frozen=True)
class Verdict:
    plan: Plan
    settings: Candidate
    """The winner's values of the tuned settings."""
    candidates: int
    race_runs: int
    duels: list[Duel]
    race_warnings: list[str]

    @property
    def winner(self) -> str:
        """As `-m` takes it."""
        return self.plan.method_of(self.settings).label()

    @property
    def failed(self) -> int:
        """Of the test's runs."""
        return sum(failures(*duel.sides) for duel in self.duels)

    @property
    def kind(self) -> str:
        """One of "gain", "loss", "unproven", "defaults" and "failed"."""
        if self.failed == self._test_runs:
            return "failed"
        if len(self.duels[0].sides) == 1:
            return "defaults"
        better, worse = self._pairs
        return "unproven" if self._p >= self.plan.alpha else "gain" if better > worse else "loss"

    def sheet(self) -> Sheet:
        plan = self.plan
        shared = {"study": plan.study, "default": plan.method.label(), "tuned": self.winner}
        shared |= {"verdict": self.kind}
        p = self._p if len(self.duels[0].sides) == 2 else None
        rows = [dict.fromkeys(COLUMNS) | row | shared | {"verdict_p": p} for row in self._rows]
        rivals = listing([self.winner, plan.method.label()], "against")
        title = f"{plan.study}: {rivals}, {counted(len(plan.test_seeds))} each"
        lines = [self._line(row, duel) for row, duel in zip(rows, self.duels, strict=True)]
        notes = [self._legend(), *self.sentences()]
        shown = replace(Table.filled(lines, title, notes), label=label_from(plan.study, "tuning"))
        return Sheet(COLUMNS, rows, [shown], self._warnings())

    def sentences(self) -> list[str]:
        plan = self.plan
        winner = "The defaults" if self.settings == plan.defaults else self.winner
        race = (
            f"{winner} won a race of {counted(self.candidates, 'candidate')}, which took "
            f"{counted(self.race_runs)}. The test took {self._test_runs:,} more, of "
            f"{plan.runs:,} allowed in all."
        )
        return [race, " ".join(self._finding())]

    def _finding(self) -> list[str]:
        if self.kind == "failed":
            return ["There is no verdict, since every run of the test failed."]
        if self.kind == "defaults":
            return [
                "So there is no gain to test: keep the defaults. They also win every tie, so if "
                "all candidates solved the problems, tune with a smaller --budget."
            ]
        (better, worse), pairs = self._pairs, self._test_runs // 2
        opening = {
            "gain": "The gain is real.",
            "loss": "Tuning did harm: keep the defaults.",
            "unproven": "No gain is shown.",
        }[self.kind]
        where = "the test problems" if self.plan.is_held_out else "the problems it was tuned on"
        words = [
            opening,
            f"On {where}, with fresh seeds, the winner is better in {better:,} of "
            f"{counted(pairs, 'pair')} of runs and worse in {worse:,} (sign test, "
            f"p = {sheet.p_value(self._p)}).",
        ]
        for outcome, word in (("win", "better"), ("loss", "worse")):
            if names := [row["problem"] for row in self._rows if row["outcome"] == outcome]:
                words.append(f"It is significantly {word} on {listing(names)}.")
        if self.kind == "unproven" and 2 * (better + worse) < pairs:
            words.append("Most pairs tie. If both solve the problems, try a smaller --budget.")
        elif self.kind == "unproven" and pairs < FEWEST_PAIRS:
            words.append("So few pairs can show next to nothing: give more --seeds.")
        if not self.plan.is_held_out:
            words.append("For any other problem this shows nothing: name some with --test.")
        return words

    def _warnings(self) -> list[str]:
        failed = (
            f"{self.failed:,} of the test's {counted(self._test_runs)} failed, and count as the "
            f"worst. `feasilab status {quote(self.plan.study)}` says why."
        )
        return [*self.race_warnings, *[failed] * bool(self.failed)]

    def _legend(self) -> str:
        has_fronts = any(row["measure"] == "hypervolume" for row in self._rows)
        measure = "objective" + ", or with several its hypervolume" * has_fronts
        return f"median: the median run's {measure}. feas: runs that ended feasible." + (
            f" A12: the chance that a tuned run is the better. p: a rank-sum test, at "
            f"α = {self.plan.alpha:g}."
        ) * (len(self.duels[0].sides) == 2)

    @staticmethod
    def _line(row: Row, duel: Duel) -> Row:
        medians = [row[f"{side}_median"] for side in SIDES]
        digits = sheet.digits_for(medians, sample_of(duel.sides[0]).tie)
        line: Row = {"problem": row["problem"]}
        for side, median in zip(SIDES[: len(duel.sides)], medians, strict=False):
            lack = "failed" if 2 * row[f"{side}_failed"] >= row["runs"] else "infeasible"
            line[f"{side} median"] = sheet.number(median, digits) or lack
            line[f"{side} feas"] = sheet.percent(row[f"{side}_feasible_rate"])
        if row["outcome"]:
            line |= {"A12": Figure(f"{row['a12']:.2f}"), "p": sheet.p_value(row["p"])}
        return line | {"outcome": row["outcome"]}

    @cached_property
    def _rows(self) -> list[Row]:
        return [duel.row(self.plan.alpha) for duel in self.duels]

    @property
    def _test_runs(self) -> int:
        return sum(duel.places.size for duel in self.duels)

    @cached_property
    def _by_instance(self) -> Array:
        """A row for each problem and seed, with the place of the defaults and of the winner."""
        return np.hstack([duel.places for duel in self.duels]).T

    @property
    def _pairs(self) -> tuple[int, int]:
        """In how many the winner is better, and worse."""
        default, tuned = self._by_instance.T
        return int((tuned < default).sum()), int((tuned > default).sum())

    @cached_property
    def _p(self) -> float:
        return Friedman(self._by_instance).p
