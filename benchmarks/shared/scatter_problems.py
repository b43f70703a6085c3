"""Problems under scatter, as formulas and as Python functions, and their true reliability."""

import numpy as np

from feasilab.problems import Problem, from_definition


def _ranges(scatter, **ranges):
    return {name: {"range": own, "scatter": scatter} for name, own in ranges.items()}


TABLES = {
    # Youn and Choi's, whose first-order answer is 6.7257.
    "two-variables": {
        "variables": _ranges(0.3, x=[0, 10], y=[0, 10]),
        "minimize": "x + y",
        "subject_to": [
            "x^2 * y / 20 >= 1",
            "(x + y - 5)^2 / 30 + (x - y - 12)^2 / 120 >= 1",
            "80 / (x^2 + 8 * y + 5) >= 1",
        ],
        "reliability": 0.99865,
    },
    "five-blocks": {
        "variables": _ranges("2%", **{name: [1, 10] for name in "abcde"}),
        "minimize": "a + b + c + d + e",
        "subject_to": ["61 / a^3 + 37 / b^3 + 19 / c^3 + 7 / d^3 + 1 / e^3 <= 1"],
        "reliability": 0.999,
    },
    "loaded-beam": {
        "variables": {"w": [1, 5], "t": [1, 5]}
        | _ranges(100, side=[500, 500], down=[1000, 1000])
        | _ranges(2000, strength=[40000, 40000]),
        "minimize": "w * t",
        "subject_to": ["600 * down / (w * t^2) + 600 * side / (w^2 * t) <= strength"],
        "reliability": 0.99865,
    },
    "ball": {
        "variables": _ranges(0.1, **{name: [-2, 2] for name in "abcdef"}),
        "minimize": "a + b + c + d + e + f",
        "subject_to": ["a^2 + b^2 + c^2 + d^2 + e^2 + f^2 <= 1"],
        "reliability": 0.99,
    },
    "kink": {
        "variables": _ranges(0.05, x=[0, 3], y=[0, 3]),
        "minimize": "(x - 2)^2 + (y - 2)^2",
        "subject_to": ["max(x, y) <= 1"],
        "reliability": 0.999,
    },
    "spring": {
        "variables": _ranges("1%", wire=[0.05, 0.2], coil=[0.25, 1.3])
        | {"turns": {"range": [2, 15], "integer": True}},
        "minimize": "(turns + 2) * coil * wire^2",
        "subject_to": [
            "coil^3 * turns >= 71785 * wire^4",
            "(4 * coil^2 - wire * coil) / (12566 * (coil * wire^3 - wire^4))"
            " + 1 / (5108 * wire^2) <= 1",
            "140.45 * wire >= coil^2 * turns",
        ],
        "reliability": 0.9999,
    },
}


def as_formulas(name):
    return from_definition(name, TABLES[name])


def as_function(name, calls=None):
    """The same, with nothing to show that it is cheap. `calls` gets each batch's size."""
    base = as_formulas(name)

    def evaluate(x):
        if calls is not None:
            calls.append(len(x))
        return base.evaluate(x)

    variables = base.definition["variables"]
    return Problem(
        name,
        {each["name"]: each["range"] for each in variables},
        evaluate=evaluate,
        vectorized=True,
        steps=base.steps,
        scatter={each["name"]: each["scatter"] for each in variables if "scatter" in each},
        reliability=base.reliability,
    )


def broken_shares(problem, x, samples=1_000_000):
    """For each inequality, by plain sampling."""
    moves = np.random.default_rng(0).standard_normal((samples, len(x)))
    return (~(problem.evaluate(x + moves * problem.scatter.deviations(x))[1] <= 0)).mean(axis=0)
