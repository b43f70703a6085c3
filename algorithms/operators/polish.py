"""A local search that ends on a feasible point if it can: SLSQP, rescaled as it goes."""

import numpy as np

from feasilab.algorithms.operators.differences import continuous, outputs
from feasilab.algorithms.operators.slsqp import Descent, Scaling, standing
from feasilab.algorithms.population import Population
from feasilab.algorithms.search import Search

P = dict(
    rounds=4, fs=1.0, exact=1e-8, acc=1e-12, margin=1e-13, stall=12, gap=1e-3, rel=1, it=100, rep=6
)


def polish(search: Search, start: Population, rival: Population) -> Population:
    space = search.space
    if start.violation[0] == np.inf:
        return start
    best = start
    if (space.steps * space.width).any():
        start = search.evaluate(space.snap(start.x))
        descent = Descent(search, start, np.flatnonzero(space.width > 0))
        descent.run(_scaling(descent, 0), 30, 1e-6, _Watch(descent, rival, 3))
        best, start = min(best, descent.best, key=standing), descent.last
    columns = continuous(space)
    if not len(columns):
        return best
    descent = Descent(search, start, columns)
    for round_ in range(P["rounds"]):
        before = descent.best
        watch = _Watch(descent, rival, P["stall"])
        converged = descent.run(
            _scaling(descent, round_), P["it"] + 3 * len(columns), P["acc"], watch
        )
        if watch.hopeless:
            break
        _repair(descent)
        if converged and descent.last.violation[0] == 0:
            break
        if round_ and not gains(descent.best, before, 1e-6):
            break
        descent.move_to(descent.last if descent.best.violation[0] else descent.best)
    return min(best, descent.best, key=standing)


def gains(new, old, share):
    (v, f), (ov, of) = standing(new), standing(old)
    if ov > 0:
        return v < 0.9 * ov
    return v == 0 and f < of - share * abs(of)


def _scaling(descent: Descent, round_) -> Scaling:
    point = descent.point
    x = np.abs(point.x[0, descent.columns])
    units = descent.search.space.width[descent.columns]
    if round_ % 2 and P["rel"]:
        units = np.clip(x, 1e-4 * units, units)
    norms = np.linalg.norm(descent.slopes * units, axis=1)
    norms = np.where(norms > 0, norms, np.maximum(np.abs(outputs(point)[0]), 1))
    norms[0] *= P["fs"]
    margins = P["margin"] * (np.abs(descent.slopes[1:]) @ x + norms[1:])
    exact = point.tolerance < P["exact"] * norms[1 + point.g.shape[1] :]
    return Scaling(units, norms, margins, exact & (exact.sum() <= len(x)))


def _repair(descent: Descent) -> None:
    space, columns = descent.search.space, descent.columns
    lower, upper, units = space.lower[columns], space.upper[columns], space.width[columns]
    point = descent.last
    for attempt in range(P["rep"]):
        if not 0 < point.violation[0] < np.inf:
            return
        x = point.x[0, columns]
        slopes = descent.slopes[1:] * units
        norms = np.linalg.norm(slopes, axis=1) + 1e-300
        margins = 1e-15 * 4**attempt * (np.abs(descent.slopes[1:]) @ np.abs(x) + norms)
        m = point.g.shape[1]
        c = outputs(point)[0, 1:]
        signs = np.append(np.ones(m), np.where(c[m:] < 0, -1, 1))
        excess = signs * c + margins
        excess[m:] -= point.tolerance
        reach = (excess / norms).max()
        if not reach < 1e-3:
            return
        rows = excess / norms > -10 * reach
        free = (x - lower > 10 * reach * units) & (upper - x > 10 * reach * units)
        step = np.linalg.lstsq(
            (slopes * (signs / norms)[:, None] * free)[rows], (np.maximum(excess, 0) / norms)[rows]
        )[0]
        point = descent.visit(x - step * units)


class _Watch:
    def __init__(self, descent, rival, patience):
        self.rival, self.patience = rival, patience
        self.descent = descent
        self.hopeless = False
        self.f = []
        self.seen = []
        self.idle = 0

    def __call__(self, point):
        v, f = standing(point)
        self.f.append(f)
        if any(ov * 0.99 <= v and of - 1e-13 * abs(of) <= f for ov, of in self.seen[-20:]):
            self.idle += 1
        else:
            self.idle = 0
        self.seen.append((v, f))
        if len(self.f) >= 4 and self.rival.violation[0] == 0:
            gap = f - self.rival.objective[0]
            if gap > 0 and max(self.f[-4:]) - min(self.f[-4:]) < P["gap"] * gap:
                self.hopeless = True
                return True
        return self.idle >= self.patience
