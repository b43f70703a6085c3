"""Users' code that a run needs: plugins, and what a script or a notebook has defined.

The database names such code as "KIND:NAME" with a version, and never holds it. What this process
defined is sent to this process's own workers alone.
"""

import pickle
from collections.abc import Iterable
from typing import Any

from feasilab.problems.errors import InputError
from feasilab.service.plugins import loading as plugins
from feasilab.service.words import listing

Need = tuple[str, str]
"""A name such as "handler:my-rule", and its version."""

_parcels: dict[Need, bytes] = {}


def needs_of_problem(problem: Any) -> dict[str, str]:
    if problem.definition is not None or problem.is_built_in:
        return {}
    key = f"problem:{problem.name}"
    if plugins.available().get(key) != problem.fingerprint:
        _pack((key, problem.fingerprint), problem)
    return {key: problem.fingerprint}


def needs_of_method(method: Any) -> dict[str, str]:
    from feasilab.algorithms.methods.catalogue import catalogue
    from feasilab.problems.fingerprints import digest, outline

    needs = {}
    for kind, part in (("engine", method.engine), ("handler", method.handler)):
        if (kind, part.name) not in catalogue().built_in:
            key = f"{kind}:{part.name}"
            if (version := plugins.version_of(key, part)) is None:
                version = digest(outline(part))
                _pack((key, version), part)
            needs[key] = version
    return needs


def parcels() -> dict[Need, bytes]:
    """What this process defined and has planned runs of, as it was at that moment."""
    return dict(_parcels)


def unpacked(need: Need) -> Any:
    """One of `parcels`, which this process packed itself."""
    return pickle.loads(_parcels[need])


def on_offer() -> set[Need]:
    return {*plugins.available().items(), *_parcels}


def describe(needs: Iterable[Need]) -> str:
    """Such as: problem "beam" (version 3fa2c1)."""
    named = ((*key.split(":", 1), version) for key, version in sorted(needs))
    return ", ".join(f'{kind} "{name}" (version {version[:6]})' for kind, name, version in named)


def names(needs: Iterable[Need]) -> str:
    """Such as: handler "pen" and problem "beam"."""
    return listing('{} "{}"'.format(*key.split(":", 1)) for key, _ in sorted(needs))


def _pack(need: Need, value: Any) -> None:
    import cloudpickle

    try:
        _parcels[need] = _parcels.get(need) or cloudpickle.dumps(value)
    except Exception as error:
        kind, _, name = need[0].partition(":")
        raise InputError(
            f'the {kind} "{name}" cannot be sent to a worker process ({error}). '
            "Put it in a file of its own, and name that file as a plugin."
        ) from None
