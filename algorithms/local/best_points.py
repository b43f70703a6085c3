"""Single points, as populations of one row, compared by the feasibility rules."""

from feasilab.algorithms.interface.population import Population
from feasilab.problems.feasibility_order import best_first, sort_key


def order_key(point: Population) -> tuple[float, float]:
    """The violation and the objective, which order points from best to worst."""
    return sort_key(point.violation[0], point.objective[0])


def best_of(points: Population) -> Population:
    """The first of the best points."""
    return points.take(best_first(points.violation, points.objective)[:1])


def gains(new: Population, old: Population, share: float) -> bool:
    """Whether `new` cuts the violation by a tenth, or a feasible objective by `share` of itself."""
    (violation, f), (old_violation, old_f) = order_key(new), order_key(old)
    if old_violation > 0:
        return violation < 0.9 * old_violation
    return violation == 0 and f < old_f - share * abs(old_f)
