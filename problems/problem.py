"""The `Problem` type."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from feasilab.problems.accuracy import DEFAULT_ACCURACY
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.errors import InputError
from feasilab.problems.evaluators.base import Evaluator, Values
from feasilab.problems.evaluators.description import described
from feasilab.problems.evaluators.forgiveness import forgiveness
from feasilab.problems.evaluators.python_functions import Function, Functions, PythonFunctions
from feasilab.problems.evaluators.soft import Softened
from feasilab.problems.evaluators.tolerances import Given, Tolerances
from feasilab.problems.fingerprints import digest, outline
from feasilab.problems.free_formulas import FreeFormulas
from feasilab.problems.fronts.objectives import (
    Maximized,
    Objectives,
    Reference,
    TrueFront,
    functions_of,
    refuse_with_several,
)
from feasilab.problems.keys import at
from feasilab.problems.linear import Linear, Rows
from feasilab.problems.models.identity import Identity
from feasilab.problems.variables.box import (
    Bounds,
    Choices,
    Chosen,
    Steps,
    distinct_names,
    finite,
    make_box,
    position,
)
from feasilab.problems.variables.scatter import Given as GivenScatter
from feasilab.problems.variables.scatter import Scatter, marked, read_reliability
from feasilab.problems.variables.starts import Starts, read_starts
from feasilab.problems.variables.units import checked_units

BUILT_IN = "builtin-1"
"""The fingerprint of every built-in problem, which its name and `code_revision` tell apart."""
# Commas and ".." would be read as lists and ranges on the command line.
_NAME = re.compile(r"(?!.*\.\.)[^\s,\x00-\x1f]([^,\x00-\x1f]{0,98}[^\s,\x00-\x1f])?")


class Problem:
    """Minimise (or maximise) f(x) within bounds, subject to g(x) <= 0 and h(x) = 0.

    Args:
        name: What results are filed under.
        bounds: One (lower, upper) pair for each variable, a dict of them by name, or SciPy's
            `Bounds`. None or an infinity is no bound.
        objective: x -> f.
        inequalities: x -> the values that must be at most 0; or a list of functions, one for each.
        equalities: The same, for values that must be 0.
        evaluate: x -> (f, g, h), in place of the three above.
        linear_inequalities, linear_equalities: (A, b), for the further constraints A·x <= b and
            A·x = b. They come first among the inequalities, and among the equalities.
        vectorized: The functions take an (N, n) array and return a row for each point.
        integer: The variables that take whole numbers: by name, by index, or as a mask.
        steps: {variable: step}. Such a variable takes the values lower + k × step.
        log: The variables that are searched on a logarithmic scale.
        choices: {variable: numbers or texts}. Of texts, x holds the index.
        start: A point, in order or by name, or several. Every method evaluates them first.
            With an open bound and no start, it is the point nearest 0.
        on_error: With "infeasible", an exception costs its point and not the run. With an open
            bound, so does any error of arithmetic, such as an overflow.
        accuracy: The error that counts as success, by default 1e-4. Ties scale with it.
        tolerances: One for all equalities, one for each, or {constraint: tolerance}.
        maximize: Higher f is better. Values keep their sign. With several objectives, the names of
            those that are maximised.
        best_known, best_x: The best objective known, from which errors are measured, and its point.
        variables: The names of the variables, by default x1, x2, ...
        constraint_names: A name for each constraint: the inequalities, then the equalities.
        scales: The typical size of each constraint, for methods that normalise violations.
        soft: {constraint: weight}, by name or index. Such a constraint may be broken, and then
            worsens f by weight × violation. It is left out of g and h.
        description: One line for listings.
        revision: Change it when the problem changes outside Python, as in a data file, so that
            new results are not pooled with old ones.
        noisy: True if the same point gives other values each time. Their means are then optimised.
            False says that it never does, and spares the one repeat with which `auto` finds out.
        scatter: {variable: the standard deviation of a made part about the chosen value}, in the
            variable's units or as in "1%".
        reliability: The probability with which each inequality must hold under that scatter.
        units: {variable or constraint: its unit}, and the objective's under "objective". They are
            labels, and nothing is converted.
        objectives: {name: x -> f} for two to ten, in place of `objective`. With `evaluate`, a list
            of their names, and its f is a vector.
        reference: For the hypervolume, the worst value of interest of each of several objectives.
        true_front: For IGD+, points of the Pareto front, or a function that gives them.
    """

    #: Which of our readings of the problem this is. It rises when a release changes the results.
    code_revision = 1
    #: The evaluations that a competition allows, which a run takes unless it is given a budget.
    official_budget: int | None = None
    #: What a run should tell its user, such as that an argument was ignored.
    notes: tuple[str, ...] = ()
    #: For a problem written as mathematics, what `from_definition` rebuilds it from.
    definition: dict[str, Any] | None = None
    #: For a program's problem, what is stored to tell its versions apart. It holds no command.
    _outline: dict[str, Any] | None = None
    #: For a problem written as mathematics, x -> the value of each named term that depends on x.
    terms: Callable[[Vector], dict[str, float]] | None = None
    #: For such a problem, what reads its linear constraints from its formulas.
    find_linear: Callable[[], Linear] | None = None
    #: For a model with outputs, the objective and the constraints that read none, if any.
    _free_formulas: FreeFormulas | None = None
    #: For a problem from a study file, what gives its model's identity.
    _find_identity: Callable[[], Identity] | None = None
    #: For a plugin's problem, a digest of the local modules that the plugin imports.
    _imports = ""
    #: The name of the study file or the plugin that holds it, without its folder.
    _file: str | None = None
    #: The files that its command or its function in a study file is made of.
    _inputs: Sequence[Path] = ()

    def __init__(
        self,
        name: str,
        bounds: Bounds,
        objective: Function | None = None,
        inequalities: Functions | None = None,
        equalities: Functions | None = None,
        *,
        evaluate: Function | Evaluator | None = None,
        vectorized: bool = False,
        integer: Chosen = (),
        steps: Steps | None = None,
        maximize: Maximized = False,
        best_known: float | None = None,
        best_x: ArrayLike | None = None,
        variables: Sequence[str] | None = None,
        constraint_names: Sequence[str] | None = None,
        scales: Iterable[float] | None = None,
        soft: Mapping[Any, float] | None = None,
        description: str = "",
        revision: str = "",
        log: Chosen = (),
        choices: Choices | None = None,
        start: Starts | None = None,
        on_error: Literal["raise", "infeasible"] = "raise",
        accuracy: float | None = None,
        tolerances: Given | None = None,
        linear_inequalities: Rows | None = None,
        linear_equalities: Rows | None = None,
        noisy: bool | None = None,
        scatter: GivenScatter | None = None,
        reliability: float | str | None = None,
        units: Mapping[str, str] | None = None,
        objectives: Mapping[str, Function] | Sequence[str] | None = None,
        reference: Reference | None = None,
        true_front: TrueFront | None = None,
    ) -> None:
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(
                f"{name!r} cannot name a problem: use 1 to 100 characters, with no comma, "
                'no ".." and no space at either end.'
            )
        self.name = name
        self.maximize = objectives is None and bool(maximize)
        self.description = description
        self.revision = str(revision)
        try:
            self.objectives = Objectives.read(objectives, maximize, reference, true_front)
            """None with one objective."""
            goals = self.objectives.names if self.objectives else ()
            box = make_box(bounds, variables, integer, steps, log, choices)
            self.scatter = Scatter.read(scatter, box)
            self.reliability = read_reliability(reliability, self.scatter)
            self.box = box = marked(box, self.scatter)
            if not isinstance(noisy, bool | np.bool_ | None):
                raise InputError(f"noisy is True or False, not {noisy!r}.")
            self.variables, self.steps = box.variables, box.steps
            self.lower, self.upper = box.lower, box.upper
            self.dimension = len(self.variables)
            self.best_known = None if best_known is None else finite("best_known", best_known)
            self.best_x = None if best_x is None else self._as_points(best_x)[0]
            self._declare_constraints(constraint_names, scales, soft or {})
            with at("units"):
                names = [*self.variables, *self._all_names, *goals]
                self.units = checked_units(units or {}, names)
            self.own_accuracy = None if accuracy is None else _positive("accuracy", accuracy)
            self._declare_tolerances(tolerances)
            try:
                starts = read_starts(start, box)
            except InputError as error:
                raise InputError(f"start: {error}") from None
            self.box = box = replace(box, starts=starts)
            self.starts = box.start[None] if box.is_open and not len(starts) else starts
            if on_error not in ("raise", "infeasible"):
                raise InputError(f'on_error is "raise" or "infeasible", not {on_error!r}.')
            self.on_error = on_error
            self._forgives = forgiveness(on_error != "raise", box.is_open)
            """Which exceptions cost their point and not the run. None if none does."""
            declared = Linear.declared(linear_inequalities, linear_equalities, self.dimension)
            self._declared = declared if len(declared.limits) else None
            f = functions_of(objective, objectives, evaluate)
            self._raw = self._make_evaluator(evaluate, (f, inequalities, equalities), vectorized)
            if self.objectives:
                refuse_with_several(
                    soft=soft or None,
                    best_known=best_known if best_x is None else best_x,
                    accuracy=accuracy,
                    noisy=noisy or self._raw.traits.takes_seed or None,
                    reliability=reliability,
                )
        except InputError as error:
            raise InputError(f'problem "{name}": {error}') from None
        self.noisy = self._raw.traits.takes_seed or (None if noisy is None else bool(noisy))
        """None if the user has not said."""
        self._names_equalities = not soft and (bool(equalities) or bool(declared.equal.any()))
        if not all(grid.is_binary for grid in box.grids.values()):
            self.code_revision = 2  # three steps of 0.1 are 0.3, where floats make them more
        if box.grids.keys() & set(box.log):
            self.code_revision = 3  # methods know which rows on a log scale are one point
        if box.is_open:
            self.code_revision = 5  # a bound such as 1e20 means that there is none
        self.evaluator = (
            Softened(self._raw, self._weights, self.maximize) if self._weights else self._raw
        )

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.dimension} variables>"

    @property
    def constraint_counts(self) -> tuple[int, int] | None:
        """The hard (inequalities, equalities). None until Python functions have been called."""
        return self.evaluator.counts

    @property
    def has_equalities(self) -> bool:
        """Whether it is known to have a hard equality, before any evaluation if need be."""
        counts = self.constraint_counts
        return self._names_equalities if counts is None else counts[1] > 0

    def linear(self) -> Linear | None:
        """The hard constraints that are linear, or None if only probing could tell."""
        return self._linear_finder()()

    def _linear_finder(self) -> Callable[[], Linear | None]:
        """`linear` as a function that a method may hold, since it does not lead to the problem."""
        declared = None if self._weights else self._declared
        return self.find_linear or (lambda: declared)

    @property
    def accuracy(self) -> float:
        return self.own_accuracy or DEFAULT_ACCURACY

    @property
    def has_soft_constraints(self) -> bool:
        return bool(self._weights)

    @property
    def pointwise(self) -> bool:
        """Whether Python code is called once for each point."""
        return self.evaluator.traits.pointwise

    @property
    def is_built_in(self) -> bool:
        return vars(self).get("fingerprint") == BUILT_IN

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the definition, so that results of different ones are never pooled."""
        return self.fingerprint_with(self._code)

    @cached_property
    def _code(self) -> str:
        """A digest of its Python functions, and of all that they refer to."""
        return digest(outline(getattr(self._raw, "functions", None)))

    @cached_property
    def _identity(self) -> Identity:
        """Of its model. Problems that share it may learn from each other's evaluations."""
        if self._find_identity:
            return self._find_identity()
        if self.is_built_in:
            return built_in_identity(self.name, self.code_revision)
        # Python functions take x by position, with a text as its index, so both orders count.
        texts = [[j, self.box.choices[j]] for j in self.box.texts]
        weights = sorted(self._weights.items())
        try:
            code = self._code if hasattr(self._raw, "functions") else self.fingerprint
        except Exception:  # a plugin may refer to an object that refuses to be looked into
            code = self.fingerprint
        parts = {
            "the Python code": code,
            "a module that it imports": self._imports,
            "the list of variables": [self.variables, texts],
            "the list of linear constraints": [each.tolist() for each in self._declared or ()],
            "the cost of soft constraints": [weights, bool(weights) and self.maximize],
            "the revision": self.revision,
        }
        return Identity.of("Python", parts)

    def fingerprint_with(self, code: str) -> str:
        """The fingerprint, given a digest of the code that computes the values."""
        box = [each.tolist() for each in (self.lower, self.box.float_upper, self.steps)]
        constraints = [self._all_scales, sorted(self._weights.items())]
        parts = [code, self.revision, box, constraints, self.maximize, self.best_known]
        # What is not used leaves the fingerprint as it was before there was such a thing.
        more = {
            "log": self.box.log,
            "choices": sorted(self.box.choices.items()),
            "starts": self.box.starts.tolist(),
            "forgiving": self.on_error != "raise",
            "accuracy": self.accuracy != DEFAULT_ACCURACY and self.accuracy,
            "tolerances": self.tolerances.own and [self._tolerances],
            "linear": self._declared and [each.tolist() for each in self._declared],
            "noisy": self.noisy is not None and not self._raw.traits.takes_seed and [self.noisy],
            "scatter": self.scatter and [each.tolist() for each in vars(self.scatter).values()],
            "reliability": self.reliability,
            "objectives": self.objectives and self.objectives.outline(),
        }
        return digest(parts + [[name, value] for name, value in more.items() if value])

    def check_ready(self) -> None:
        """Raise `InputError` if something that evaluation needs, such as a file, is missing."""
        self._raw.check_ready()

    def evaluate(self, points: ArrayLike) -> Values:
        """(N, n) points -> f (N,), g (N, inequalities) and h (N, equalities).

        With several objectives, f is (N, objectives).
        """
        return self.evaluator.batch(self._as_points(points))

    def batch(self, points: Matrix) -> Values:
        """`evaluate` with no checks, for a C-contiguous (N, n) array of float64."""
        return self.evaluator.batch(points)

    def constraints(self, points: Matrix) -> tuple[Matrix, Matrix]:
        """g and h as from `batch`, without the objective where that saves work."""
        return self.evaluator.constraints(points)

    def describe(
        self,
        x: ArrayLike,
        values: Sequence[ArrayLike] | None = None,
        outputs: Mapping[str, float] | None = None,
    ) -> dict[str, Any]:
        """One point in the user's terms, as JSON can hold it. A negative slack is a violation.

        `f` includes the cost of broken soft constraints, and `objective` does not. The point is
        evaluated unless `outputs` gives those of its program, or `values` gives its (f, g, h) and
        there are no soft constraints. With several objectives both are None, and `objectives` has
        each by name.
        """
        return described(self, self._as_points(x)[:1], values, outputs)

    def _as_points(self, points: ArrayLike) -> Matrix:
        try:
            array = np.array(points, dtype=np.float64, order="C", ndmin=2)
        except (TypeError, ValueError) as error:
            raise InputError(f"points must be an array of numbers: {error}") from None
        if array.ndim != 2 or array.shape[1] != self.dimension:
            raise InputError(
                f"{self.name} takes points of {self.dimension} variables, "
                f"not an array of shape {np.shape(points)}."
            )
        return array

    def _declare_constraints(
        self, names: Sequence[str] | None, scales: Iterable[float] | None, soft: Mapping[Any, float]
    ) -> None:
        self._all_names = () if names is None else distinct_names("constraint_names", names)
        self._all_scales = [] if scales is None else [_positive("a scale", s) for s in scales]
        if not isinstance(soft, Mapping):
            raise InputError(f"soft must be a dict of weights by constraint, not {soft!r}.")
        self._weights = {
            position("constraint", key, self._all_names, math.inf): _positive("a weight", weight)
            for key, weight in soft.items()
        }
        hard_names = [name for j, name in enumerate(self._all_names) if j not in self._weights]
        hard_scales = [scale for j, scale in enumerate(self._all_scales) if j not in self._weights]
        self.constraint_names = tuple(hard_names) if self._all_names else None
        self.scales = np.array(hard_scales) if self._all_scales else None

    def _declare_tolerances(self, given: Any) -> None:
        if isinstance(given, Mapping):
            self._tolerances: Any = {
                position("constraint", key, self._all_names, math.inf): _tolerance(value)
                for key, value in given.items()
            }
        elif np.ndim(given):
            self._tolerances = [None if each is None else _tolerance(each) for each in given]
        else:
            self._tolerances = None if given is None else _tolerance(given)
        is_given = self._tolerances not in (None, {}, [])
        self.tolerances = Tolerances(self._own_tolerances if is_given else None)

    def _own_tolerances(self, inequalities: int, equalities: int) -> dict[int, float]:
        given = self._tolerances
        if isinstance(given, float):
            return dict.fromkeys(range(equalities), given)
        if isinstance(given, list):
            if len(given) != equalities:
                raise InputError(
                    f'problem "{self.name}" has {equalities} hard equalities but {len(given)} '
                    "tolerances."
                )
            return {j: each for j, each in enumerate(given) if each is not None}
        total = inequalities + equalities + len(self._weights)
        columns = [j for j in range(total) if j not in self._weights][inequalities:]
        if strays := given.keys() - set(columns):
            raise InputError(
                f'problem "{self.name}": tolerances names constraint {min(strays)}, which is no '
                "hard equality. Constraints count from 0, the inequalities first."
            )
        return {columns.index(j): each for j, each in given.items()}

    def _check_total(self, total: int) -> None:
        lists = {"constraint_names": self._all_names, "scales": self._all_scales}
        for argument, given in lists.items():
            if given and len(given) != total:
                raise InputError(f"there are {total} constraints but {len(given)} {argument}.")
        if self._weights and max(self._weights) >= total:
            raise InputError(f"soft has index {max(self._weights)}, of {total} constraints.")

    def _make_evaluator(
        self,
        evaluate: Function | Evaluator | None,
        parts: tuple[Functions | None, Functions | None, Functions | None],
        vectorized: bool,
    ) -> Evaluator:
        if evaluate is not None and any(part is not None for part in parts):
            raise InputError("evaluate= returns the objective and the constraints: give it alone.")
        count = len(self.objectives) if self.objectives else 1
        if isinstance(evaluate, Evaluator):
            if evaluate.objective_count != count:
                raise InputError(f"it has {evaluate.objective_count} objectives, not {count}.")
            if self._declared:
                raise InputError("linear constraints can be added only to Python functions.")
            self._check_total(sum(evaluate.counts or ()))
            return evaluate
        if not (callable(evaluate or parts[0]) or (count > 1 and parts[0])):
            raise InputError("give a function as objective= or as evaluate=.")
        for role, part in zip(("inequalities", "equalities"), parts[1:], strict=True):
            functions = part if isinstance(part, list | tuple) else [part]
            if part is not None and not all(map(callable, functions)):
                raise InputError(f"{role} must be a function or a list of them, not {part!r}.")
        forgives, check = self._forgives, self._check_total
        return PythonFunctions(
            self.name, evaluate, parts, vectorized, check, forgives, self._declared, count
        )


def built_in_identity(name: str, revision: int) -> Identity:
    return Identity.of("built-in", {"the problem": name, "feasilab's revision of it": revision})


def _positive(what: str, value: Any) -> float:
    if finite(what, value) <= 0:
        raise InputError(f"{what} must be positive, not {value!r}.")
    return float(value)


def _tolerance(value: Any) -> float:
    if finite("a tolerance", value) < 0:
        raise InputError(f"a tolerance must be 0 or more, not {value!r}.")
    return float(value)
