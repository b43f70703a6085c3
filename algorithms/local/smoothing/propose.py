"""`propose` under noise. It is as pure, but may give a point that is known, or one point twice."""

from dataclasses import replace

import numpy as np

from feasilab.algorithms.local.models.batch import Batch
from feasilab.algorithms.local.models.history import History
from feasilab.algorithms.local.models.propose import propose
from feasilab.algorithms.local.smoothing.sites import Sites
from feasilab.algorithms.local.smoothing.smoother import Smoother, can_smooth
from feasilab.problems.arrays import Matrix

EXPLORING = 0.3
"""For this share of a search the draws are taken to be exact, as they nearly are far apart."""
ADVANCES = 4
"""With nothing kept from the last call, the models need several fits to find their shapes."""


def propose_draws(
    history: History, pending: Matrix, count: int, rng: np.random.Generator, fresh: int
) -> Matrix:
    """`fresh` draws will give the verdict on the best point."""
    if history.points is None:
        return propose(history, pending, count, rng)
    sites, spent = Sites.of(history.points), len(history.points) + len(pending)
    if can_smooth(sites, history.space) and spent >= EXPLORING * (spent + (history.left or 0)):
        smoother = _settled_on(sites, history, fresh, rng)
        return _filled(history, _settable(history, smoother.draws(count), rng), count, rng)
    means = replace(history, points=sites.population(), is_answer=None)
    return _filled(history, propose(means, pending, count, rng), count, rng)


def best_by_models(history: History, rng: np.random.Generator, fresh: int) -> Matrix:
    """One row, or none if there are no models."""
    if history.points is None or not can_smooth(sites := Sites.of(history.points), history.space):
        return np.empty((0, history.space.dimension))
    return _settable(history, _settled_on(sites, history, fresh, rng).centre[None], rng)


def _settled_on(sites: Sites, history: History, fresh: int, rng: np.random.Generator) -> Smoother:
    smoother = Smoother(history.space, fresh, rng)
    for _ in range(ADVANCES):
        smoother.advance(sites, history.formulas)
    return smoother


def _settable(history: History, x: Matrix, rng: np.random.Generator) -> Matrix:
    """The points near these that can be tried, for as many as there is one. Equal rows stay so."""
    batch = Batch(history, x[:0], len(x), rng)
    distinct, rows = np.unique(x, axis=0, return_inverse=True)
    fitted = np.concatenate([batch.fit_to_try(each) for each in distinct])[rows.ravel()]
    return fitted[batch.passes(fitted)]


def _filled(history: History, x: Matrix, count: int, rng: np.random.Generator) -> Matrix:
    """Where no new point is left, known ones are drawn again."""
    if len(x) == count:
        return x
    assert history.points is not None
    known = history.points.x[history.answers & (history.points.violation < np.inf)]
    known = known[history.formulas.passes(known)] if history.formulas and len(known) else known
    if not len(known):
        return x
    known = np.unique(known, axis=0)
    return np.concatenate((x, np.resize(rng.permutation(known), (count - len(x), x.shape[1]))))
