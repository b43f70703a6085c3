"""The digest that tells one version of a problem, or of a method, from another of that name.

Digests are stored, so a spec must keep the one that it has. Migration 0006 computes the same.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from feasilab.service.studies.json_text import digest, to_json
from feasilab.service.studies.specs import Spec

LENGTH = 16
SHOWN = 6
"""How much of a digest stands in labels and messages."""

PARTS = {"problem": ("problem",), "method": ("engine", "handler")}
"""What has a revision, in a problem and in a method."""

_SETTING_IN_LABEL = re.compile(r"[\[,](\w+)=")


def problem_digest(spec: Spec) -> str:
    meaning = spec.problem_meaning
    # All built-in problems have one fingerprint, so only the name tells them apart.
    return (digest([spec.problem, meaning]) if spec.is_built_in else meaning)[:LENGTH]


def code_digest(spec: Spec) -> str:
    """Of the method's engine and handler. Settings do not count, so a sweep has one digest."""
    revisions: list[Any] = [spec.revision_of(kind) for kind in PARTS["method"]]
    revisions += [
        [kind, spec.begun_under[kind]] for kind in PARTS["method"] if kind in spec.begun_under
    ]
    return digest([spec.method, spec.engine, spec.handler, plugins_of(spec), revisions])[:LENGTH]


def plugins_of(spec: Spec) -> dict[str, str]:
    """The version of the method's "engine:NAME" and "handler:NAME", where those are a user's."""
    return {name: each for name, each in spec.needs.items() if not name.startswith("problem:")}


def as_labelled(needs: Iterable[str], problem: str, method: str) -> set[tuple[str, str]]:
    """Each plugin that a group needs, with the digest of the problem or method that it is in.

    A plugin's own version shows in no label, so messages give this one.
    """
    return {(name, problem if name.startswith("problem:") else method) for name in needs}


def is_preset(spec: Spec) -> bool:
    return spec.engine is not None and spec.method != f"{spec.engine}+{spec.handler}"


def preset_settings(spec: Spec, label: str) -> dict[str, Any]:
    """The settings that the label does not name, which therefore came from the preset."""
    named = set(_SETTING_IN_LABEL.findall(label))
    settings = json.loads(to_json(spec.settings))
    return {name: value for name, value in settings.items() if name not in named}


class MethodDigests:
    """A method's digest is that of its code, unless it is a preset whose settings were edited.

    A spec does not hold its preset, so an edit shows only beside the groups from before it.
    """

    def __init__(self) -> None:
        self._presets: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        """By the code's digest and then by the method's, the settings that the preset gave."""

    def remember(self, spec: Spec, label: str, stored: str) -> None:
        known = self._presets[code_digest(spec)].setdefault(stored, {})
        known.update(preset_settings(spec, label))

    def of(self, spec: Spec, label: str) -> str:
        code = code_digest(spec)
        if not is_preset(spec):
            return code
        own, editions = preset_settings(spec, label), self._presets[code]
        for found, known in editions.items():
            if all(known.get(name, value) == value for name, value in own.items()):
                known.update(own)
                return found
        found = digest([code, own])[:LENGTH] if editions else code
        editions[found] = own
        return found
