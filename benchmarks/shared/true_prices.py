"""What easing a limit gains, found by solving again with `auto`."""

from dataclasses import replace

import numpy as np

from feasilab.algorithms import solve
from feasilab.algorithms.explanation.of_problem import subject_of
from feasilab.problems import Problem
from feasilab.problems.accuracy import DEFAULT_TOLERANCE

MOVE = 0.01
"""A limit is moved by this share of its 1%."""
REACH = 0.05
"""Of each range. The search stays so near, and so with this optimum."""


def subject_at(problem, result):
    point = problem.describe(result.x, (result.f, result.g, result.h), result.outputs or None)
    for row in point["constraints"]:
        row["tolerance"] = DEFAULT_TOLERANCE * (row["kind"] == "equality")
    return subject_of(problem, result.x, point, result.feasible)


def solved(problem, subject, limit=None, by=0.0):
    """With one limit moved. Steps stay where they are."""
    lower, upper = problem.lower.copy(), problem.upper.copy()
    names = [row["name"] for row in subject.constraints]
    shifts = np.zeros(len(names))
    if limit and limit.kind == "constraint":
        shifts[names.index(limit.name)] = by
    elif limit:
        j = problem.variables.index(limit.name)
        lower[j] -= by * (limit.kind == "lower")
        upper[j] += by * (limit.kind == "upper")
    for j in problem.box.grids:
        lower[j] = upper[j] = subject.x[j]

    def evaluate(points):
        f, g, h = problem.batch(np.ascontiguousarray(points))
        return subject.sign * f, g - shifts[: g.shape[1]], h - shifts[g.shape[1] :]

    reach = REACH * (problem.upper - problem.lower)
    box = np.column_stack([np.fmax(lower, subject.x - reach), np.fmin(upper, subject.x + reach)])
    near = Problem("eased", box, evaluate=evaluate, vectorized=True, start=subject.x)
    return solve(near, seed=1, budget=300 * (problem.dimension + 1))


def true_prices(problem, subject, limits):
    """By kind and name. A limit that the optimum is further from than its 1% has the price 0."""
    base, found = solved(problem, subject), {}
    subject = replace(subject, x=base.x)
    names = [row["name"] for row in subject.constraints]
    slacks = dict(zip(names, [*-base.g, *0 * base.h], strict=True))
    for limit in limits:
        by, price = MOVE * (limit.one_percent or 0.01), 0.0
        if limit.kind != "constraint" or slacks[limit.name] < by / MOVE:
            price = (base.f - solved(problem, subject, limit, by).f) / by
        # A gain below this is the solver's own error.
        found[limit.kind, limit.name] = price * (abs(price) * by > 1e-9 * max(abs(base.f), 1))
    return found
