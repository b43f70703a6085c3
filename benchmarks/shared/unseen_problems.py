"""Problems on which `auto` is judged and never tuned. If you tune on one, replace it.

Each takes an (N, n) array. Shifts and rotations come from a fixed seed for each problem.
"""

import zlib

import numpy as np

from feasilab.problems import Problem, get_problem

PROBLEMS: dict[str, list[Problem]] = {}


def add(kind, name, bounds, objective, inequalities=None, equalities=None, **more):
    problem = Problem(name, bounds, objective, inequalities, equalities, vectorized=True, **more)
    PROBLEMS.setdefault(kind, []).append(problem)


def random(name):
    return np.random.default_rng(zlib.crc32(name.encode()))


def moved(kind, name, n, f, g=None, h=None, *, rotate=True, reach=5.0, **more):
    """Add a problem in z, which is x shifted, and rotated unless that is switched off."""
    name = f"{name}-{n}"
    rng = random(name)
    shift = rng.uniform(-0.4 * reach, 0.4 * reach, n)
    axes = np.linalg.qr(rng.standard_normal((n, n)))[0] if rotate else np.eye(n)

    def in_z(function):
        return function and (lambda x: function((x - shift) @ axes))

    add(kind, name, [(-reach, reach)] * n, in_z(f), in_z(g), in_z(h), **more)


def altered(kind, name, base, change, **more):
    """Add a built-in problem whose (x, f, g, h) pass through `change`."""
    base = get_problem(base)
    problem = Problem(
        name,
        list(zip(base.lower, base.upper, strict=True)),
        evaluate=lambda x: change(x, *base.evaluate(x)),
        vectorized=True,
        **more,
    )
    PROBLEMS.setdefault(kind, []).append(problem)


def columns(*each):
    return np.stack(each, axis=1)


def ramp(z):
    return np.linspace(0, 1, z.shape[1])


def squares(z):
    return (z**2).sum(1)


def off_centre(z):
    """A half-space that cuts off z = 0."""
    return columns(1 - z.sum(1) / np.sqrt(z.shape[1]))


def ball(z):
    """A ball that holds z = 0, and a small part of the box."""
    return columns(squares(z - 0.5) - 2 * z.shape[1])


def zakharov(z):
    pull = (z * (0.5 + ramp(z))).sum(1)
    return squares(z) + pull**2 + pull**4


def dixon_price(z):
    return (z[:, 0] - 1) ** 2 + (
        np.arange(2, z.shape[1] + 1) * (2 * z[:, 1:] ** 2 - z[:, :-1]) ** 2
    ).sum(1)


def levy(z):
    w = z / 2
    return np.sin(np.pi * w[:, 0]) ** 2 + (w**2 * (1 + 10 * np.sin(np.pi * w + 1) ** 2)).sum(1)


def griewank(z):
    return 1 + squares(z) / 4000 - np.cos(z / np.sqrt(np.arange(1, z.shape[1] + 1))).prod(1)


def styblinski_tang(z):
    return (z**4 - 16 * z**2 + 5 * z).sum(1) / 2


def wells(z):
    rng = random("wells")
    centres, depths = rng.uniform(-3, 3, (25, z.shape[1])), rng.uniform(0.1, 1, 25)
    return -(1 / (((z[:, None] - centres) ** 2).sum(2) + depths)).sum(1)


def knapsack(n):
    rng = random("knapsack")
    weights = rng.uniform(1, 20, (n, 3))
    values = weights.mean(1) + rng.uniform(0, 8, n)
    add(
        "integers",
        f"knapsack-{n}",
        [(0, 1)] * n,
        lambda x: -x @ values,
        lambda x: x @ weights - 0.4 * weights.sum(0),
        integer=range(n),
    )


def holes(z):
    """NaN on about a quarter of the box, in many patches."""
    return np.where(np.sin(3 * z[:, 0]) * np.sin(3 * z[:, 1]) > 0.3, np.nan, 0.0)


def root(values):
    return np.sqrt(np.where(values < 0, np.nan, values))


kind = "shifted and rotated"
moved(kind, "zakharov", 12, zakharov, off_centre)
moved(kind, "dixon-price", 8, dixon_price, ball)
moved(kind, "discus", 40, lambda z: 1e4 * z[:, 0] ** 2 + squares(z), off_centre)
moved(kind, "powers", 100, lambda z: (abs(z) ** (2 + 2 * ramp(z))).sum(1), off_centre)
moved(
    kind,
    "plane-on-sphere",
    25,
    lambda z: z @ ramp(z),
    h=lambda z: columns(squares(z) - 4, z[:, 0] * z[:, 1] - 0.5),
)

kind = "kinks"
moved(kind, "crease", 2, lambda z: 20 * abs(z[:, 1] - z[:, 0] ** 2) + abs(z[:, 0] - 1), ball)
moved(kind, "sharp-ridge", 10, lambda z: z[:, 0] ** 2 + 30 * np.sqrt(squares(z[:, 1:])), ball)
moved(kind, "running-sums", 15, lambda z: abs(z.cumsum(1)).max(1), off_centre)
moved(kind, "cusps", 50, lambda z: np.sqrt(abs(z)).sum(1), ball, rotate=False)
moved(kind, "on-a-cube", 6, lambda z: squares(z - 2), h=lambda z: columns(abs(z).max(1) - 1))

kind = "steps and plateaus"
moved(kind, "terraces", 3, lambda z: np.ceil(4 * np.sqrt(squares(z))), off_centre)
moved(kind, "stairs", 30, lambda z: np.floor(3 * abs(z)).sum(1), ball, rotate=False)
moved(kind, "mesa", 5, lambda z: np.minimum(squares(z), 12), off_centre)
moved(kind, "pass-or-fail", 8, squares, lambda z: (z[:, :3] < 0.5) - 0.5)
altered(kind, "g04-rounded", "g04", lambda x, f, g, h: (np.round(f), np.round(g, 2), h))

kind = "integers"
knapsack(30)
moved(kind, "lattice", 12, zakharov, off_centre, reach=20.0, integer=range(12))
moved(kind, "mixed-levy", 10, levy, ball, integer=range(0, 10, 2))
moved(kind, "mixed-sphere", 60, squares, off_centre, reach=10.0, integer=range(20))
altered(kind, "g09-mixed", "g09", lambda x, *values: values, integer=[0, 2, 4])

kind = "NaN regions"
moved(kind, "holes", 6, lambda z: squares(z - 0.5) + holes(z), ball)
moved(kind, "cliff", 10, lambda z: squares(z) + root(z[:, 0] - 1), off_centre)
moved(kind, "island", 4, lambda z: z.sum(1) - root(9 - squares(z)), lambda z: -z[:, :1])
moved(kind, "orthant", 20, lambda z: squares(z + 1), lambda z: 0.5 - root(z[:, :4]))
altered(
    kind,
    "g10-patchy",
    "g10",
    lambda x, f, g, h: (np.where(np.sin(x[:, 1] / 200) < -0.7, np.nan, f), g, h),
)

kind = "many local optima"
moved(kind, "wells", 4, wells, ball)
moved(kind, "griewank", 10, griewank, off_centre, reach=100.0)
moved(kind, "levy", 30, levy, ball)
moved(
    kind, "styblinski-tang", 20, styblinski_tang, lambda z: columns(squares(z) - 150), rotate=False
)
moved(kind, "archipelago", 7, squares, lambda z: columns(0.8 + np.cos(4 * z).mean(1)))
