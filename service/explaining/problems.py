"""A stored run's problem: with its code if that was named here, and else with all but the code."""

from typing import Any, NamedTuple

from feasilab.problems import Problem, from_definition, get_problem
from feasilab.problems.catalogue import built_in_kind, get_built_in
from feasilab.problems.errors import InputError
from feasilab.problems.formulas.definition import KEYS
from feasilab.problems.formulas.variables import scatter_of, shape_of
from feasilab.service.analysis.designs import Design
from feasilab.service.plugins import loading, own_code
from feasilab.service.studies.specs import Spec


class Rebuilt(NamedTuple):
    problem: Problem
    lack: str | None = None
    """Why it cannot be evaluated here, as a sentence that says what to do."""


def rebuilt(design: Design) -> Rebuilt:
    """Nothing that the database holds is run. Code comes from a plugin, or from this process."""
    spec, outline = design.spec, design.outline
    if spec.definition is not None:
        return Rebuilt(from_definition(spec.problem, spec.definition))
    if spec.is_built_in:
        return Rebuilt(_built_in(design))
    need = (key := f"problem:{spec.problem}"), spec.needs[key]
    if spec.is_campaign:
        lack = "Its results are measured by hand: `feasilab ask` proposes more trials."
    elif need in loading.available().items():
        return Rebuilt(get_problem(spec.problem))
    elif need in own_code.parcels():
        return Rebuilt(own_code.unpacked(need))
    elif key in loading.available():
        lack = (
            f"{loading.origin_of(key)} has another version of its problem. Give --plugin a copy "
            f"that is as it was at {design.run['queued_at']}, with the files that it uses. "
            "`feasilab plugins` lists those that the home keeps."
        )
    else:
        lack = (
            " ".join(filter(None, ["Name its file with --plugin", design.captions["file"]])) + "."
        )
    if outline is None:
        raise InputError(f"an older release kept neither its bounds nor its formulas. {lack}")
    if outline.get("is_python"):
        return Rebuilt(_without_functions(spec, outline), lack)
    table = {key: outline[key] for key in (*KEYS, "outputs") if key in outline}
    return Rebuilt(from_definition(spec.problem, table), lack)


def _built_in(design: Design) -> Problem:
    spec = design.spec
    if built_in_kind(spec.problem) != "problem":
        raise InputError(f'its problem "{spec.problem}" is not known here.')
    problem = get_built_in(spec.problem)
    if problem.fingerprint != spec.fingerprint:
        raise InputError(f'"{spec.problem}" is not the problem that it was made on.')
    problem.check_ready()
    return problem


def _without_functions(spec: Spec, outline: dict[str, Any]) -> Problem:
    def absent(_: Any) -> float:
        raise InputError(f'the code of "{spec.problem}" is not here.')

    variables = outline["variables"]
    goals: dict[str, Any] = {"objective": absent, "maximize": outline["maximize"]}
    if several := spec.objectives:
        goals = {
            "objectives": {each["name"]: absent for each in several},
            "maximize": [each["name"] for each in several if each["maximize"]],
        }
    return Problem(
        spec.problem,
        **shape_of(variables),
        **goals,
        noisy=outline.get("noisy"),
        scatter=scatter_of(variables),
        reliability=outline.get("reliability"),
    )
