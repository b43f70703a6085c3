"""What a method is handed does not lead to the problem, its name or its best-known value."""

import gc
import inspect
import types
from contextlib import suppress
from functools import partial

import numpy as np
import pytest

from feasilab.algorithms.evaluation.coordinates import space_of
from feasilab.problems import Problem, from_definition, get_problem
from support.searches import gate_of, parts

TABLE = {"variables": {"a": [0, 9]}, "minimize": "a", "subject_to": ["a >= 1.2345"]}
PROBLEMS = [
    get_problem("g06"),
    from_definition("secret", TABLE | {"minimize": "3 * a", "best_known": 3.7035}),
    Problem("secret", [(0, 9)], sum, linear_inequalities=([[1]], [5]), best_known=-4.321),
]


def reachable(value, depth=4):
    """Through names with no underscore, items, and calls with no argument or with a size."""
    yield value
    if not depth or isinstance(value, type | str | bytes | float | int | np.random.Generator):
        return
    if isinstance(value, np.ndarray):
        found = value.ravel().tolist()
    elif isinstance(value, tuple | list | dict):
        found = value.values() if isinstance(value, dict) else value
    elif callable(value):
        found = list(value.args) if isinstance(value, partial) else []
        for arguments in ((), (4,)):
            with suppress(Exception):
                inspect.signature(value).bind(*arguments)
                found.append(value(*arguments))
    else:
        found = [getattr(value, name, None) for name in dir(value) if not name.startswith("_")]
    for each in found:
        yield from reachable(each, depth - 1)


def secrets_among(values, problem):
    return [
        each
        for each in values
        if each is problem
        or (isinstance(each, str) and each == problem.name)
        or (isinstance(each, float) and abs(each) == abs(problem.best_known))
    ]


@pytest.mark.parametrize("problem", PROBLEMS, ids=["built in", "formula", "python"])
def test_no_public_name_of_a_search_leads_to_the_problem(problem, monkeypatch):
    monkeypatch.setattr("support.searches.BUDGET", 10_000)
    search = parts("de+feasibility", problem=problem)[0].search
    search.evaluate(search.sample(1000))  # so that a compiled loop is on offer

    assert secrets_among(reachable(search), problem) == []
    assert secrets_among(reachable(gate_of(problem, 9)._plan), problem)


@pytest.mark.parametrize("problem", PROBLEMS, ids=["built in", "formula", "python"])
def test_a_space_holds_no_reference_to_the_problem_at_all(problem):
    seen, todo = {}, [space_of(problem)]
    while todo:
        value = todo.pop()
        if id(value) not in seen and not isinstance(value, type | types.ModuleType):
            seen[id(value)] = value
            is_function = isinstance(value, types.FunctionType)
            todo += (value.__closure__ or ()) if is_function else gc.get_referents(value)
    assert len(seen) > 5 and id(problem) not in seen
