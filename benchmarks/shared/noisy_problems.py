"""Small problems with noise on every output. Their true values are known, to judge answers by.

An output's standard deviation is `SHARE` of its spread within 5% of each range about the optimum,
which is about what a move of 1% of the ranges changes it by.
"""

from functools import cache

import numpy as np

from feasilab.problems import Problem, get_problem

SHARE, NEAR = 0.3, 0.05
KINDS = ("normal", "skewed", "uneven")
NAMES = (
    *("convex", "g24", "three-bars", "g04", "welded-beam", "pressure-vessel"),
    *("g08", "valley", "spring", "g09", "speed-reducer", "five-blocks"),
)
HELD_OUT = NAMES[2::3]
"""These were not looked at in tuning."""


def _convex(x):
    g = np.column_stack((x.sum(axis=1) - 2.5, x[:, 0] ** 2 + x[:, 1] ** 2 - 0.18))
    return ((x - 1) ** 2).sum(axis=1), g, g[:, :0]


def _three_bars(x):
    a, b = x.T
    common = np.sqrt(2) * a**2 + 2 * a * b
    g = np.column_stack(((np.sqrt(2) * a + b) / common, b / common, 1 / (np.sqrt(2) * b + a)))
    return 100 * (np.sqrt(8) * a + b), 2 * g - 2, g[:, :0]


def _valley(x):
    """Rosenbrock's function on the unit disc."""
    g = (x**2).sum(axis=1, keepdims=True) - 1
    return 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2, g, g[:, :0]


def _five_blocks(x):
    g = (np.array([61, 37, 19, 7, 1]) / x**3).sum(axis=1, keepdims=True) - 1
    return 0.0624 * x.sum(axis=1), g, g[:, :0]


_OWN = {
    "convex": (_convex, [(-3, 3)] * 5, [0.3, 0.3, *[1.9 / 3] * 3]),
    "three-bars": (_three_bars, [(0.01, 1)] * 2, [0.788675, 0.408248]),
    "valley": (_valley, [(-1.5, 1.5)] * 2, [0.786415, 0.617698]),
    "five-blocks": (_five_blocks, [(1, 10)] * 5, [6.016, 5.3092, 4.4943, 3.5015, 2.1527]),
}


@cache
def exact(name):
    if name not in _OWN:
        return get_problem(name)
    function, bounds, best_x = _OWN[name]
    best = function(np.array([best_x]))[0].item()
    return Problem(name, bounds, evaluate=function, vectorized=True, best_x=best_x, best_known=best)


def true_values(name, x):
    """A row of f and g for each point."""
    f, g, _ = exact(name).evaluate(x)
    return np.column_stack((f, g))


@cache
def deviations(name):
    """Of f and each g, under even noise."""
    if name == "convex":
        return np.array([0.2, 0.1, 0.1])
    base = exact(name)
    moves = np.random.default_rng(0).uniform(-NEAR, NEAR, (2000, base.dimension))
    x = (base.best_x + moves * (base.upper - base.lower)).clip(base.lower, base.upper)
    quartiles = np.nanpercentile(true_values(name, x), [25, 75], axis=0)
    return SHARE * (quartiles[1] - quartiles[0]) / 1.349


class Draws:
    """One run's noisy evaluations.

    Skewed noise is exponential, with its long tail towards worse, so that a few draws tend to
    flatter. Uneven noise runs from a third of its usual size to three times, across the box.
    """

    def __init__(self, name, kind, seed):
        self.name, self.kind, self.base = name, kind, exact(name)
        self._rng = np.random.default_rng([seed, KINDS.index(kind), NAMES.index(name)])

    def __call__(self, x):
        y, base = true_values(self.name, x), self.base
        if self.kind == "skewed":
            noise = self._rng.exponential(size=y.shape) - 1
        else:
            noise = self._rng.standard_normal(y.shape)
        if self.kind == "uneven":
            shares = (np.atleast_2d(x) - base.lower) / (base.upper - base.lower)
            noise *= 3 ** (2 * shares[:, np.arange(y.shape[1]) % base.dimension] - 1)
        return y + noise * deviations(self.name)

    def problem(self, repeats=1, margin=0.0, **more):
        """Each evaluation is the mean of `repeats` draws, with g raised by `margin` deviations."""
        base = self.base

        def evaluate(x):
            y = sum(self(x) for _ in range(repeats)) / repeats
            return y[:, 0], y[:, 1:] + margin * deviations(self.name)[1:], y[:, :0]

        bounds = list(zip(base.lower, base.upper, strict=True))
        return Problem(
            self.name, bounds, evaluate=evaluate, vectorized=True, steps=base.steps, **more
        )
