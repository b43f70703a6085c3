"""Explanations of chosen points, with no run and no database."""

import numpy as np

from feasilab.algorithms.explanation.explain import explain_cheap
from feasilab.algorithms.explanation.of_problem import response_of, subject_of
from feasilab.problems import Problem


def problem(bounds, objective, inequalities=None, equalities=None, **more):
    """The functions take each variable as an argument, and are called on whole columns."""

    def spread(function):
        return function and (lambda points: function(*points.T))

    functions = map(spread, (objective, inequalities, equalities))
    return Problem("p", bounds, *functions, vectorized=True, **more)


def subject_at(problem, x, feasible=True, outputs=None):
    point = problem.describe(x, outputs=outputs)
    for row in point["constraints"]:
        row["tolerance"] = 1e-4 * (row["kind"] == "equality" and not row["weight"])
    return subject_of(problem, np.array(x, float), point, feasible)


def explained(problem, x, feasible=True, **more):
    subject = subject_at(problem, x, feasible)
    return explain_cheap(subject, response_of(problem, subject), **more)


def by_name(found, field):
    """A bound goes by its kind and its variable, as in "upper x1"."""
    return {
        each.name if each.kind == "constraint" else f"{each.kind} {each.name}": getattr(each, field)
        for each in found.limits
    }
