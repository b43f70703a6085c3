"""The constraints of a program's problem that read no output, and so need no call of it."""

from collections.abc import Mapping, Sequence
from typing import Any

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.evaluators.base import Evaluator
from feasilab.problems.formulas.definition import KEYS, build
from feasilab.problems.formulas.mathematics import Mathematics
from feasilab.problems.variables.box import Box


def constraint_values(
    table: Mapping[str, Any], outputs: Sequence[str], points: Matrix
) -> dict[str, Vector]:
    """By each such constraint's name, its g or h at the points. `table` holds the formulas."""
    found: dict[str, Vector] = {}

    def around(mathematics: Mathematics, _: Box) -> Evaluator:
        found.update(mathematics.constraints_beforehand(points))
        return mathematics.evaluator

    build("problem", {key: table[key] for key in KEYS if key in table}, outputs, around)
    return found
