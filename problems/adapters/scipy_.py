"""The arguments of SciPy's optimisers as a problem.

`args` that is no tuple is unpacked, as by `differential_evolution`, or passed whole, as by
`minimize`: the objective's signature decides, and where it takes both, a note says which was done.
`jac`, `hess` and `hessp` are ignored, with a note. So are the arguments that only steer SciPy's
solvers, such as `method`, `options`, `tol`, `popsize` and `seed`.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from feasilab.problems.adapters.checks import check_options
from feasilab.problems.arrays import Vector
from feasilab.problems.errors import InputError
from feasilab.problems.evaluators.outputs import flat
from feasilab.problems.problem import Problem
from feasilab.problems.variables.box import Bounds, spread

# Arguments of minimize, differential_evolution and shgo that only steer SciPy's own solvers.
_OF_SOLVERS = (
    *("method", "tol", "atol", "options", "strategy", "maxiter", "popsize", "mutation"),
    *("recombination", "seed", "rng", "disp", "polish", "init", "updating", "workers"),
    *("n", "iters", "sampling_method", "minimizer_kwargs", "maxfun"),
)


def from_scipy(
    name: str,
    objective: Callable[..., Any],
    bounds: Bounds | None = None,
    constraints: object = (),
    *,
    args: object = (),
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    vectorized: bool = False,
    **options: Any,
) -> Problem:
    """The arguments of `scipy.optimize.minimize` and `differential_evolution` that state a problem.

    A constraint is a `LinearConstraint`, `NonlinearConstraint`, `Bounds` or dict. Equal limits make
    an equality. Each constraint gives its finite lower limits, then its finite upper ones.
    Arguments that only steer SciPy's solvers are ignored, with a note. Other `options` go to
    `Problem`.
    """
    if options.pop("callback", None) is not None:
        raise InputError("from_scipy cannot honour callback=. Give solve a callback instead.")
    steering = {key: options.pop(key) for key in _OF_SOLVERS if key in options}
    _refuse_parts_of_the_problem(steering)
    check_options("from_scipy", options)
    one = isinstance(constraints, Mapping) or not isinstance(constraints, Iterable)
    listed: list[Any] = [] if constraints is None else [constraints] if one else [*constraints]  # type: ignore[misc]
    limited = [_limited(each, vectorized) for each in listed]
    bounds = _pairs(bounds, _count(x0, integrality, listed, options.get("variables")))
    if integrality is not None:
        options["integer"] = _mask(integrality, len(bounds))
    notes: list[str] = []
    arguments = _extra_arguments(objective, args, x0 is not None, notes)
    if arguments or jac is True or vectorized:
        objective = _Called(objective, arguments, jac is True, vectorized)
    slopes = {"jac": jac, "hess": hess, "hessp": hessp}
    if ignored := [key for key, each in slopes.items() if callable(each) or each is True]:
        notes.append(f"{_are_ignored(ignored)}: methods here ask for values alone.")
    if ignored := [key for key, each in steering.items() if each is not None]:
        notes.append(
            f"{_are_ignored(ignored)}: SciPy's solver is not run. Give the method, seed, budget "
            "and settings to solve or to the study."
        )
    evaluate = _Scipy(objective, limited)
    if x0 is not None:
        options["start"] = _start(Problem(name, bounds, evaluate=evaluate, **options), x0, notes)
    problem = Problem(name, bounds, evaluate=evaluate, **options)
    problem.notes = tuple(notes)
    return problem


def _refuse_parts_of_the_problem(steering: Mapping[str, Any]) -> None:
    """`shgo` takes some of them among the settings of its solver."""
    for argument in ("options", "minimizer_kwargs"):
        given = steering.get(argument)
        for key, value in given.items() if isinstance(given, Mapping) else ():
            is_stated = key in ("constraints", "bounds", "args", "callback") and value is not None
            if is_stated or (key == "jac" and value is True):
                advice = "Give solve a callback" if key == "callback" else f"Give it as {key}="
                raise InputError(
                    f'from_scipy cannot honour "{key}" in {argument}=. {advice} instead.'
                )


def _are_ignored(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last} are ignored" if others else f"{last} is ignored"


def _extra_arguments(
    objective: Callable[..., Any], args: Any, has_x0: bool, notes: list[str]
) -> tuple[Any, ...]:
    """`minimize` passes `args` whole unless it is a tuple, and `differential_evolution` unpacks it.

    The objective's signature decides. If it takes both, a list is unpacked where there is no x0,
    which `minimize` cannot do without, unless its later items would replace the objective's
    defaults.
    """
    readings: list[tuple[Any, ...]] = [args] if isinstance(args, tuple) else [(args,)]
    if args is None:
        readings.append(())
    elif isinstance(args, list | range) or (isinstance(args, np.ndarray) and args.ndim):
        keeps_defaults = len(args) < 2 or not _has_defaults(objective)
        goes_first = isinstance(args, list) and not has_x0 and keeps_defaults
        readings.insert(0 if goes_first else 1, tuple(args))
    # A decorator may pass everything on to the function that it wraps, or supply some arguments.
    fitting = [each for each in readings if _takes(objective, each, unwrap=True)]
    fitting = fitting or [each for each in readings if _takes(objective, each, unwrap=False)]
    if not fitting:
        counts = " or ".join(str(count) for count in sorted({*map(len, readings)}))
        raise InputError(
            f"the objective takes {inspect.signature(objective, follow_wrapped=False)}, but it "
            f"would be called with x and {counts} more from args=."
        )
    if len(fitting) > 1 and args is not None:
        is_whole = len(fitting[0]) == 1 and fitting[0][0] is args
        notes.append(
            "args is passed whole, as by minimize. args=tuple(...) unpacks it."
            if is_whole
            else "args is unpacked, as by differential_evolution. args=([...],) passes it whole."
        )
    return fitting[0]


def _has_defaults(objective: Callable[..., Any]) -> bool:
    """Among the parameters that are filled by position. An unknown signature may have some."""
    try:
        parameters = inspect.signature(objective).parameters.values()
    except (TypeError, ValueError):
        return True
    return any(p.default is not p.empty and p.kind is not p.KEYWORD_ONLY for p in parameters)


def _takes(objective: Callable[..., Any], arguments: tuple[Any, ...], unwrap: bool) -> bool:
    try:
        signature = inspect.signature(objective, follow_wrapped=unwrap)
    except (TypeError, ValueError):  # a compiled function may not say
        return True
    try:
        signature.bind("x", *arguments)
    except TypeError:
        return False
    return True


def _count(x0: Any, integrality: Any, constraints: list[Any], names: Any) -> int | None:
    """The number of variables, where something other than the bounds shows it."""
    if x0 is not None:
        if np.ndim(x0) > 1:
            raise InputError(f"x0 must be flat, not of shape {np.shape(x0)}.")
        return int(np.size(x0))
    widths = [each.A.shape[1] for each in constraints if hasattr(each, "A")]
    return next(
        iter([*widths, *(np.size(each) for each in (names, integrality) if np.ndim(each))]), None
    )


def _pairs(bounds: Any, count: int | None) -> Any:
    if bounds is None:
        if count is None:
            raise InputError("nothing shows how many variables there are. Give x0, or bounds.")
        return [(None, None)] * count
    if hasattr(bounds, "lb"):
        bounds = spread(bounds, count)
    elif not isinstance(bounds, Mapping):
        bounds = list(bounds)
        if bounds and all(isinstance(each, Real) for each in bounds):
            raise InputError(
                "bounds must hold one (lower, upper) pair for each variable. If these numbers are "
                "the start, give them as x0=."
            )
        bounds *= count if count and len(bounds) == 1 else 1
    if count not in (None, len(bounds)):
        raise InputError(
            f"there are {len(bounds)} bounds, but the other arguments show {count} variables."
        )
    return bounds


def _mask(integrality: Any, count: int) -> list[bool]:
    if np.size(integrality) not in (1, count) or not np.isin(integrality, (0, 1)).all():
        raise InputError(
            f"integrality must hold 0 or 1 for each of the {count} variables. "
            "from_scipy cannot honour the semi-continuous kinds 2 and 3."
        )
    return np.broadcast_to(np.ravel(integrality), count).astype(bool).tolist()


def _start(problem: Problem, x0: Any, notes: list[str]) -> Vector:
    """As SciPy does, this moves x0 into the bounds and onto whole numbers."""
    given = np.ravel(x0).astype(np.float64)
    x = given.clip(problem.lower, problem.upper)
    if (np.abs(x - given) > 0).any():
        notes.append("x0 lies outside the bounds, so the nearest point inside is the start.")
    for j, grid in problem.box.grids.items():
        x[j] = grid.nearest(x[j : j + 1])[0]
    return x


@dataclass
class _Called:
    """A function that takes more than x, returns its gradient too, or takes points as columns."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    has_gradient: bool
    vectorized: bool

    def __call__(self, x: Vector) -> Any:
        value = self.function(x[:, None] if self.vectorized else x, *self.arguments)
        return value[0] if self.has_gradient else value


@dataclass
class _Limited:
    """lower <= function(x, *arguments) <= upper."""

    function: Callable[..., Any]
    lower: Any
    upper: Any
    arguments: tuple[Any, ...] = ()

    def __call__(self, x: Vector) -> tuple[Vector, Vector]:
        values = flat("constraints", self.function(x.copy(), *self.arguments))
        lower, upper = (
            np.broadcast_to(np.ravel(each), values.shape) for each in (self.lower, self.upper)
        )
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


def _limited(constraint: Any, vectorized: bool) -> _Limited:
    from scipy import optimize

    if np.any(getattr(constraint, "keep_feasible", False)):
        raise InputError(
            "from_scipy cannot honour keep_feasible on a constraint: methods evaluate infeasible "
            'points too. Leave it out, and give on_error="infeasible" if your code fails there.'
        )
    match constraint:
        case optimize.LinearConstraint():
            return _Limited(_product, constraint.lb, constraint.ub, (constraint.A,))
        case optimize.NonlinearConstraint():
            function = _Called(constraint.fun, (), False, True) if vectorized else constraint.fun
            return _Limited(function, constraint.lb, constraint.ub)
        case optimize.Bounds():
            return _Limited(np.asarray, constraint.lb, constraint.ub)
        case Mapping() if (
            str(constraint.get("type")).lower() in ("eq", "ineq") and "fun" in constraint
        ):
            upper = 0.0 if constraint["type"].lower() == "eq" else np.inf
            arguments = constraint.get("args", ())
            arguments = tuple(arguments) if isinstance(arguments, Iterable) else (arguments,)
            return _Limited(constraint["fun"], 0.0, upper, arguments)
    raise InputError(
        f"{constraint!r} is not a LinearConstraint, a NonlinearConstraint, Bounds, "
        'or a dict with "fun" and a "type" of "eq" or "ineq".'
    )


def _product(x: Vector, matrix: Any) -> Vector:
    return matrix @ x
