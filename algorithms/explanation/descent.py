"""A local search with hard and elastic limits, by SciPy's SLSQP (Kraft 1988)."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from feasilab.algorithms.explanation.frame import Frame, finite, lengths
from feasilab.algorithms.explanation.subject import Goal, Response
from feasilab.problems.arrays import Matrix, Vector

HOLDS = 1e-8
"""A hard limit holds if a move of this length in the frame would mend it."""
MOST_ROWS = 200
"""Of more limits than this, or than twice the variables, the search sees the nearest."""
WORK = 2e9
"""An iteration costs about the cube of the unknowns, and all of a search's may cost this much."""


@dataclass(frozen=True)
class Reached:
    x: Vector
    values: Vector
    cost: float
    holds: bool
    """Whether it meets the hard limits."""


def descend(response: Response, frame: Frame, goal: Goal, radius: float = np.inf) -> Reached:
    """The best point that the search visits within `radius` of the frame's origin."""
    search = _Search(response, frame, goal)
    can_move = radius and len(frame.columns) and np.isfinite(search.best.cost)
    if can_move and not search.run(radius):
        search.run(radius)  # a second start forgets a poor estimate of the curvature
    return search.best


class _Search:
    """SLSQP's unknowns are z, and then the breach of each elastic limit."""

    def __init__(self, response: Response, frame: Frame, goal: Goal) -> None:
        self._response, self._frame, self._goal = response, frame, goal
        self._count = len(frame.columns)
        self._start = response(frame.x[None])[0]
        sizes = lengths(frame.slopes(response))
        self._sizes = np.where(sizes > 0, sizes, np.abs(finite(self._start)) + 1e-300)
        self._rank, self.best = self._judged(frame.x, self._start)
        self._values_at = self._slopes_at = b""

    def run(self, radius: float) -> bool:
        """Go on from the best point. Returns whether SLSQP ended as it should."""
        frame, goal, sizes, count = self._frame, self._goal, self._sizes, self._count
        values = self.best.values
        with np.errstate(all="ignore"):
            margins = np.fmin(goal.high - values, values - goal.low) / sizes
        seen = np.flatnonzero((goal.weights > 0) & np.isfinite(margins))
        seen = np.sort(seen[np.argsort(margins[seen], kind="stable")[: max(MOST_ROWS, 2 * count)]])
        elastic = seen[np.isfinite(goal.weights[seen])]
        two_sided = seen[np.isfinite(goal.low[seen])]
        rows = np.concatenate([seen, two_sided])
        signs = np.repeat([-1.0, 1.0], [len(seen), len(two_sided)]) / sizes[rows]
        limits = np.concatenate([goal.high[seen], goal.low[two_sided]])
        gives = (rows[:, None] == elastic).astype(float)
        prices = goal.weights[elastic] * sizes[elastic]
        scale = self._scale(prices)
        aim, prices = goal.aim / scale, prices / scale
        base = values[0] if aim else 0.0

        def cost(v: Vector) -> float:
            own = aim * (self._values(v[:count])[0] - base) if aim else 0.0
            return float(own + prices @ v[count:]) if np.isfinite(own) else 1e6

        def gradient(v: Vector) -> Vector:
            return np.concatenate([aim * self._slopes(v[:count])[0], prices])

        def room(v: Vector) -> Vector:
            own = signs * (self._values(v[:count])[rows] - limits)
            return np.nan_to_num(own, nan=-1e3, posinf=1e3, neginf=-1e3) + gives @ v[count:]

        def room_slopes(v: Vector) -> Matrix:
            return np.hstack([signs[:, None] * self._slopes(v[:count])[rows], gives])

        z = frame.offsets(self.best.x[None])[0]
        start = np.concatenate([z, (goal.breaches(values[None])[0] / sizes)[elastic]])
        low, high = np.maximum(frame.low, -radius), np.minimum(frame.high, radius)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            ended = minimize(
                cost,
                start,
                jac=gradient,
                bounds=[*zip(low, high, strict=True), *[(0, None)] * len(elastic)],
                constraints=[{"type": "ineq", "fun": room, "jac": room_slopes}] * bool(len(rows)),
                method="SLSQP",
                options={"maxiter": int(np.clip(WORK / len(start) ** 3, 2, 80)), "ftol": 1e-13},
            )
        return bool(ended.success)

    def _scale(self, prices: Vector) -> float:
        """The size of the cost. At a free optimum the objective has no slope, but it bends."""
        if not self._goal.aim:
            return float(prices.max(initial=0)) or 1.0
        return float(10 * lengths(self._frame.changes(self._response, 0.1))[0]) or 1.0

    def _values(self, z: Vector) -> Vector:
        if z.tobytes() != self._values_at:
            x = self._frame.points(np.nan_to_num(z)[None])
            self._values_at, self._last_values = z.tobytes(), self._response(x)[0]
            rank, reached = self._judged(x[0], self._last_values)
            if rank < self._rank:
                self._rank, self.best = rank, reached
        return self._last_values

    def _slopes(self, z: Vector) -> Matrix:
        if z.tobytes() != self._slopes_at:
            here = self._frame.at(self._frame.points(np.nan_to_num(z)[None])[0])
            self._slopes_at, self._last_slopes = z.tobytes(), finite(here.slopes(self._response))
        return self._last_slopes

    def _judged(self, x: Vector, values: Vector) -> tuple[tuple[float, float], Reached]:
        goal = self._goal
        with np.errstate(over="ignore"):
            breaches = (goal.breaches(values[None])[0] / self._sizes)[goal.is_hard]
        breach, cost = float(breaches.max(initial=0)), float(goal.costs(values[None])[0])
        return (max(breach, HOLDS), cost), Reached(x, values, cost, breach <= HOLDS)
