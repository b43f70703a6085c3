"""Random problems with one set of constraints that cannot hold together, in mixed units.

The set's slopes add up to 0 and its limits to less than 0, so it cannot hold anywhere. Without any
one member, a known point meets all the other constraints. So it is the only smallest set.
"""

import numpy as np

from feasilab.problems import Problem

SHAPES = (lambda g: g, np.expm1, lambda g: g + 10 * g**3, np.tanh)
"""Each keeps the sign of g."""


def planted(seed):
    """The problem, and the names of the constraints in conflict."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(2, 11)), int(rng.integers(8, 31))
    k = int(rng.integers(2, min(n + 1, 6) + 1))
    centre, gap = rng.uniform(0.35, 0.65, n), 10 ** rng.uniform(-3, -1.7)
    # The corners of a regular simplex, turned at random.
    corners = np.linalg.svd(np.eye(k) - 1 / k)[0][:, : k - 1]
    normals = corners @ np.linalg.qr(rng.normal(size=(n, n)))[0][: k - 1]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    witnesses = 2 * gap * (k - 1) * normals
    bends = rng.uniform(0, 0.5, k) * (rng.random(k) < 0.5)
    slopes, spots = rng.normal(size=(m - k, n)), rng.uniform(-0.5, 0.5, (m - k, n))
    kinds = rng.integers(3, size=m - k)

    def others(d):
        """Planes, and the insides and outsides of balls."""
        squares = ((d[:, None] - spots) ** 2).sum(axis=2)
        return np.choose(kinds, (d @ slopes.T, squares, -squares))

    limits = others(witnesses).max(axis=0) + rng.uniform(0.005, 0.15, m - k)
    order, shapes = rng.permutation(m), rng.integers(len(SHAPES), size=m)
    units, sizes = 10 ** rng.uniform(-6, 6, m), 10 ** rng.uniform(-4, 4, n)

    def evaluate(points):
        d = np.log(points / sizes) / np.log(4) - centre
        own = d @ normals.T + gap + bends * (d**2).sum(axis=1, keepdims=True)
        g = np.hstack([own, others(d) - limits])
        g = np.column_stack([SHAPES[shape](each) for shape, each in zip(shapes, g.T, strict=True)])
        return (points / sizes).sum(axis=1), (g * units)[:, order], np.empty((len(points), 0))

    box = np.column_stack([sizes, 4 * sizes])
    problem = Problem(f"planted-{seed}", box, evaluate=evaluate, vectorized=True)
    return problem, {f"g{place}" for place, j in enumerate(order, 1) if j < k}
