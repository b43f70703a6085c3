"""The survey: every built-in handler on one engine, at one budget, on the classic problems."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.problems import get_problem
from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import Comparison, Selection
from feasilab.service.analysis.ranking import COLUMNS
from feasilab.service.reproduce.programme import Programme
from feasilab.service.sheets.compare import rank
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.studies import plan
from feasilab.service.studies.specs import Group

ENGINE = "de"
BUDGET = 50_000
RUNS = 25


@dataclass(frozen=True)
class Survey(Programme):
    problems: list[str]

    def stages(self) -> Iterator[list[Group]]:
        yield self._groups

    def ranking(self) -> Sheet:
        """The handlers that take every problem, and then all on the problems that all take."""
        done = [group for group in self._groups if self.finished(group)]
        pairs = {(group.spec.problem, group.label) for group in done}
        problems, methods = (tuple(sorted({pair[k] for pair in pairs})) for k in (0, 1))
        blocks = {
            (problems, tuple(m for m in methods if all((p, m) in pairs for p in problems))): None,
            (tuple(p for p in problems if all((p, m) in pairs for m in methods)), methods): None,
        }
        sheets = [
            rank(self.lab.database, Selection((self.study,), *block), Comparison(), False)
            for block in blocks
            if all(block)
        ]
        shown = [table for sheet in sheets for table in sheet.shown]
        if len(shown) == 2:
            left_out = ", ".join(sorted(set(methods) - set(next(iter(blocks))[1])))
            note = f"Left out, since it has no runs on some of these problems: {left_out}."
            shown[0] = replace(shown[0], notes=[*shown[0].notes, note])
        warnings = list(dict.fromkeys(each for sheet in sheets for each in sheet.warnings))
        return Sheet(COLUMNS, [row for sheet in sheets for row in sheet.rows], shown, warnings)

    @cached_property
    def _groups(self) -> list[Group]:
        seeds, groups = tuple(range(1, (self.runs or RUNS) + 1)), []
        handlers = sorted(name for kind, name in catalogue().built_in if kind == "handler")
        for problem in map(get_problem, self.problems):
            for handler in handlers:
                method = Method.named(f"{ENGINE}+{handler}")
                with suppress(InputError):  # it refuses this problem
                    groups.append(plan.group(problem, method, seeds, BUDGET))
        return groups
