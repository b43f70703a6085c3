"""The warning that a method will call a costly model far more often than its budget says."""

import inspect
import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING

from feasilab.service.studies.specs import Group
from feasilab.service.words import counted

if TYPE_CHECKING:
    from feasilab.algorithms.methods.method import Method
    from feasilab.problems import Problem

log = logging.getLogger(__name__)

MOST_NAMED = 3


def warn_of_uncharged_calls(planned: Iterable[tuple["Problem", "Method", Group]]) -> None:
    found = [
        f"{group.label} on {problem.name} {cost}"
        for problem, method, group in planned
        if problem.evaluator.traits.costly and (cost := _cost(problem, method, group))
    ]
    if len(found) > MOST_NAMED:
        found[MOST_NAMED:] = [
            f"The like holds for {counted(len(found) - MOST_NAMED, 'more group')}."
        ]
    if found:
        log.warning(
            "%s A probe of the constraints is a full call of this model, and is not charged to the "
            "budget. `auto` makes none.",
            " ".join(found),
        )


def _cost(problem: "Problem", method: "Method", group: Group) -> str | None:
    from feasilab.algorithms.evaluation.coordinates import space_of

    parts, budget, runs = method.build(space_of(problem)), group.spec.budget, len(group.seeds)
    if probes := sum(part.probes_per_evaluation() for part in parts):
        likely = int(float(f"{budget * (1 + probes):.2g}"))
        in_all = f", or {likely * runs:,} in its {runs:,} runs" * (runs > 1)
        return f"will make about {likely:,} calls for a budget of {budget:,}{in_all}."
    if any(_uses_probe(type(part)) for part in parts):
        return f"may make far more calls than its budget of {budget:,}."
    return None


def _uses_probe(part: type) -> bool:
    """For a plugin that gives no estimate: whether one of its methods names `search.probe`."""
    methods = inspect.getmembers(part, inspect.isfunction)
    return any("probe" in method.__code__.co_names for _, method in methods)
