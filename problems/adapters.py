"""Problems of pymoo, pygmo and SciPy as ours. Only SciPy needs to be installed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.errors import InputError
from feasilab.problems.problem import Problem


def from_pymoo(problem: Any, name: str | None = None, **options: Any) -> Problem:
    """A pymoo problem with one objective. `options` go to `Problem`."""
    _require_one_objective(problem.n_obj)
    if getattr(problem, "vars", None) or problem.xl is None or problem.xu is None:
        raise InputError("a pymoo problem needs xl and xu; mixed `vars` are not supported.")
    whole = isinstance(problem.vtype, type) and issubclass(problem.vtype, int | np.integer)
    options.setdefault("integer", range(problem.n_var) if whole else ())
    return Problem(
        name or f"pymoo-{type(problem).__name__}",
        np.column_stack([problem.xl, problem.xu]),
        evaluate=_Pymoo(problem, whole),
        vectorized=True,
        **options,
    )


def from_pygmo(problem: Any, name: str | None = None, **options: Any) -> Problem:
    """A `pygmo.problem`, or what one is made from, with one objective. Its `c_tol` is not used."""
    import pygmo

    if not isinstance(problem, pygmo.problem):
        problem = pygmo.problem(problem)
    _require_one_objective(problem.get_nobj())
    options.setdefault("integer", range(problem.get_ncx(), problem.get_nx()))
    return Problem(
        name or problem.get_name().replace(",", ""),
        np.column_stack(problem.get_bounds()),
        evaluate=_Pygmo(problem, problem.get_name(), problem.extract(object)),
        **options,
    )


def from_scipy(
    name: str,
    objective: Callable[[Vector], Any],
    bounds: Any,
    constraints: Any = (),
    **options: Any,
) -> Problem:
    """The arguments of `scipy.optimize.minimize`.

    A constraint is a `LinearConstraint`, `NonlinearConstraint`, `Bounds` or dict. Equal limits make
    an equality. Each constraint gives its finite lower limits, then its finite upper ones.
    """
    listed = constraints if isinstance(constraints, list | tuple) else [constraints]
    return Problem(name, bounds, evaluate=_Scipy(objective, [*map(_limited, listed)]), **options)


def _require_one_objective(count: int) -> None:
    if count != 1:
        raise InputError(f"the problem has {count} objectives, and feasilab optimises one.")


@dataclass
class _Pymoo:
    problem: Any
    whole: bool

    def __call__(self, points: Matrix) -> Any:
        points = points.astype(np.int64) if self.whole else points
        return self.problem.evaluate(points, return_values_of=["F", "G", "H"])


@dataclass
class _Pygmo:
    problem: Any
    # The fingerprint cannot see into pygmo's C++ object, so it is shown these two.
    name: str
    python_problem: Any

    def __call__(self, x: Vector) -> tuple[float, Vector, Vector]:
        fitness = self.problem.fitness(x)
        first_inequality = 1 + self.problem.get_nec()
        return fitness[0], fitness[first_inequality:], fitness[1:first_inequality]


@dataclass
class _Limited:
    """lower <= function(x, *arguments) <= upper."""

    function: Callable[..., Any]
    lower: Any
    upper: Any
    arguments: tuple[Any, ...] = ()

    def __call__(self, x: Vector) -> tuple[Vector, Vector]:
        values = np.ravel(self.function(x.copy(), *self.arguments))
        lower, upper = (np.broadcast_to(each, values.shape) for each in (self.lower, self.upper))
        equal = lower == upper
        below, above = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
        g = np.concatenate([lower[below] - values[below], values[above] - upper[above]])
        return g, values[equal] - lower[equal]


@dataclass
class _Scipy:
    objective: Callable[[Vector], Any]
    constraints: list[_Limited]

    def __call__(self, x: Vector) -> tuple[Any, Vector, Vector]:
        parts = [constraint(x) for constraint in self.constraints]
        g, h = (np.concatenate([[], *(part[kind] for part in parts)]) for kind in (0, 1))
        return self.objective(x), g, h


def _limited(constraint: Any) -> _Limited:
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

    match constraint:
        case LinearConstraint():
            return _Limited(_product, constraint.lb, constraint.ub, (constraint.A,))
        case NonlinearConstraint():
            return _Limited(constraint.fun, constraint.lb, constraint.ub)
        case Bounds():
            return _Limited(np.asarray, constraint.lb, constraint.ub)
        case Mapping() if constraint.get("type") in ("eq", "ineq") and "fun" in constraint:
            upper = 0.0 if constraint["type"] == "eq" else np.inf
            return _Limited(constraint["fun"], 0.0, upper, tuple(constraint.get("args", ())))
    raise InputError(
        f"{constraint!r} is not a LinearConstraint, a NonlinearConstraint, Bounds, "
        'or a dict with "fun" and a "type" of "eq" or "ineq".'
    )


def _product(x: Vector, matrix: Any) -> Vector:
    return matrix @ x
