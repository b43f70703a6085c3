"""Labels that mean one thing each. Every version but the first has a mark: @ and its digest."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from feasilab.service.studies.specs import Spec
from feasilab.service.studies.versions.digests import SHOWN, plugins_of

Kind = Literal["problem", "method"]

IMPORTED = "[imported]"
MARK = re.compile(r"@[0-9a-f]{6,}$")


@dataclass(frozen=True)
class Labelled:
    """What a label stands for: a problem, or a method with its settings."""

    kind: Kind
    name: str
    """What all its versions and settings share, such as `de+pen`."""
    digest: str
    meaning: str
    """Differs wherever two labels must."""
    plugins: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def problem(cls, spec: Spec, digest: str) -> "Labelled":
        # Two problems of one definition are still two, if the user gave them two names.
        return cls("problem", spec.problem, digest, digest + spec.problem)

    @classmethod
    def method(cls, spec: Spec, digest: str) -> "Labelled":
        name = spec.method + IMPORTED * (spec.engine is None)
        return cls("method", name, digest, spec.method_meaning, plugins_of(spec))

    def unmarked(self, label: str) -> str:
        """A name may itself end in what looks like a mark."""
        return label if label == self.name else MARK.sub("", label)


def marked(label: str, digest: str) -> str:
    return f"{label}@{digest[:SHOWN]}"


class Labels:
    """Takes problems and methods in their order of arrival."""

    def __init__(self) -> None:
        self._taken: set[tuple[Kind, str]] = set()
        self._labels: dict[tuple[Kind, str], tuple[str, Labelled]] = {}
        self._plain: dict[tuple[Kind, str], str | None] = {}
        """By name, the digest of the version that needs no mark, if there is one."""
        self._first_plugins: dict[str, str] = {}

    def keep(self, what: Labelled, label: str) -> None:
        """Take note of a label that is in use."""
        is_plain = what.unmarked(label) == label
        self._plain.setdefault((what.kind, what.name), what.digest if is_plain else None)
        self._taken.add((what.kind, label))
        self._labels.setdefault((what.kind, what.meaning), (label, what))
        for name, version in what.plugins.items():
            self._first_plugins.setdefault(name, version)

    def give(self, what: Labelled, wanted: str) -> tuple[str, Labelled]:
        """`wanted`, with a mark if it needs one. What is known keeps its label and its version."""
        if known := self._labels.get((what.kind, what.meaning)):
            return known
        plain = what.unmarked(wanted)
        choices = [wanted] if wanted != plain or self._is_first_version(what) else []
        # The last two serve where one version has two meanings, such as two starting points.
        choices += [marked(plain, what.digest), marked(plain, what.meaning)]
        free = (each for each in choices if (what.kind, each) not in self._taken)
        label = next(free, f"{plain}@{what.meaning}")
        self.keep(what, label)
        return label, what

    def _is_first_version(self, what: Labelled) -> bool:
        """An edited handler is marked under every engine, even one that never had the old text."""
        if (what.kind, what.name) in self._plain:
            return self._plain[what.kind, what.name] == what.digest
        return all(self._first_plugins.get(key, own) == own for key, own in what.plugins.items())
