"""Users' code that a run needs: plugins, and what a script or a notebook has defined.

The database names such code as "KIND:NAME" with a version, and never holds it. What this process
defined is sent to this process's own workers alone.
"""

from collections.abc import Collection, Mapping
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.service import plugins

Need = tuple[str, str]
"""A name such as "handler:my-rule", and its version."""

_defined: dict[Need, Any] = {}


def needs_of_problem(problem: Any) -> dict[str, str]:
    if problem.definition is not None or problem.fingerprint.startswith("builtin-"):
        return {}
    key = f"problem:{problem.name}"
    if plugins.available().get(key) != problem.fingerprint:
        _defined[key, problem.fingerprint] = problem
    return {key: problem.fingerprint}


def needs_of_method(method: Any) -> dict[str, str]:
    from feasilab.algorithms.catalogue import catalogue

    needs = {}
    for kind, part in (("engine", method.engine), ("handler", method.handler)):
        if (kind, part.name) not in catalogue().built_in:
            key = f"{kind}:{part.name}"
            needs[key] = plugins.version_of(key, part) or _define(key, part)
    return needs


def on_offer() -> set[Need]:
    return {*plugins.available().items(), *_defined}


def packed(needs: Mapping[str, str]) -> dict[Need, bytes]:
    """Those of `needs` that this process defined, in a form that another process can load."""
    import cloudpickle

    parcels = {}
    for need in needs.items() & _defined.keys():
        try:
            parcels[need] = cloudpickle.dumps(_defined[need])
        except Exception as error:
            kind, _, name = need[0].partition(":")
            raise InputError(
                f'the {kind} "{name}" cannot be sent to a worker process ({error}). '
                "Put it in a file of its own, and name that file in `plugins=`."
            ) from None
    return parcels


def describe(needs: Collection[Need]) -> str:
    """Such as: problem "beam" (version 3fa2c1)."""
    named = ((*key.split(":", 1), version) for key, version in sorted(needs))
    return ", ".join(f'{kind} "{name}" (version {version[:6]})' for kind, name, version in named)


def _define(key: str, part: type) -> str:
    from feasilab.problems.fingerprints import digest, outline

    for (_, version), known in _defined.items():
        if known is part:
            return version
    version = digest(outline(part))
    _defined[key, version] = part
    return version
