"""The next points to evaluate, as a pure function of what is known and what is pending.

A walk carries a radius from step to step, which past evaluations, campaigns and asynchronous runs
do not have.

1. With too few points for a linear model, it fills the space.
2. It centres on the point of best merit, which may just miss a limit, and fits the same models in
   ever smaller regions. Each model's expected error is its power function, scaled by the
   leave-one-out errors. The step is the longest whose promised gain stands out from those errors.
3. The step aims inside each limit by one expected error, if that costs little of the gain.
4. The rest of a batch are steps in regions of random length and shape, away from pending points.
5. The longer nothing has been gained, the more points go to other basins, or fill the space.

By hand, it compares the settable points about a step by the models. Proposals also meet the
equalities that read no output.
"""

import numpy as np

from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.local.best_points import best_of
from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.centres import Centres
from feasilab.algorithms.local.models.history import History
from feasilab.algorithms.local.models.ladder import Ladder
from feasilab.problems.arrays import Matrix

WORTHWHILE = 1e-3
"""While a trusted step promises this share of the objective, few points go far away."""
FEW = 0.1
AT_RANDOM = 0.4
"""The share of far points that fill the space. The others are steps in other basins."""


def propose(history: History, pending: Matrix, count: int, rng: np.random.Generator) -> Matrix:
    """`count` points of the space, each new. There are fewer only if no more can be found."""
    if history.points is not None and len(history.points):
        history = history.about(best_of(history.points))
    batch, points, space = Batch(history, pending, count, rng), history.points, history.space
    if points is not None and batch.coordinates.count:
        is_sound = points.violation < np.inf
        is_inside = is_sound & ((space.lower <= points.x) & (points.x <= space.upper)).all(axis=1)
        if is_inside.any() and is_sound.sum() > batch.coordinates.count:
            _search(batch, points.take(np.flatnonzero(is_inside)))
        elif is_sound.any() and not is_inside.any():
            batch.add(best_of(points).x)
    while batch.lacks and batch.add_spread():
        pass
    return batch.chosen


def _search(batch: Batch, inside: Population) -> None:
    centres = Centres(batch, inside)
    ladder = Ladder(batch, centres.first, centres.best)
    far = _share_far_away(batch, centres, ladder)
    if ladder.is_trusted or batch.rng.random() >= far:
        ladder.add_main()
    ladder.add_variants(batch.rng.binomial(batch.lacks, 1 - far))
    others = centres.others()
    while batch.lacks:
        centre = next(others, None) if batch.rng.random() > AT_RANDOM else None
        if centre is not None:
            Ladder(batch, centre, centre).add_main()
        elif not batch.add_spread():
            return


def _share_far_away(batch: Batch, centres: Centres, ladder: Ladder) -> float:
    """It is a half once n + 3 points have brought no gain."""
    if batch.is_ending:
        return 0.0
    stall = centres.stall / (batch.coordinates.count + 3)
    share, main = stall**2 / (1 + stall**2), ladder.main
    promise = main.gain * main.region.units[0] if main and ladder.is_trusted else 0.0
    return min(share, FEW) if promise > WORTHWHILE * abs(centres.first.objective[0]) else share
