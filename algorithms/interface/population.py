"""Evaluated points, and how far each is from feasible."""

from dataclasses import dataclass

import numpy as np

from feasilab.algorithms.kernels.feasibility_order import is_better
from feasilab.problems.accuracy import DEFAULT_TOLERANCE
from feasilab.problems.arrays import Indices, Mask, Matrix, Vector
from feasilab.problems.jit import inlined, jit, jit_in_place

Arrays = tuple[Matrix, Vector, Vector, Matrix, Matrix]
_SMALLEST = float(np.finfo(np.float64).tiny)


@dataclass(slots=True)
class Population:
    """One row for each point. The objective is always in minimisation sign.

    A *broken* point, where the problem gave a value that cannot be compared, has an infinite
    objective and an infinite violation.
    """

    x: Matrix
    """The points as the engine knows them, in `search.space`."""
    objective: Vector
    violation: Vector
    """Σ max(0, g) + Σ max(0, |h| − tolerance)."""
    g: Matrix
    h: Matrix
    tolerance: float = DEFAULT_TOLERANCE
    objectives: Matrix | None = None
    """With several objectives, a column for each. `objective` then repeats the first."""

    @classmethod
    def of(
        cls, x: Matrix, f: Vector, g: Matrix, h: Matrix, tolerance: float = DEFAULT_TOLERANCE
    ) -> "Population":
        """Build a population from a problem's raw values. f may have several columns."""
        x, f, g, h = (np.array(each, np.float64, order="C") for each in (x, f, g, h))
        violation = np.empty(len(f))
        if f.ndim == 2 and f.shape[1] > 1:
            measure_several(f, g, h, tolerance, first := np.empty(len(f)), violation)
            return cls(x, first, violation, g, h, tolerance, f)
        f = f.reshape(-1)
        measure(f, g, h, tolerance, violation)
        return cls(x, f, violation, g, h, tolerance)

    def __len__(self) -> int:
        return len(self.objective)

    @property
    def criteria(self) -> Matrix:
        """The objectives as columns, even if there is only one."""
        return self.objective.reshape(-1, 1) if self.objectives is None else self.objectives

    @property
    def feasible(self) -> Mask:
        return self.violation == 0

    @property
    def violations(self) -> Matrix:
        """The violation of each constraint: inequalities, then equalities."""
        return violations(self.g, self.h, self.tolerance)

    @property
    def squared_violation(self) -> Vector:
        """The sum of squared violations (Runarsson and Yao, eq. 1.5)."""
        total = np.empty(len(self))
        _sum_squares(self.g, self.h, self.tolerance, self.violation, total)
        return total

    def take(self, rows: Indices) -> "Population":
        """A copy of the given rows."""
        return Population(
            self.x.take(rows, 0),
            self.objective.take(rows),
            self.violation.take(rows),
            self.g.take(rows, 0),
            self.h.take(rows, 0),
            self.tolerance,
            None if self.objectives is None else self.objectives.take(rows, 0),
        )

    def join(self, other: "Population") -> "Population":
        """A copy of these rows, followed by those of `other`."""
        return Population(
            np.concatenate((self.x, other.x)),
            np.concatenate((self.objective, other.objective)),
            np.concatenate((self.violation, other.violation)),
            np.concatenate((self.g, other.g)),
            np.concatenate((self.h, other.h)),
            self.tolerance,
            None if self.objectives is None else np.concatenate((self.objectives, other.criteria)),
        )

    def put(self, rows: Indices, other: "Population") -> None:
        """Overwrite the given rows with all of `other`."""
        if not put_rows(np.asarray(rows), *self.arrays(), *other.arrays()):
            raise ValueError("put needs one existing row for each point of a like population")
        if self.objectives is not None:
            self.objectives[rows] = other.criteria

    def replace(self, where: Mask, other: "Population") -> None:
        """Overwrite row i with row i of `other`, wherever `where[i]` holds."""
        if not len(where) == len(self.objective) == len(other.objective):
            raise ValueError("replace needs a mask and two populations of the same length")
        replace_rows(where, *self.arrays(), *other.arrays())
        if self.objectives is not None:
            self.objectives[where] = other.criteria[where]

    def keep_better(self, other: "Population") -> None:
        """`replace` each row where that of `other` is no worse by violation, then objective."""
        if self.objectives is not None:
            raise ValueError("keep_better needs one objective. Use search.select")
        own, others = (self.violation, self.objective), (other.violation, other.objective)
        self._keep_no_worse(other, own, others)

    def _keep_no_worse(
        self, other: "Population", own: tuple[Vector, Vector], others: tuple[Vector, Vector]
    ) -> None:
        """`keep_better` by any two criteria in turn, given for each of the populations."""
        if len(self.objective) != len(other.objective):
            raise ValueError("selection needs two populations of the same length")
        keep_no_worse(*own, *others, *self.arrays(), *other.arrays())

    def arrays(self) -> Arrays:
        return self.x, self.objective, self.violation, self.g, self.h


def violations(g: Matrix, h: Matrix, tolerance: float) -> Matrix:
    """Each constraint's violation, from raw values. A NaN constraint is violated infinitely."""
    each = np.empty((len(g), g.shape[1] + h.shape[1]))
    fill_violations(g, h, tolerance, each)
    return each


@jit
def excess(value: float) -> float:
    """max(0, value), which keeps a NaN."""
    return 0.0 if value <= 0 else value


@jit_in_place
def measure(f: Vector, g: Matrix, h: Matrix, tolerance: float, violation: Vector) -> int:
    """Fill in `violation`, mark the broken points in it and in `f`, and count those."""
    broken = 0
    for i in range(len(f)):
        total = 0.0
        for j in range(g.shape[1]):
            total += excess(g[i, j])
        for j in range(h.shape[1]):
            total += excess(abs(h[i, j]) - tolerance)
        if not (total < np.inf and abs(f[i]) < np.inf):
            f[i] = total = np.inf
            broken += 1
        violation[i] = total
    return broken


@jit
def measure_several(
    f: Matrix, g: Matrix, h: Matrix, tolerance: float, first: Vector, violation: Vector
) -> int:
    """`measure` for several objectives. It also fills in `first`, with the first of them."""
    for i in range(len(f)):
        is_finite = True
        for k in range(f.shape[1]):
            is_finite &= abs(f[i, k]) < np.inf
        first[i] = f[i, 0] if is_finite else np.inf
    broken = measure(first, g, h, tolerance, violation)
    for i in range(len(f) if broken else 0):
        for k in range(f.shape[1] if violation[i] == np.inf else 0):
            f[i, k] = np.inf
    return broken


@jit_in_place
def fill_violations(g: Matrix, h: Matrix, tolerance: float, each: Matrix) -> None:
    first_equality = g.shape[1]
    for i in range(len(each)):
        for j in range(each.shape[1]):
            value = g[i, j] if j < first_equality else abs(h[i, j - first_equality]) - tolerance
            each[i, j] = excess(value) if value == value else np.inf


@jit_in_place
def _sum_squares(g: Matrix, h: Matrix, tolerance: float, violation: Vector, total: Vector) -> None:
    for i in range(len(total)):
        squares = 0.0
        for j in range(g.shape[1]):
            squares += excess(g[i, j]) * excess(g[i, j])
        for j in range(h.shape[1]):
            beyond = excess(abs(h[i, j]) - tolerance)
            squares += beyond * beyond
        # A tiny violation must not square to 0, which would pass for feasible.
        total[i] = max(squares, _SMALLEST) if 0 < violation[i] < np.inf else violation[i]


@jit_in_place
def replace_rows(
    where: Mask,
    x: Matrix,
    objective: Vector,
    violation: Vector,
    g: Matrix,
    h: Matrix,
    new_x: Matrix,
    new_objective: Vector,
    new_violation: Vector,
    new_g: Matrix,
    new_h: Matrix,
) -> None:
    for i in range(len(objective)):
        if where[i]:
            objective[i], violation[i] = new_objective[i], new_violation[i]
            _copy_row(i, x, g, h, new_x, new_g, new_h)


@jit_in_place
def keep_no_worse(
    first: Vector,
    then: Vector,
    new_first: Vector,
    new_then: Vector,
    x: Matrix,
    objective: Vector,
    violation: Vector,
    g: Matrix,
    h: Matrix,
    new_x: Matrix,
    new_objective: Vector,
    new_violation: Vector,
    new_g: Matrix,
    new_h: Matrix,
) -> None:
    for i in range(len(objective)):
        if not is_better(first[i], then[i], new_first[i], new_then[i]):
            objective[i], violation[i] = new_objective[i], new_violation[i]
            _copy_row(i, x, g, h, new_x, new_g, new_h)


@inlined  # as a call, it would slow a converged run of `de` by a fifth
def _copy_row(
    i: int, x: Matrix, g: Matrix, h: Matrix, new_x: Matrix, new_g: Matrix, new_h: Matrix
) -> None:
    for j in range(x.shape[1]):
        x[i, j] = new_x[i, j]
    for j in range(g.shape[1]):
        g[i, j] = new_g[i, j]
    for j in range(h.shape[1]):
        h[i, j] = new_h[i, j]


@jit_in_place
def put_rows(
    rows: Indices,
    x: Matrix,
    objective: Vector,
    violation: Vector,
    g: Matrix,
    h: Matrix,
    new_x: Matrix,
    new_objective: Vector,
    new_violation: Vector,
    new_g: Matrix,
    new_h: Matrix,
) -> bool:
    """Copy the new rows in, or return False if they do not fit: compiled code checks no index."""
    widths = new_x.shape[1], new_g.shape[1], new_h.shape[1]
    if len(new_x) != len(rows) or widths != (x.shape[1], g.shape[1], h.shape[1]):
        return False
    for row in rows:
        if not -len(x) <= row < len(x):
            return False
    for i, row in enumerate(rows):
        objective[row], violation[row] = new_objective[i], new_violation[i]
    _copy_rows(rows, x, new_x)
    _copy_rows(rows, g, new_g)
    _copy_rows(rows, h, new_h)
    return True


@jit_in_place
def _copy_rows(rows: Indices, old: Matrix, new: Matrix) -> None:
    for i, row in enumerate(rows):
        for j in range(old.shape[1]):
            old[row, j] = new[i, j]
