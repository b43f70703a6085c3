"""What the `[problem.NAME]` tables of all models with outputs share."""

from collections.abc import Mapping
from functools import partial
from operator import or_
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.problems.fingerprints import digest
from feasilab.problems.formulas.definition import KEYS
from feasilab.problems.keys import at, of_kind
from feasilab.problems.models.identity import Identity, named_parts
from feasilab.problems.problem import Problem

MODEL_KEYS = (*KEYS, "outputs", "revision")


def identify(
    problem: Problem,
    table: Mapping[str, Any],
    kind: str,
    parts: Mapping[str, Any],
    more: Identity | None = None,
) -> None:
    """Give a built problem its model's identity: `parts`, its names and the table's revision."""
    own = named_parts(problem.box, problem.evaluator.outputs) | {**parts}
    with at("revision"):
        problem.revision = _revision(table.get("revision", ""))
    if problem.revision:
        own["the revision"] = problem.revision
        problem.fingerprint = digest([problem.fingerprint, "revision", problem.revision])
        problem._outline = (problem._outline or {}) | {"revision": problem.revision}
    problem._find_identity = partial(or_, Identity.of(kind, own), more or Identity({}))


def listed(table: Mapping[str, Any], key: str) -> list[str]:
    """The texts under a key, which may also be one text or absent."""
    with at(key):
        given = table.get(key, [])
        return [
            of_kind(each, str)
            for each in ([given] if isinstance(given, str) else of_kind(given, list))
        ]


def _revision(given: Any) -> str:
    if type(given) not in (int, float, str):
        raise InputError('give a number or a text, as in revision = 2 or revision = "2.21".')
    return str(given).strip()
