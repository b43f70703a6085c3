"""A walk by slopes: where it stands, and the best point that it has met."""

from dataclasses import dataclass

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import Search
from feasilab.algorithms.local.best_points import order_key
from feasilab.algorithms.local.differences import jacobian, secants
from feasilab.algorithms.local.informed_search import InformedSearch
from feasilab.algorithms.local.screening import ROOM_FOR_SLOPES, admitted
from feasilab.problems.arrays import Indices, Vector


@dataclass(frozen=True)
class Scaling:
    """The units in which SQP sees a problem."""

    variables: Vector
    """The unit of each variable that moves."""
    outputs: Vector
    """The unit of f, then of each g and each h."""
    margins: Vector
    """How far inside each g, and each h's tolerance, to aim."""


class Descent:
    """A walk from one sound point, in which all functions share each evaluation.

    The variables in `columns` move. If some are stepped, the problem is evaluated at the nearest
    step and extended from there by its last known slopes, which relaxes them.
    """

    def __init__(
        self, search: Search, start: Population, columns: Indices, reach: float = 0.0
    ) -> None:
        self.search = search
        self.columns = columns
        self.formulas = search.formulas if isinstance(search, InformedSearch) else None
        self.reach = reach
        """The share of each range over which slopes are taken. At 0 they are derivatives."""
        self.best = start
        """The best point by the feasibility rules, derivatives' tiny differences apart."""
        self.relaxed = bool(search.space.steps[columns].any())
        self.visits = 0
        """Evaluations so far, apart from those for slopes."""
        self.last = start
        """Where the last run ended: the last sound point that SQP tried."""
        self._trial = start
        self._measure(start)

    def visit(self, x: Vector) -> Population:
        """Evaluate the point whose moving variables are `x`, unless it was the last one."""
        row = self.point.x.copy()
        row[0, self.columns] = x
        if self.relaxed:
            space = self.search.space
            row = space.snap(space.confine(row))
        if self.formulas:
            row = admitted(self.search.space, self.formulas, row, ROOM_FOR_SLOPES)
        if row.tobytes() != self._trial.x.tobytes():
            self._trial = self.search.evaluate(row)
            self.visits += 1
            if order_key(self._trial) < order_key(self.best):
                self.best = self._trial
        return self._trial

    def move_to(self, point: Population) -> None:
        if point is not self.point:
            self._measure(point)

    def _measure(self, point: Population) -> None:
        self.point = point
        """The last iterate, to which `slopes` and `curvature` belong."""
        if self.reach:
            self.slopes, self.curvature, probe = secants(
                self.search, point, self.columns, self.reach
            )
            self.best = min(self.best, probe, key=order_key)
        else:
            self.slopes = jacobian(self.search, point, self.columns)
