import numpy as np
from pydantic import Field

from feasilab.algorithms.handlers.relative import Relative, Rows
from feasilab.algorithms.kernels.draws import State, uniform
from feasilab.algorithms.kernels.ranks import lexicographic_ranks
from feasilab.algorithms.operators.pareto import dominators
from feasilab.problems.arrays import Mask, Matrix, Vector
from feasilab.problems.jit import jit

_FEASIBLE, _NONDOMINATED, _DOMINATED = 0.0, 1.0, 2.0


class DominanceTournament(Relative):
    """Feasible points by objective, then nondominated and then dominated points by violation.

    Dominance is over the constraints' violations, in the whole population. Chance decides a share
    1 − S_r of the duels, or of the places in a whole order.

    - From a source that we read: The four rules.
    - Recalled, and not checked: S_r = 0.99.
    - Our own choice: Dominance in the whole population. Random places for a whole order.
    """

    source = "Coello and Mezura-Montes 2002; Tessema 2006, §3.6"

    selection_ratio: float = Field(
        0.99, ge=0, le=1, description="S_r: the share of duels that the rules decide."
    )

    def keys_of(self, f: Vector, violation: Vector, v: Matrix) -> Vector:
        keys, rng = lexicographic_ranks(*_criteria(f, violation, v)), self.search.rng
        by_chance = rng.random(len(keys)) >= self.selection_ratio
        return np.where(by_chance, rng.uniform(-1, len(keys), len(keys)), keys)

    def contest(self, f: Vector, violation: Vector, v: Matrix, first: Rows, second: Rows) -> Mask:
        kind, value = _criteria(f, violation, v)
        pairs = kind[first], value[first], kind[second], value[second]
        return _duels(*pairs, self.selection_ratio, self.search.state)


@jit
def _criteria(f: Vector, violation: Vector, v: Matrix) -> tuple[Vector, Vector]:
    """Each point's kind, and the value by which it compares with others of its kind."""
    # A feasible point dominates every infeasible one.
    ranks = dominators(v) if violation.all() else violation
    kind, value = np.empty(len(f)), np.empty(len(f))
    for i in range(len(f)):
        kind[i] = _FEASIBLE if violation[i] == 0 else _DOMINATED if ranks[i] else _NONDOMINATED
        value[i] = f[i] if violation[i] == 0 else violation[i]
    return kind, value


@jit
def _duels(
    kind: Vector, value: Vector, rival_kind: Vector, rival_value: Vector, ratio: float, state: State
) -> Mask:
    wins = np.empty(len(kind), np.bool_)
    for i in range(len(kind)):
        by_rules = (
            value[i] <= rival_value[i] if kind[i] == rival_kind[i] else kind[i] < rival_kind[i]
        )
        wins[i] = by_rules if uniform(state) < ratio else uniform(state) < 0.5
    return wins
