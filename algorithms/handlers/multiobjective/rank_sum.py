import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.relative import Relative
from feasilab.algorithms.kernels.ranks import order_of, share_ranks
from feasilab.algorithms.operators.pareto import dominators
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.jit import jit


class RankSum(Relative):
    """The rank by objective, plus the Pareto rank over the constraints' violations.

    - From a source that we read: The sum.
    - Recalled, and not checked: `weighted`.
    """

    source = "Angantyr et al. 2003; Tessema 2006, §3.6"

    weighted: bool = Field(
        False, description="Weigh the two ranks by the feasible share s, and by 1 − s."
    )

    def keys_of(self, f: Vector, violation: Vector, v: Matrix) -> Vector:
        if not self.weighted:
            return _sum(f, v, 1.0, 1.0)
        share = float(np.mean(violation == 0))
        return _sum(f, v, share, 1 - share)


@jit
def _sum(f: Vector, v: Matrix, objective_weight: float, dominance_weight: float) -> Vector:
    by_objective = np.empty(len(f))
    share_ranks(order_of(f), f, f, by_objective)
    return objective_weight * by_objective + dominance_weight * dominators(v)
