"""Stops a run in which the unit of an output changes, since units are never converted."""

from feasilab.algorithms.evaluation.stage import Batch
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.trackers.observer import Observer
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix
from feasilab.problems.commands.units import are_same
from feasilab.problems.errors import Hopeless
from feasilab.problems.past.evaluations import PastEvaluations


class UnitCheck(Observer):
    def __init__(self, problem: Problem, past: PastEvaluations | None) -> None:
        self._problem = problem
        self._first: dict[str, tuple[float, str]] = {}
        """For each output, the run's first value with its unit."""
        stated = past.stated_units if past else ()
        self._stated = dict(zip(problem.evaluator.outputs, stated, strict=False))
        """The units in the headings of a table of past evaluations."""
        if past and not past.failed.all():
            values = past.values[past.failed.argmin()].tolist()
            known = zip(problem.evaluator.outputs, values, past.units, strict=False)
            self._first = {name: (number, unit) for name, number, unit in known if unit}

    def observe(self, points: Matrix, batch: Batch, population: Population) -> None:
        names = self._problem.evaluator.outputs
        for each in batch.evaluations or ():
            for name, number, unit in zip(names, each.outputs.tolist(), each.units, strict=False):
                if number or unit:  # a bare 0 is right in any unit
                    self._compare(name, number, unit)

    def _compare(self, name: str, number: float, unit: str) -> None:
        if unit and (stated := self._stated.get(name)) and not are_same(stated, unit):
            raise Hopeless(
                f'problem "{self._problem.name}": output "{name}" is {_shown(number, unit)}, but '
                f"the heading of its past evaluations says {stated}. Units are never converted, so "
                f"give that column in {unit}, and learn from it anew."
            )
        first = self._first.setdefault(name, (number, unit))
        if not are_same(first[1], unit):
            raise Hopeless(
                f'problem "{self._problem.name}": output "{name}" was {_shown(*first)} at one '
                f"point and {_shown(number, unit)} at another. Units are never converted, so make "
                "the program print one unit, and use a new study. If that word is no unit, say "
                f"so, as in outputs = {{ {name} = {{ unit = false }} }}."
            )


def _shown(number: float, unit: str) -> str:
    return f"{number:g} {unit or 'with no unit'}"
