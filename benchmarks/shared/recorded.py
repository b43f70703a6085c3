"""Runs of problems that are treated as costly, with every call that reached the model."""

import numpy as np

from feasilab.algorithms.explanation.of_problem import outputs_of
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems import Problem
from feasilab.problems.past.evaluations import PastEvaluations


def recorded(problem, seed, size, **more):
    """A run of `auto` with `size` × (n + 1) calls, and those as past evaluations."""
    model, x, values = problem.evaluator, [], []
    call, width = model.each, len(model.outputs) or 1 + sum(model.counts)

    def each(points, with_objective=True):
        found = call(points, with_objective)
        x.extend(points.copy())
        values.extend(outputs_of(own, bool(model.outputs), width) for own in found)
        return found

    if model.outputs:
        model.each = each
    else:  # a compiled problem is called one point at a time, as a costly one would be
        box = np.column_stack([problem.lower, problem.upper])
        facts = {"steps": problem.steps, "maximize": problem.maximize}
        problem = Problem("costly", box, evaluate=lambda x: each(x[None])[0][:3], **facts)
    budget = size * (problem.dimension + 1)
    result = run(
        RunPlan(problem=problem, method=Method.named("auto"), seed=seed, budget=budget, **more)
    )
    vars(model).pop("each", None)
    x, values = np.reshape(x, (-1, problem.dimension)), np.reshape(values, (-1, width))
    return result, PastEvaluations(x=x, values=values, only_guides=np.zeros(len(x), bool))
