"""A model that cannot be called: a person measures its outputs, and tells them."""

from collections.abc import Mapping
from typing import Any

from feasilab.problems.arrays import Matrix
from feasilab.problems.errors import InputError
from feasilab.problems.evaluators.base import Evaluation, Traits
from feasilab.problems.fingerprints import digest
from feasilab.problems.formulas.definition import build
from feasilab.problems.formulas.mathematics import Mathematics
from feasilab.problems.keys import at, checked_table
from feasilab.problems.models.base import ModelWithOutputs
from feasilab.problems.models.table import MODEL_KEYS, identify, listed
from feasilab.problems.problem import Problem
from feasilab.problems.variables.box import Box

_OF_A_PROGRAM = {"templates", "files", "timeout", "exit_codes"}


class Measured(ModelWithOutputs):
    traits = Traits(pointwise=True, costly=True, has_outputs=True, measured=True)

    def each(self, points: Matrix, with_objective: bool = True) -> list[Evaluation]:
        raise self._refusal()

    def check_ready(self) -> None:
        raise self._refusal()

    def _refusal(self) -> InputError:
        return InputError(
            f'"{self._name}" has outputs, but neither a command nor a function, so it is measured '
            "by hand. Get its trials with `feasilab ask`, and give the results to `feasilab tell` "
            "(in Python: lab.ask and lab.tell, or an Adviser)."
        )


def from_table(name: str, given: Mapping[str, Any]) -> Problem:
    if given.keys() & _OF_A_PROGRAM or isinstance(given.get("outputs"), dict):
        raise InputError(
            'name the program too, as in: command = ["ngspice", "-b", "amp.cir"]. '
            'If you measure by hand, just list the names: outputs = ["strength", "slump"]'
        )
    table = checked_table(given, MODEL_KEYS)
    if not (outputs := listed(table, "outputs")):
        with at("outputs"):
            raise InputError('name what you measure, as in: outputs = ["strength", "slump"]')

    def around(mathematics: Mathematics, box: Box) -> Measured:
        return Measured(name, outputs, mathematics, box)

    problem = build(name, table, outputs, around)
    problem.fingerprint = digest([problem.fingerprint, "measured", outputs])
    identify(problem, table, "measured", {"the problem's name": name})
    return problem
