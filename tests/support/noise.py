"""Noisy problems whose true values are known."""

import threading
from pathlib import Path

import numpy as np

from feasilab.problems import Problem
from feasilab.problems.models.function import Code
from feasilab.problems.models.function_table import from_table

LEAST = 0.5
"""Of `true_values`' objective where its constraint holds: at (0.5, 0.5)."""


def true_values(x):
    return (x[0] - 1) ** 2 + (x[1] - 1) ** 2, x[0] + x[1] - 1


def bowl(seed=0, size=0.1, **more):
    """A problem with this much noise on both values, and a row of x, f and g for each call."""
    rng, calls = np.random.default_rng(seed), []

    def evaluate(x):
        f, g = true_values(x) + size * rng.standard_normal(2)
        calls.append([*x, f, g])
        return f, [g]

    return Problem("bowl", [(-2, 2)] * 2, evaluate=evaluate, **more), calls


class Seeded:
    """The same as a costly function that takes a seed. `before` gets the number of each call."""

    def __init__(self, before=lambda number: None, **table):
        self.calls, self._before, self._lock = [], before, threading.Lock()
        table = {
            "function": "bowl.py:simulate",
            "variables": {"a": [-2, 2], "b": [-2, 2]},
            "outputs": ["cost", "load"],
            "minimize": "cost",
            "subject_to": ["load <= 0"],
        } | table
        code = Code(self._simulate, {Path("bowl.py"): ""})
        self.problem = from_table("bowl", table, Path(), lambda *_: code)

    def _simulate(self, a, b, seed):
        with self._lock:
            self.calls.append((a, b, seed))
            number = len(self.calls)
        self._before(number)
        cost, load = true_values((a, b)) + 0.1 * np.random.default_rng(seed).standard_normal(2)
        return {"cost": cost, "load": load}
