"""The problem that stored runs were made on."""

from feasilab.problems import Problem, from_definition, get_problem, problem_names
from feasilab.problems.errors import InputError
from feasilab.service.studies.specs import Spec


def problem_of(spec: Spec) -> Problem:
    """Raises `InputError` if its code is not here, or is no longer the same."""
    if spec.is_campaign:
        raise InputError("it is measured by hand. `feasilab ask` goes on with its campaign.")
    if spec.definition is not None:
        return from_definition(spec.problem, spec.definition)
    if spec.problem not in problem_names():
        raise InputError("it runs a program, or is written in Python. Name its file with --plugin.")
    problem = get_problem(spec.problem)
    if problem.fingerprint != spec.fingerprint:
        raise InputError("its definition has changed since these runs.")
    return problem
