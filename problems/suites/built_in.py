"""How a built-in problem is declared: its facts stand above its mathematics."""

import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.evaluators.base import Compiled, ConstraintKernel, Evaluator, Kernel
from feasilab.problems.jit import jit, jit_in_place
from feasilab.problems.problem import BUILT_IN, Problem
from feasilab.problems.suites.data_files import MissingData

_OPTIMA = tomllib.loads(Path(__file__).with_name("optima.toml").read_text(encoding="utf-8"))

DataKernel = Callable[..., None]
"""A kernel that takes further arguments after the points, f, g and h."""


class WithData(Compiled):
    """Hands a kernel the arguments that `load` makes at first use, as from data files."""

    def __init__(
        self,
        name: str,
        kernel: DataKernel,
        counts: tuple[int, int],
        load: Callable[[], tuple[Any, ...]],
        objectives: int = 1,
    ) -> None:
        super().__init__(self._fill, counts, objectives=objectives)
        self._name, self._data_kernel, self._load = name, kernel, load
        self._data: tuple[Any, ...] = ()

    def check_ready(self) -> None:
        try:
            self._data = self._load()
        except MissingData as error:
            message = f"{self._name} needs the organisers' data: {error}"
            raise MissingData(message, error.suite) from None

    def _fill(self, points: Matrix, f: Vector, g: Matrix, h: Matrix) -> None:
        if not self._data:
            self.check_ready()
        self._data_kernel(points, f, g, h, *self._data)


def built_in(
    description: str,
    *,
    inequalities: int = 0,
    equalities: int = 0,
    constraints: ConstraintKernel | None = None,
    makes_arrays: bool = False,
    **facts: Any,
) -> Callable[[Kernel], Problem]:
    """Turn a kernel that fills f, g and h for each point into the `Problem` of its name."""

    def declare(kernel: Kernel) -> Problem:
        name = kernel.__name__.replace("_", "-")
        compiled = jit(kernel) if makes_arrays else jit_in_place(kernel)
        objectives = len(facts.get("objectives", ())) or 1
        evaluator = Compiled(compiled, (inequalities, equalities), constraints, objectives)
        return make(name, description, evaluator, **_OPTIMA.get(name, {}), **facts)

    return declare


def kernel_of(problem: Problem) -> Kernel:
    """The compiled kernel of a problem that `built_in` made, for another kernel to call."""
    return cast(Compiled, problem.evaluator)._kernel


def make(
    name: str, description: str, evaluator: Evaluator, *, revision: int = 1, **facts: Any
) -> Problem:
    """A built-in problem.

    Raise `revision` whenever the values, bounds or best-known value change, so that stored results
    are not pooled with new ones.
    """
    problem = Problem(name=name, evaluate=evaluator, description=description, **facts)
    problem.fingerprint, problem.code_revision = BUILT_IN, revision
    return problem
